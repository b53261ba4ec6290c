import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { BytesState, MemoryObject, TreeNode } from "@tickback/archdata";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { MemoryStorage, PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { BlockingMemoryObjectIF, defineDevice } from "@tickback/memory-if";
import { SimpleMemoryMapIF } from "@tickback/memory-map";
import { fromHex, Random, thrownBy, toHex } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { CachedMemory, connectCaches } from "./index.js";

function setUp({ blockSize = 64, size = 256, fill = 0, ...options } = {}) {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize, size, fill });
  const downstream = new BlockingMemoryObjectIF(ram);
  const cache = new CachedMemory(top, "a", { downstream, ...options });
  const other = new CachedMemory(top, "b", { downstream });
  top.finalize();
  return { top, ram, downstream, cache, other };
}
function peek(memory, address, size) {
  const bytes = new Uint8Array(size);
  memory.peek(address, bytes);
  return bytes;
}
const codeOf = (action) => thrownBy(action).code;
const drain = (cache) => cache.outstandingWrites.forEach((write) => cache.commitWrite(write));

test("an async createWrite or codec is refused", () => {
  const [late, codec] = [async () => {}, { encode() {}, decode() {} }];
  expect(() => setUp({ createWrite: late, codec })).toThrow("createWrite is async");
  const createWrite = (write) => write;
  expect(() => setUp({ createWrite, codec: { ...codec, decode: late } })).toThrow(
    "decode is async",
  );
});

test("Sparta's traces match", () => {
  const text = readFileSync(new URL("../fixtures/cached-memory.jsonl", import.meta.url), "utf8");
  for (const line of text.trim().split("\n")) {
    const { blockSize, size, steps } = JSON.parse(line);
    const { cache, downstream } = setUp({ blockSize, size });
    for (const [verb, a, b, c] of steps) {
      if (verb === "write") cache.write(a, fromHex(b));
      else if (verb === "read") {
        const into = new Uint8Array(b.length / 2);
        cache.read(a, into);
        expect(toHex(into)).toBe(b);
      } else if (verb === "commit") {
        cache.commitWrite(cache.oldestOutstandingWrite);
        expect(crc32(peek(downstream, 0, size))).toBe(a);
      } else if (verb === "drop") {
        cache.dropWrite(cache.outstandingWrites[a]);
        expect([cache.numOutstandingWrites, crc32(peek(cache, 0, size))]).toEqual([b, c]);
      } else {
        downstream.write(a, fromHex(b));
        cache.mergeWrite(a, fromHex(b));
      }
    }
  }
});

test("a poke or a merge leaves the rest of its block alone", () => {
  const { cache, downstream } = setUp({ fill: 0xcc });
  cache.poke(1, fromHex("01"));
  expect(toHex(peek(downstream, 0, 3))).toBe("cc01cc");
  downstream.write(65, fromHex("02"));
  cache.mergeWrite(65, fromHex("02"));
  expect(toHex(peek(cache, 64, 3))).toBe("cc02cc");
});

test("a refused call leaves the buffer as it was", () => {
  const { cache, other } = setUp({ watermark: 2 });
  for (const each of [cache, cache, other]) each.writeUint8(0, 1);
  const [first, second] = cache.outstandingWrites;
  expect(new Set([first.id, second.id, other.lastOutstandingWrite.id]).size).toBe(3);
  expect(codeOf(() => cache.writeUint8(0, 2))).toBe("BUFFER_FULL");
  expect(cache.tryWrite(0, fromHex("02"))).toBe(false);
  expect(codeOf(() => cache.commitWrite(second))).toBe("OUT_OF_ORDER");
  for (const write of [other.lastOutstandingWrite, { ...first }, undefined]) {
    expect(codeOf(() => cache.commitWrite(write))).toBe("UNKNOWN_WRITE");
  }
  expect([cache.numOutstandingWrites, cache.numWrites]).toEqual([2, 2]);
  cache.commitWrite(first);
  cache.dropWrite(second);
  expect(codeOf(() => cache.dropWrite(first))).toBe("STALE_WRITE");
  expect(codeOf(() => cache.commitWrite(second))).toBe("STALE_WRITE");
});

