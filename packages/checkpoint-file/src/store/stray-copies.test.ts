import { keepLast } from "@tickback/checkpoint-core";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { expect, test } from "vitest";
import { byteTree } from "../../test/byte-tree.js";
import { SimulatedDisk } from "../../test/simulated-disk.js";
import { LARGE, saveVolume } from "../../test/volume-rig.js";
import { FileStorage } from "../index.js";

const ADDITIONS = [
  "-laptop",
  "-DESKTOP-4F2",
  "-laptop-2",
  " (conflicted copy)",
  ".sync-conflict-20260101-120000-abcdefg",
  "_conflict-20260101-120000",
  " 2",
  "-1",
  "2",
];

async function save(storage, name) {
  await (await storage.create(name)).commit();
}

test("a sync tool's copies are neither listed nor removed, and outlast their original", async () => {
  const fs = new SimulatedDisk();
  const storage = await FileStorage.open("/s", { fs });
  const history = await PersistentCheckpointer.open(byteTree(1).top, {
    storage,
    retention: keepLast(1),
  });
  await history.createCheckpoint();
  const [volume] = await storage.list();
  const files = await fs.readdir("/s");
  const log = files.find((name) => name.startsWith("log-")).split(".")[0];
  const copies = ADDITIONS.flatMap((addition) => [
    [`${log}.tickback-log`, `${log}${addition}.tickback-log`],
    ["volume-999999999999.tickback", `volume-999999999999${addition}.tickback`],
    [".tickback.reserve", `.tickback${addition}.reserve`],
  ]);
  for (const [from, to] of copies) fs.writeFile(`/s/${to}`, fs.readFile(`/s/${from}`));
  const elsewhere = new SimulatedDisk();
  await saveVolume(await FileStorage.open("/s", { fs: elsewhere }), Number(volume.slice(7)), LARGE);
  const bytes = elsewhere.readFile(`/s/${volume}.tickback`);
  const strays = [
    ...ADDITIONS.map((addition) => `${volume}${addition}.tickback`),
    `._${volume}.tickback`,
    `copy-of-${volume}.tickback`,
    ".tickback-laptop.lock",
    ".tickback.lock 2",
  ];
  for (const name of strays) fs.writeFile(`/s/${name}`, bytes);
  strays.push(`${volume}-half.tickback`, ...copies.map(([, to]) => to));
  fs.writeFile(`/s/${volume}-half.tickback`, bytes.subarray(0, 40));
  expect(await storage.list()).toEqual([volume]);
  await history.createCheckpoint();
  await history.close();
  const reopened = await FileStorage.open("/s", { fs });
  for (const name of await reopened.list()) await reopened.remove(name);
  expect((await fs.readdir("/s")).sort()).toEqual([...strays, ".tickback.lock"].sort());
  expect([await reopened.list(), fs.numOpenFiles]).toEqual([[], 0]);
});

test("a checkpoint that only looks like a copy is listed, even when damaged", async () => {
  const fs = new SimulatedDisk();
  const storage = await FileStorage.open("/s", { fs });
  const names = [
    "a",
    "a-broken",
    "a-laptop",
    "job-volume-000000000002",
    "volume-000000000001-notes",
  ];
  for (const name of names) await save(storage, name);
  fs.writeFile("/s/a-broken.tickback", Uint8Array.of(1));
  fs.writeFile("/s/job-volume-000000000002.tickback", Uint8Array.of(1));
  for (const copy of ["a-1", "a-desk", "a-laptop-desk"]) {
    fs.writeFile(`/s/${copy}.tickback`, fs.readFile(`/s/${copy.replace(/-\w+$/, "")}.tickback`));
  }
  expect(await storage.list()).toEqual(names);
});
