import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("../../..", import.meta.url));

export interface Member {
  /** The name without its scope, which is also the folder's name. */
  readonly name: string;
  readonly group: string;
  readonly directory: string;
  readonly isPrivate: boolean;
  readonly runsInBrowser: boolean;
  /** What its source may import: what a user's install brings in or asks for, or its build bundles. */
  readonly dependencies: readonly string[];
}

const NODE_ONLY = [
  "entry-table",
  "checkpoint-file",
  "checkpoint-sqlite",
  "dirty-pages",
  "checkpoint-s3",
  "cli",
  "examples",
];

type Manifest = Partial<Record<string, Record<string, string>>>;

/** A package in `internal/` is never published. Each package that uses it bundles its source. */
export function isInternal(name: string): boolean {
  return name.startsWith("@tickback/") && existsSync(join(ROOT, "internal", basename(name)));
}

function isBundled(name: string): boolean {
  return name === "@tickback/harness" || existsSync(join(ROOT, "packages", basename(name)));
}

function readMember(group: string, name: string): Member {
  const directory = join(ROOT, group, name);
  const manifest = JSON.parse(readFileSync(join(directory, "package.json"), "utf8")) as Manifest;
  const dependencies = Object.keys({
    ...manifest.dependencies,
    ...manifest.peerDependencies,
    ...manifest.optionalDependencies,
  });
  const forDevelopment = Object.keys(manifest.devDependencies ?? {});
  dependencies.push(...forDevelopment.filter(isInternal));
  // The command is one bundle, so that it installs from git, where no other package is published.
  if (name === "cli") {
    dependencies.push(...forDevelopment.filter(isBundled));
  }
  const [isPrivate, runsInBrowser] = ["private" in manifest, !NODE_ONLY.includes(name)];
  return { name, group, directory, isPrivate, runsInBrowser, dependencies };
}

/** Every package of the workspace. */
export const MEMBERS: readonly Member[] = ["packages", "internal", "apps", "tooling"].flatMap(
  (group) =>
    readdirSync(join(ROOT, group))
      .filter((name) => existsSync(join(ROOT, group, name, "package.json")))
      .map((name) => readMember(group, name)),
);
