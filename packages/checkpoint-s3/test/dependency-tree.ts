import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

const FOLDER = join(import.meta.dirname, "..");
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/** What this package's manifest asks of the registry. */
export const PINS = Object.fromEntries(
  Object.entries(manifestIn(FOLDER).dependencies).filter(
    ([name]) => !name.startsWith("@tickback/"),
  ),
);

/** The manifest of each installed package that the SDK's client draws on, and its own. */
export function readSdkTree() {
  const manifests = new Map();
  const visit = (name, from) => {
    const candidates = createRequire(join(from, "package.json")).resolve.paths(name);
    const folder = realpathSync(candidates.map((path) => join(path, name)).find(existsSync));
    if (manifests.has(folder)) return;
    const manifest = manifestIn(folder);
    manifests.set(folder, manifest);
    const { dependencies, optionalDependencies } = manifest;
    for (const next in { ...dependencies, ...optionalDependencies }) visit(next, folder);
  };
  visit("@aws-sdk/client-s3", FOLDER);
  return [...manifests.values()];
}
