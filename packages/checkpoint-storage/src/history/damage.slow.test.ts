import { crc32, inflateRawSync } from "node:zlib";
import { TickbackError } from "@tickback/archdata";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { Rig, Shelf } from "../../test/history-rig.js";
import { keepLast, StoredHistory } from "../index.js";
import { ExcerptTable } from "./format/excerpts.js";
import { decodeIndex } from "./format/index-encoding.js";

const ROUNDS = process.env.TICKBACK_FUZZ === "long" ? 30_000 : 300;

/** Checkpoint `n` is in volume `n + 1`. */
async function makeStore(count, seed = 1) {
  const [shelf, rig, random] = [new Shelf(), new Rig(64), new Random(seed)];
  const history = await rig.open(shelf);
  const digests = [];
  for (let i = 0; i < count; i++) {
    rig.fillLines(random, i, 3);
    rig.ram.writeUint8(i, i + 1);
    rig.value = `value ${i}`;
    rig.scheduler.currentTick = i;
    digests.push(rig.digest());
    await history.createCheckpoint();
  }
  return { shelf, digests, history };
}

test.each(["header", "indexes", "pack/0"])(
  "with a bit flipped in the newest %s, the one before is loaded and saving goes on",
  async (key) => {
    const { shelf, digests } = await makeStore(4);
    await shelf.flip(4, key);
    const rig = new Rig(64);
    const history = await rig.open(shelf);
    const untouched = rig.digest();
    await expect(history.loadCheckpoint(3)).rejects.toMatchObject({
      code: "DAMAGED",
      message: expect.stringMatching(/checkpoint 3 .* volume-000000000004 fails its checksum/),
    });
    expect([rig.digest(), rig.ram.heldBytes]).toEqual([untouched, 0]);
    expect([await history.loadLatest(), rig.digest()]).toEqual([
      { id: 2, damaged: [3] },
      digests[2],
    ]);
    expect(await history.createCheckpoint()).toBe(4);
    const stored = await StoredHistory.open(shelf.storage);
    expect(await stored.verify()).toMatchObject({ ok: false, whole: [0, 1, 2, 4], damaged: [3] });
    await stored.deleteCheckpoints([3]);
    await stored.compact();
    expect((await (await StoredHistory.open(shelf.storage)).verify()).ok).toBe(true);
  },
);

test("a volume that is gone is reported, and with nothing whole, loadLatest fails", async () => {
  const { shelf } = await makeStore(3);
  await shelf.inner.remove("volume-000000000001");
  const history = await new Rig(64).open(shelf);
  expect((await history.verify()).damaged).toEqual([0, 1, 2]);
  await expect(history.loadLatest()).rejects.toMatchObject({ code: "DAMAGED" });
});

test.each(["header", "catalog"])(
  "a compacted store with a bad %s is not taken for empty",
  async (key) => {
    const { shelf, history } = await makeStore(3);
    await history.deleteCheckpoint(0);
    await history.compact();
    await shelf.flip(5, key);
    const reopened = await new Rig(64).open(shelf);
    await expect(reopened.loadLatest()).rejects.toMatchObject({ code: "DAMAGED" });
    expect(await reopened.createCheckpoint()).toBeGreaterThan(2);
  },
);

test("a catalog that only repeats the headers can be lost at no cost", async () => {
  const { shelf } = await makeStore(70);
  await shelf.flip(49, "catalog");
  const verification = await (await StoredHistory.open(shelf.storage)).verify();
  expect([verification.ok, verification.whole.length]).toEqual([true, 70]);
});

test.each([2, 4])("volume %i of another store is not mixed in", async (volume) => {
  const [{ shelf, digests }, other] = [await makeStore(4), await makeStore(4, 2)];
  const name = `volume-00000000000${volume}`;
  await shelf.write(name, await other.shelf.entries(name));
  const rig = new Rig(64);
  const latest = await (await rig.open(shelf)).loadLatest();
  expect([latest.id, rig.digest()]).toEqual([volume - 2, digests[volume - 2]]);
});

