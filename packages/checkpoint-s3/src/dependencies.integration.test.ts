import { exec } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { PINS, readSdkTree } from "../test/dependency-tree.js";
import { serve } from "../test/loopback.js";

const NAME = "@tickback/checkpoint-s3";

/**
 * What npm would install for this package, if it had `dependencies`, from a registry where each of
 * the SDK's packages has a later version. Gives the paths of those later versions.
 */
async function findLaterVersions(dependencies) {
  const releases = new Map([[NAME, [{ name: NAME, version: "1.0.0", dependencies }]]]);
  for (const manifest of readSdkTree()) {
    const version = manifest.version.replace(/\d+$/, "9999");
    // npm passes over a version whose `engines` do not fit, but nothing makes a package state them.
    releases.set(manifest.name, [manifest, { ...manifest, version, engines: undefined }]);
  }
  const registry = await serve(({ url }, _body, response) => {
    const name = decodeURIComponent(url.slice(1));
    const list = releases.get(name);
    if (!list) return response.writeHead(404).end();
    const dist = { tarball: `${registry.endpoint}/unused.tgz` };
    const versions = Object.fromEntries(list.map((each) => [each.version, { ...each, dist }]));
    response.end(JSON.stringify({ name, versions, "dist-tags": { latest: list.at(-1).version } }));
  });
  onTestFinished(() => registry.stop());
  const cwd = mkdtempSync(join(tmpdir(), "tickback-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ dependencies: { [NAME]: "1.0.0" } }));
  const flags =
    "--package-lock-only --no-audit --no-update-notifier --cache cache --noproxy 127.0.0.1";
  await promisify(exec)(`npm install ${flags} --registry ${registry.endpoint}`, { cwd });
  const { packages } = JSON.parse(readFileSync(join(cwd, "package-lock.json"), "utf8"));
  expect(packages).toHaveProperty(["node_modules/@smithy/core"]);
  return Object.keys(packages).filter((path) => packages[path].version?.endsWith(".9999"));
}

test("npm installs none of the SDK's later versions, as it would if only the client were pinned", async () => {
  expect(await findLaterVersions(PINS)).toEqual([]);
  const client = "@aws-sdk/client-s3";
  expect(await findLaterVersions({ [client]: PINS[client] })).toContain(
    "node_modules/@smithy/core",
  );
});
