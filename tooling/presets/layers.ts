import { isBuiltin } from "node:module";
import { dirname, resolve, sep } from "node:path";
import type { Rule } from "eslint";
import { isInternal, MEMBERS, type Member } from "./src/workspace.js";

const SCOPE = "@tickback/";
const STORAGE_AND_BELOW = ["checkpoint-storage", "checkpoint-core", "archdata", "serialization"];

/** What each package may depend on. */
const PACKAGES: Readonly<Record<string, readonly string[]>> = {
  archdata: [],
  "memory-if": ["archdata"],
  "memory-map": ["memory-if", "archdata"],
  "cached-memory": ["memory-if", "archdata"],
  "dirty-pages": ["archdata"],
  registers: ["archdata"],
  serialization: [],
  "checkpoint-core": ["archdata", "serialization"],
  "checkpoint-fast": ["checkpoint-core", "archdata"],
  "checkpoint-storage": ["checkpoint-core", "archdata", "serialization"],
  "checkpoint-file": STORAGE_AND_BELOW,
  "checkpoint-sqlite": ["checkpoint-storage"],
  "checkpoint-s3": ["checkpoint-storage"],
  wasm: ["checkpoint-core", "archdata"],
  // It loads checkpoint-file only under Node, and its `browser` field hides that from bundlers.
  adopt: ["checkpoint-fast", "checkpoint-file", ...STORAGE_AND_BELOW],
};
const ANY_PACKAGE = Object.keys(PACKAGES);
const BROWSER_PACKAGES = ANY_PACKAGE.filter((name) =>
  MEMBERS.some((member) => member.name === name && member.runsInBrowser),
);

const ALLOWED: Readonly<Partial<Record<string, readonly string[]>>> = {
  ...PACKAGES,
  parity: ["serialization"],
  dwarf: ["harness", "archdata"],
  harness: BROWSER_PACKAGES,
  cli: ["harness", ...ANY_PACKAGE],
  web: ["harness", ...BROWSER_PACKAGES],
  examples: ANY_PACKAGE,
  playground: ["adopt"],
};

/** Why `member` may not depend on the package `name`, if it may not. */
export function forbiddenDependency(member: Member, name: string): string | undefined {
  if (member.group === "tooling" || !name.startsWith(SCOPE)) return undefined;
  if (isInternal(name)) return undefined;
  if (ALLOWED[member.name]?.includes(name.slice(SCOPE.length))) return undefined;
  return `${member.name} may not depend on ${name}`;
}

/** Why `file` may not import `specifier`, if it may not. */
export function forbiddenImport(file: string, specifier: string): string | undefined {
  const member = MEMBERS.find(({ directory }) => file.startsWith(directory + sep));
  if (!member) return undefined;
  if (specifier.startsWith(".")) {
    const stays = resolve(dirname(file), specifier).startsWith(member.directory + sep);
    return stays ? undefined : `${specifier} leaves ${member.name}; import a package by its name`;
  }
  const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
  if (name.startsWith(SCOPE) && name !== specifier) {
    return `${specifier} reaches past the public exports of ${name}`;
  }
  const ships =
    member.group !== "tooling" &&
    file.startsWith(resolve(member.directory, "src") + sep) &&
    !file.endsWith(".test.ts");
  if (!ships) return undefined;
  if (isBuiltin(specifier)) {
    if (!member.runsInBrowser) return undefined;
    return `${member.name} runs in a browser, which has no ${specifier}`;
  }
  if (member.dependencies.includes(name)) return forbiddenDependency(member, name);
  return forbiddenDependency(member, name) ?? `${name} is not a dependency of ${member.name}`;
}

/** Holds every import to the dependency rules. */
export const layers: Rule.RuleModule = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const check = (node: Rule.Node): void => {
      const source = "source" in node ? node.source : undefined;
      if (source?.type !== "Literal" || typeof source.value !== "string") return;
      const message = forbiddenImport(context.filename, source.value);
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
      TSImportType: check,
    };
  },
};
