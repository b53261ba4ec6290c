import { createHash } from "node:crypto";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { FileStorage } from "@tickback/checkpoint-file";
import * as library from "@tickback/checkpoint-storage";
import { expect } from "vitest";
import { copyFixture } from "./fixture.js";
import { Model, pattern } from "./v1-content.js";

const { PersistentCheckpointer, StoredHistory, withChecksum, withCompression } = library;
const withHmac = (storage) => library.withHmac(storage, pattern(32));
const bare = (storage) => storage;

/** Each folder store of version 1 that holds a history, and the wrappers that wrote it. */
export const OLD_FOLDERS = [
  ["v1/file-store", library.withGuard],
  ["v1-wrapped-history/checksum", withChecksum],
  ["v1-wrapped-history/hmac", withHmac],
  ["v1-wrapped-history/compression", withCompression],
  ["v1-wrapped-history/stack", (storage) => withChecksum(withHmac(withCompression(storage)))],
  ...["run-two-harts", "run-interrupts", "run-echo", "replay"].map((name) => [`v1/${name}`, bare]),
  ...["objects", "recording", "typed-buffer", "kept-volumes"].map((name) => [`v1-${name}`, bare]),
];

async function* entriesOf(storage) {
  for (const name of await storage.list()) {
    const entry = await storage.load(name);
    const values = [];
    for (const key of await entry.keys()) values.push([key, await entry.get(key)]);
    await entry.close();
    yield [name, values];
  }
}

/** Gives a back end the entries of a fixture as they are, as if that release had written them there. */
export async function fill(backEnd, fixture) {
  const source = await FileStorage.open(copyFixture(fixture), { readOnly: true });
  for await (const [name, values] of entriesOf(source)) {
    const draft = await backEnd.create(name);
    for (const [key, bytes] of values) await draft.put(key, bytes);
    await draft.commit();
  }
  await source.close();
  return backEnd;
}

async function hashEntries(backEnd) {
  const hash = createHash("sha256");
  for await (const [name, values] of entriesOf(backEnd)) {
    for (const [key, bytes] of values) hash.update(name + key).update(bytes);
  }
  return hash.digest("hex");
}

/** A hash of all the state of each checkpoint, by id, once the store is found whole. */
export async function hashCheckpoints(storage) {
  const history = await StoredHistory.open(storage);
  const whole = history.getCheckpoints();
  expect(await history.verify()).toMatchObject({ ok: true, whole, flaws: [] });
  const hashes = new Map();
  for (const id of whole) {
    const hash = createHash("sha256");
    for (const path of [...(await history.getShapes(id)).keys()].sort()) {
      for (const { offset, bytes } of (await history.readState(id, path)).lines()) {
        hash.update(`${path} ${offset}`).update(bytes);
      }
    }
    hashes.set(id, hash.digest("hex"));
  }
  return hashes;
}

/** Two saves that build on the old checkpoints of `Model`, or a new root beside any others. */
async function saveMore(storage, isModel) {
  if (!isModel) {
    const top = new TreeNode(null, "later");
    const ram = new MemoryObject(top, "ram", { blockSize: 64, size: 64 });
    top.finalize();
    const history = await PersistentCheckpointer.open(top, { storage });
    for (const value of [1, 2]) {
      ram.writeUint32(0, value);
      await history.createCheckpoint();
    }
    return;
  }
  const model = new Model();
  const history = await model.open(storage);
  await history.loadCheckpoint(5);
  for (const step of [6, 7]) {
    model.step(step);
    await history.createCheckpoint();
  }
  const later = new Model();
  await (await later.open(storage)).loadLatest();
  expect(later.content).toEqual(new Model([0, 1, 3, 4, 5, 6, 7]).content);
}

/** An old store is whole, is not changed by reading, and stays whole as this release writes to it. */
export async function expectUpgrade(backEnd, wrap = bare) {
  const storage = wrap(backEnd);
  const stored = await hashEntries(backEnd);
  const old = await hashCheckpoints(storage);
  expect(old.size).toBeGreaterThan(0);
  expect(await hashEntries(backEnd)).toBe(stored);

  const [first] = old.keys();
  const shapes = await (await StoredHistory.open(storage)).getShapes(first);
  await saveMore(storage, shapes.has("top.bulk") && shapes.has("top.stores"));
  const hashes = await hashCheckpoints(storage);
  expect([[...hashes].slice(0, old.size), hashes.size]).toEqual([[...old], old.size + 2]);

  const history = await StoredHistory.open(storage);
  await history.deleteCheckpoints([first]);
  await history.compact();
  hashes.delete(first);
  expect(await hashCheckpoints(storage)).toEqual(hashes);
  await history.repair();
  expect(await hashCheckpoints(storage)).toEqual(hashes);
  await storage.close();
}
