import { CONTRACT_CASES, runContractCase } from "@tickback/storage-suite";
import { describe, test } from "vitest";
import { realDirectory } from "../../../test/real-directory.js";
import { SimulatedDisk } from "../../../test/simulated-disk.js";
import { nameOf } from "../../../test/volume-rig.js";
import { FileStorage } from "../file-storage.js";

/** The names of one letter or two that the cases use become volumes, in no order. */
const VOLUMES = new Map(
  Object.entries({ a: 7, ab: 0, b: 999999999999, c: 3, d: 2 ** 32, e: 5, f: 4 }).map(
    ([name, volume]) => [name, nameOf(volume)],
  ),
);
const NAMES = new Map([...VOLUMES].map(([name, volume]) => [volume, name]));

function asVolumes(storage) {
  const inner = (name) => VOLUMES.get(name) ?? name;
  const named = (name) => (entry) => Object.assign(entry, { name });
  return {
    create: (name) => storage.create(inner(name)).then(named(name)),
    load: (name) => storage.load(inner(name)).then(named(name)),
    remove: (name) => storage.remove(inner(name)),
    close: () => storage.close(),
    async list(prefix) {
      await storage.list(prefix);
      const names = (await storage.list()).map((name) => NAMES.get(name) ?? name);
      return names.filter((name) => name.startsWith(prefix ?? "")).sort();
    },
  };
}

function onRealDisk() {
  const directory = realDirectory();
  return () => FileStorage.open(directory);
}

function overPowerCuts() {
  let fs = new SimulatedDisk();
  return () => {
    fs = Object.assign(fs.afterPowerCut(), { maxTransferBytes: 100_003 });
    return FileStorage.open("/store", { fs });
  };
}

describe.each([
  ["on the real disk", onRealDisk],
  ["over short transfers and power cuts", overPowerCuts],
])("the contract holds for volumes %s", (_, start) => {
  for (const each of CONTRACT_CASES) {
    test(each.name, () =>
      runContractCase(each, async () => {
        const open = start();
        const reopen = async () => asVolumes(await open());
        return { storage: await reopen(), reopen };
      }),
    );
  }
});
