// Installs packages into the current folder from this clone's tarballs, with those that they build
// on: `node install.js [--global] [--from FOLDER] NAME...`. It is JavaScript so that it needs only
// Node, in any shell.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const SCOPE = "@tickback/";
const root = resolve(fileURLToPath(import.meta.url), "../../../..");

/** @type {(message: string) => never} */
function fail(message) {
  process.stderr.write(`${message}\n`);
  process.exit(1);
}

const { values, positionals } = parseArgs({
  options: { global: { type: "boolean", short: "g" }, from: { type: "string" } },
  allowPositionals: true,
});
const folder = resolve(values.from ?? join(root, "tarballs"));
const flags = values.global ? ["--global"] : [];
const names = new Set(positionals.map((name) => name.replace(SCOPE, "")));
if (names.size === 0) fail("name the packages to install, as in: install.js adopt");
const tarballs = [];
for (const name of names) {
  const file = ["packages", "apps"]
    .map((group) => join(root, group, name, "package.json"))
    .find(existsSync);
  const manifest = file && JSON.parse(readFileSync(file, "utf8"));
  if (!manifest || manifest.private) fail(`${name} is not a package of Tickback`);
  const tarball = join(folder, `tickback-${name}-${manifest.version}.tgz`);
  if (!existsSync(tarball)) fail(`${tarball} is missing; run "npm run tarballs" in ${root}`);
  tarballs.push(tarball);
  for (const dependency of Object.keys(manifest.dependencies ?? {})) {
    if (dependency.startsWith(SCOPE)) names.add(dependency.slice(SCOPE.length));
  }
}
// On Windows npm is a batch file, which only a shell can start.
const shell = process.platform === "win32";
const quoted = tarballs.map((path) => (shell ? `"${path}"` : path));
const { status, error } = spawnSync("npm", ["install", ...flags, ...quoted], {
  stdio: "inherit",
  shell,
});
if (error) fail(`npm could not be started: ${error.message}`);
process.exit(status ?? 1);