test("once damage is found, the next save does not build on it", async () => {
  const [shelf, rig, random] = [new Shelf(), new Rig(4096), new Random(1)];
  const history = await rig.open(shelf, { retention: keepLast(1) });
  rig.fillLines(random, 0, 8);
  await history.createCheckpoint();
  await shelf.flip(1, "pack/0");
  while (!history.compactionError) {
    rig.fillLines(random, 4, 4);
    await history.createCheckpoint();
  }
  await history.createCheckpoint();
  const other = new Rig(4096);
  await (await other.open(shelf)).loadLatest();
  expect(other.digest()).toBe(rig.digest());
});

/** Frames content as the format says, with a right checksum. */
function seal(name, key, tag, content, version = 2) {
  const frame = Buffer.concat([Buffer.alloc(12), content]);
  frame[4] = version;
  frame.writeUInt32LE(content.length, 8);
  frame.writeUInt32LE(crc32(frame.subarray(4), crc32(`${name}/${key}/${tag}`)));
  return frame;
}

const contentOf = (frame) =>
  frame[5] ? inflateRawSync(frame.subarray(12)) : Buffer.from(frame.subarray(12));

test("a later format is refused as such, and not passed over", async () => {
  const { shelf } = await makeStore(2);
  const name = "volume-000000000002";
  await shelf.write(name, [["header", seal(name, "header", 0, Buffer.from("anything"), 3)]]);
  await expect(new Rig(64).open(shelf)).rejects.toMatchObject({ code: "NEWER_FORMAT" });
});

/** The first load of a store whose only index was rewritten as version 1, under a right checksum. */
async function loadWithIndex(change, reframe = () => {}) {
  const { shelf, digests } = await makeStore(1);
  const name = "volume-000000000001";
  const entries = await shelf.entries(name);
  const header = JSON.parse(contentOf(entries.get("header")));
  const { tag, checkpoints, rawBytes } = header;
  const old = { checkpoint: checkpoints[0], dataBytes: rawBytes, packs: [], isCompaction: false };
  entries.set(
    "header",
    seal(name, "header", 0, Buffer.from(JSON.stringify({ ...header, ...old })), 1),
  );
  const indexes = contentOf(entries.get("indexes"));
  const bytes = ExcerptTable.decode(indexes, "it").get(indexes, 0);
  const states = Array.from(
    decodeIndex(bytes, "it", { volume: 1, id: 0 }).index.states,
    ([path, state]) => {
      const runs = state.runs.flatMap(({ line, length, volume, offset }) => [
        line,
        length,
        volume,
        offset,
      ]);
      return { path, shape: state.shape, lineSize: state.lineSize, runs };
    },
  );
  const index = { base: null, tags: [], states };
  change(index);
  const frame = seal(name, "index/0", tag, Buffer.from(JSON.stringify(index)), 1);
  reframe(frame);
  frame.writeUInt32LE(crc32(frame.subarray(4), crc32(`${name}/index/0/${tag}`)));
  await shelf.write(name, entries.set("index/0", frame));
  const rig = new Rig(64);
  await (await rig.open(shelf)).loadCheckpoint(0);
  return rig.digest() === digests[0];
}

test.each([
  ["no tags", (index) => delete index.tags],
  ["null for its tags", (index) => (index.tags = null)],
  ["a path twice", (index) => index.states.push(index.states[0])],
  ["version 0", () => {}, (frame) => (frame[4] = 0)],
  ["a reserved bit set", () => {}, (frame) => (frame[7] = 1)],
])("an index with %s is damaged", async (_, ...changes) => {
  await expect(loadWithIndex(...changes)).rejects.toMatchObject({ code: "DAMAGED" });
});

