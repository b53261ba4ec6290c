// The SDK's packages ask for each other by ranges, and its later versions need Node 22. npm ignores
// a dependency's `overrides`, but it reuses an installed version that fits a range. So this package
// depends on the whole tree, at exact versions.
import { expect, test } from "vitest";
import { PINS, readSdkTree } from "../test/dependency-tree.js";

test("every package of the SDK's tree is a dependency, at its exact version", () => {
  const pinned = Object.entries(PINS).map(([name, version]) => `${name}@${version}`);
  expect(pinned.sort()).toEqual(
    readSdkTree()
      .map(({ name, version }) => `${name}@${version}`)
      .sort(),
  );
});

test("every package of the SDK's tree runs on Node 20", () => {
  const leastNode = ({ engines }) => Number(/\d+/.exec(engines?.node ?? "0")[0]);
  expect(readSdkTree().filter((manifest) => leastNode(manifest) > 20)).toEqual([]);
});