test("holes and devices on a bus are refused at the right moment", () => {
  const { downstream } = setUp();
  const bus = new SimpleMemoryMapIF({ blockSize: 64 });
  const no = () => false;
  const rom = defineDevice({ description: "rom", size: 64, blockSize: 64, read: no, write: no });
  bus.addMapping(0, 64, downstream);
  bus.addMapping(64, 128, rom);
  const cache = new CachedMemory(null, "c", { downstream: bus });
  cache.writeUint32(64, 7);
  cache.writeUint32(60, 9);
  expect(codeOf(() => cache.writeUint32(128, 1))).toBe("UNMAPPED");
  expect(codeOf(() => cache.readUint32(68))).toBe("REFUSED");
  expect(codeOf(() => cache.commitWrite(cache.oldestOutstandingWrite))).toBe("COMMIT_REFUSED");
  expect(cache.tryPoke(60, new Uint8Array(8))).toBe(false);
  expect([cache.readUint32(64), cache.readUint32(60), bus.readUint32(60)]).toEqual([7, 9, 0]);
  expect(cache.getDMI(0, 4)).toBeUndefined();
});

test("an observer may write during a commit, but not commit or drop that write", () => {
  const { cache, downstream } = setUp();
  cache.writeUint8(0, 1);
  const write = cache.lastOutstandingWrite;
  downstream.addWriteObserver(() => {
    expect(codeOf(() => cache.commitWrite(write))).toBe("BUSY");
    expect(codeOf(() => cache.dropWrite(write))).toBe("BUSY");
    cache.writeUint8(0, 2);
  });
  cache.commitWrite(write);
  expect([cache.numOutstandingWrites, cache.readUint8(0)]).toEqual([1, 2]);
});

test("a connection reports commits and pokes to the other caches until it ends", () => {
  const { cache, other } = setUp();
  const seen = [];
  for (const each of [cache, other]) {
    each.addMergeObserver(({ address, bytes }) => seen.push([each.path, address, ...bytes]));
  }
  const end = connectCaches([cache, other]);
  cache.writeUint8(4, 1);
  drain(cache);
  other.poke(5, fromHex("02"));
  end();
  other.poke(5, fromHex("03"));
  expect(seen.join(" ")).toBe("top.b,4,1 top.a,5,2");
});

test("a load revives the records of its writes and no others", () => {
  const { top, cache } = setUp();
  const history = new FastCheckpointer(top);
  cache.writeUint8(0, 1);
  const head = history.createHead();
  cache.writeUint8(0, 2);
  const [kept, abandoned] = cache.outstandingWrites;
  drain(cache);
  history.loadCheckpoint(head);
  cache.writeUint8(0, 2);
  expect(codeOf(() => cache.dropWrite(abandoned))).toBe("STALE_WRITE");
  cache.commitWrite(kept);
  expect(cache.outstandingWrites.map(({ id }) => id)).toEqual([abandoned.id]);
});

test("the user's own records come back from a store in a new tree", async () => {
  const options = {
    createWrite: (write, unit) => ({ ...write, unit }),
    codec: { encode: (w) => Uint8Array.of(w.unit), decode: ([unit], w) => ({ ...w, unit }) },
  };
  const [before, after] = [setUp(options), setUp(options)];
  const storage = new MemoryStorage();
  before.cache.write(3, fromHex("0102"), 7);
  const id = await (await PersistentCheckpointer.open(before.top, { storage })).createCheckpoint();
  await (await PersistentCheckpointer.open(after.top, { storage })).loadCheckpoint(id);
  expect(after.cache.outstandingWrites).toEqual(before.cache.outstandingWrites);
  drain(after.cache);
  expect(after.ram.readUint16(3)).toBe(0x0201);
});