test("a field that a later release adds is passed over, but a later version is refused", async () => {
  const addFields = (index) => (index.note = index.states[0].note = "new");
  expect(await loadWithIndex(addFields)).toBe(true);
  await expect(loadWithIndex(addFields, (frame) => (frame[4] = 3))).rejects.toMatchObject({
    code: "NEWER_FORMAT",
  });
});

async function fuzz(seed, mutate, check) {
  const random = new Random(seed);
  const { shelf: original, digests, history } = await makeStore(5);
  await history.deleteCheckpoint(1);
  await history.compact();
  digests.push(digests[4], digests[4]);
  await history.createCheckpoint();
  await history.createCheckpoint({ snapshot: true });
  const typed = (error) => expect(error).toBeInstanceOf(TickbackError);
  let loaded = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const shelf = await original.copy();
    const name = random.pick(await shelf.inner.list());
    const entries = await shelf.entries(name);
    mutate(random, name, entries);
    await shelf.write(name, entries);
    const rig = new Rig(64);
    await (async () => {
      const reopened = await rig.open(shelf);
      const { whole } = await reopened.verify();
      for (const id of reopened.getCheckpoints().slice(-8)) {
        const before = rig.digest();
        const error = await reopened.loadCheckpoint(id).catch((error) => error);
        if (error) typed(error);
        if (error) expect(rig.digest()).toBe(before);
        else loaded++;
        check?.({
          error,
          isWhole: whole.includes(id),
          actual: rig.digest(),
          expected: digests[id],
        });
      }
      await reopened.diff(0, 4).catch(typed);
      const stored = await StoredHistory.open(shelf.storage);
      await stored.salvageState(4, "top.ram").catch(typed);
      await reopened.deleteCheckpoint(0);
      await reopened.compact();
    })().catch((error) => {
      if (!(error instanceof TickbackError)) throw error;
    });
  }
  expect(loaded).toBeGreaterThan(ROUNDS);
}

test("whatever is flipped, cut, dropped or swapped, a load is right or changes nothing", async () => {
  await fuzz(
    1,
    (random, _, entries) => {
      const [key, other] = [0, 1].map(() => random.pick([...entries.keys()]));
      const bytes = entries.get(key);
      const kind = random.below(5);
      if (kind === 0) entries.delete(key);
      else if (kind === 1) entries.set(key, bytes.subarray(0, random.below(bytes.length)));
      else if (kind === 2) entries.set(key, entries.get(other));
      else bytes[random.below(bytes.length)] ^= 1 << random.below(8);
    },
    ({ error, isWhole, actual, expected }) => {
      if (isWhole) expect(error).toBeUndefined();
      if (!error) expect(actual).toBe(expected);
    },
  );
}, 3_600_000);

test("nonsense under a right checksum gives typed errors, and no hang or huge allocation", async () => {
  const values = ["0", "1", "2", "7", "65", "-1", "1.5", "4294967296", "9007199254740991", "1e400"];
  values.push("null", "true", '""', '"18446744073709551615"', "[]", "{}", "[1,1]");
  await fuzz(2, (random, name, entries) => {
    const key = random.pick([...entries.keys()].filter((key) => !key.startsWith("pack")));
    const tag = key === "header" ? 0 : JSON.parse(contentOf(entries.get("header"))).tag;
    if (/indexes|pack/.test(key)) {
      const bytes = contentOf(entries.get(key));
      const at = random.below(key.includes("pack") ? 6 : bytes.length);
      bytes.fill(
        random.pick([0, 1, 127, 128, 255]),
        at,
        Math.min(bytes.length, at + random.pick([1, 1, 7, 11])),
      );
      return void entries.set(key, seal(name, key, tag, bytes));
    }
    const text = contentOf(entries.get(key)).toString();
    const { 0: token, index } = random.pick([...text.matchAll(/"[^"]*"|\d+|null|true|false/g)]);
    const mutated = text.slice(0, index) + random.pick(values) + text.slice(index + token.length);
    entries.set(key, seal(name, key, tag, Buffer.from(mutated)));
  });
}, 3_600_000);