test("version 1 is read, and malformed state changes nothing", async () => {
  const load = async (hex) => {
    const source = new TreeNode(null, "top");
    const shape = { kind: "cached-memory", layout: { writeId: 0, codec: false } };
    new BytesState(source, "a", { ...shape, save: () => fromHex(hex), restore() {} });
    source.finalize();
    const storage = new MemoryStorage();
    const id = await (await PersistentCheckpointer.open(source, { storage })).createCheckpoint();
    await (await PersistentCheckpointer.open(top, { storage })).loadCheckpoint(id);
  };
  const top = new TreeNode(null, "top");
  const cache = new CachedMemory(top, "a", { downstream: setUp().downstream, writeId: 0 });
  top.finalize();
  const good =
    "01000000010000000600000000000000" +
    "05000000000000000900000000000000010000000000000000000000ab";
  await load(good);
  const outside = good.replace("0900", "0009");
  for (const bad of [good.slice(0, -2), good + "00", "02" + good.slice(2), outside]) {
    await expect(load(bad)).rejects.toThrow(/cannot restore its outstanding writes/);
    expect([cache.lastOutstandingWrite.id, cache.readUint8(9)]).toEqual([5n, 0xab]);
  }
});

test("thousands of writes are found while the buffer grows and shrinks", () => {
  const { cache } = setUp({ size: 2 ** 20 });
  const addresses = Array.from({ length: 5000 }, (_, i) => i * 52);
  for (const address of addresses) cache.writeUint32(address, address + 1);
  for (let i = 0; i < 4900; i++) cache.commitWrite(cache.oldestOutstandingWrite);
  expect(addresses.filter((address) => cache.readUint32(address) !== address + 1)).toEqual([]);
});

// A read lays the writes before it, so rare reads leave some unlaid at a commit, drop, poke or load.
const BASES = [0n, 2n ** 32n - 64n, 2n ** 53n - 64n, 2n ** 64n - 128n];
test.each(BASES.flatMap((base) => [1, 7].map((period) => [base, period])))(
  "two caches at %s, read every %i steps, agree with a model of bytes through checkpoints and loads",
  (base, period) => {
    const random = new Random(Number(base % 1009n));
    const { top, downstream, cache, other } = setUp({ size: 1n << 64n });
    const caches = [cache, other];
    connectCaches(caches);
    const history = new FastCheckpointer(top);
    let model = { memory: new Uint8Array(128), queues: [[], []] };
    const saved = [[history.createHead(), structuredClone(model)]];
    const at = (offset) => (base < 2n ** 52n ? Number(base) + offset : base + BigInt(offset));
    for (let step = 0; step < 2500; step++) {
      const who = random.below(2);
      const [actor, queue] = [caches[who], model.queues[who]];
      const offset = 48 + random.below(32);
      const bytes = random.bytes(Math.min(random.pick([1, 2, 3, 4, 4, 8, 13]), 64 - (offset % 64)));
      const roll = random.below(20);
      if (roll < 10) {
        if (bytes.length !== 4) actor.write(at(offset), bytes);
        else actor.writeUint32(at(offset), new DataView(bytes.buffer).getUint32(0, true));
        queue.push({ offset, bytes });
      } else if (roll < 15 && queue.length > 0) {
        actor.commitWrite(actor.oldestOutstandingWrite);
        model.memory.set(queue[0].bytes, queue.shift().offset);
      } else if (roll === 15 && queue.length > 0) {
        queue.length = random.below(queue.length);
        actor.dropWrite(actor.outstandingWrites[queue.length]);
      } else if (roll === 16) {
        const poked = random.bytes(1 + random.below(9));
        actor.poke(at(offset), poked);
        model.memory.set(poked, offset);
        for (const w of queue)
          w.bytes = w.bytes.map((old, i) => poked[w.offset + i - offset] ?? old);
      } else if (roll === 17) {
        downstream.write(at(offset), bytes);
        actor.mergeWrite(at(offset), bytes);
        model.memory.set(bytes, offset);
      } else if (roll === 18) saved.push([history.createCheckpoint(), structuredClone(model)]);
      else if (roll === 19) {
        const [id, then] = random.pick(saved);
        history.loadCheckpoint(id);
        model = structuredClone(then);
      }
      if (step % period !== 0) continue;
      const word = offset & ~3;
      const expected = model.queues.map((writes) => {
        const view = Buffer.from(model.memory);
        for (const write of writes) view.set(write.bytes, write.offset);
        const over = writes.filter((w) => w.offset <= offset && offset < w.offset + w.bytes.length);
        return [view.toString("hex"), view.readUint32LE(word), view[offset], over.length];
      });
      const actual = caches.map((each) => [
        toHex(peek(each, base, 128)),
        each.readUint32(at(word)),
        each.readUint8(at(offset)),
        each.getOutstandingWritesForAddr(at(offset)).length,
      ]);
      expect([toHex(peek(downstream, base, 128)), actual]).toEqual([toHex(model.memory), expected]);
    }
  },
);

test("with selfAsSupplement, a commit that is given no supplement carries the cache", () => {
  const { cache, other, downstream } = setUp({ selfAsSupplement: true });
  const heard = [];
  downstream.addWriteObserver(({ supplement }) => heard.push(supplement?.path ?? supplement));
  for (const writer of [cache, other]) {
    writer.writeUint32(0, 1);
    drain(writer);
  }
  cache.writeUint8(0, 2);
  cache.commitWrite(cache.oldestOutstandingWrite, null);
  expect(heard).toEqual(["top.a", undefined, null]);
  expect(codeOf(() => setUp({ selfAsSupplement: 1 }))).toBe("BAD_OPTION");
});

test("a write's previous bytes are what a read gives once it is dropped", () => {
  const random = new Random(4);
  const { cache, downstream } = setUp();
  for (let round = 0; round < 200; round++) {
    const access = () => [random.below(16), random.bytes(1 + random.below(8))];
    for (let count = 0; count < 5; count++) cache.write(...access());
    random.pick([cache, downstream]).poke(...access());
    cache.commitWrite(cache.oldestOutstandingWrite);
    const write = random.pick(cache.outstandingWrites);
    const previous = cache.getPreviousBytes(write);
    cache.dropWrite(write);
    expect(previous).toEqual(peek(cache, write.address, write.size));
    expect(codeOf(() => cache.getPreviousBytes(write))).toBe("STALE_WRITE");
  }
});

test("a write's current bytes are what its commit sends", () => {
  const { cache, ram } = setUp();
  cache.write(8, fromHex("01020304"));
  cache.write(8, fromHex("ff"));
  cache.poke(10, fromHex("aa"));
  const write = cache.oldestOutstandingWrite;
  const current = cache.getCurrentBytes(write);
  expect(toHex(current)).toBe("0102aa04");
  current.fill(0);
  cache.commitWrite(write);
  expect(ram.readUint32(8)).toBe(0x04aa0201);
  expect(codeOf(() => cache.getCurrentBytes(write))).toBe("STALE_WRITE");
});

test("skipped writes leave the ids that committed ones would", () => {
  const [skipping, writing] = [setUp().cache, setUp().cache];
  skipping.skipWrites(3);
  for (let i = 0; i < 3; i++) writing.writeUint8(0, i);
  drain(writing);
  for (const count of [-1, 0.5, "1", Number.MAX_SAFE_INTEGER]) {
    expect(codeOf(() => skipping.skipWrites(count))).toBe("BAD_OPTION");
  }
  for (const cache of [skipping, writing]) cache.writeUint8(0, 9);
  expect(skipping.lastOutstandingWrite.id).toBe(writing.lastOutstandingWrite.id);
});

test("an allowed empty write needs no room in the buffer", () => {
  const { cache } = setUp({ watermark: 1 });
  cache.allowsEmptyAccess = true;
  cache.writeUint8(0, 1);
  cache.write(0, new Uint8Array());
  expect(cache.numOutstandingWrites).toBe(1);
});
