import { createCipheriv } from "node:crypto";
import { createReadStream, createWriteStream, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Readable, Writable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip, gzipSync } from "node:zlib";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { realDirectory } from "../../test/real-directory.js";
import {
  restoreSnapshotFile,
  restoreSnapshotStream,
  saveSnapshotFile,
  saveSnapshotStream,
  verifySnapshotFile,
} from "../index.js";

/** Each line starts with `value` plus its number. */
function machine(value, numLines = 2, blockSize = 16) {
  const root = new TreeNode(null, "top");
  const ram = new MemoryObject(root, "ram", { blockSize, size: numLines * blockSize });
  root.finalize();
  const lines = [...Array(numLines).keys()];
  const set = (value) => lines.forEach((line) => ram.writeUint32(line * blockSize, value + line));
  const holds = (value) => lines.every((line) => ram.readUint32(line * blockSize) === value + line);
  set(value);
  return { root, ram, set, holds };
}

/** About 6 MB of noise, which a history cannot shrink. */
function large(value) {
  const made = machine(value, 1500, 4096);
  const noise = createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16));
  for (let line = 0; line < 1500; line++)
    made.ram.write(line * 4096 + 4, noise.update(Buffer.alloc(4092)));
  return made;
}

async function bytesOf(root) {
  const chunks = [];
  await saveSnapshotStream(new WritableStream({ write: (chunk) => void chunks.push(chunk) }), root);
  return Buffer.concat(chunks);
}
const failureOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );

test("a snapshot passes through gzip, with the state as it was at the call", async () => {
  const [from, to, gzip] = [large(1), large(2), createGzip({ level: 1 })];
  const compressed = buffer(gzip);
  const saving = saveSnapshotStream(gzip, from.root);
  from.set(9);
  await saving;
  gzip.end();
  await restoreSnapshotStream(createGunzip().end(await compressed), to.root);
  expect([to.holds(1), from.holds(9)]).toEqual([true, true]);
  expect(from.ram.heldBytes).toBe(large(9).ram.heldBytes);
});

test("a snapshot passes through web streams, which are left open and unlocked", async () => {
  const [to, { readable, writable }] = [machine(2), new CompressionStream("gzip")];
  await Promise.all([
    saveSnapshotStream(writable, machine(1).root).then(() => writable.close()),
    restoreSnapshotStream(readable.pipeThrough(new DecompressionStream("gzip")), to.root),
  ]);
  expect(to.holds(1)).toBe(true);
});

test("a stream's bytes are a snapshot file, and a snapshot file is a stream that heals", async () => {
  const [path, to] = [join(realDirectory(), "s"), machine(0)];
  writeFileSync(path, await bytesOf(machine(1).root));
  await restoreSnapshotFile(path, to.root);
  expect(to.holds(1)).toBe(true);
  expect(await verifySnapshotFile(path, { repair: true })).toMatchObject({ ok: true, flaws: [] });

  await saveSnapshotFile(path, machine(5).root);
  const flaws = [];
  const holed = (await buffer(createReadStream(path))).fill(0, 8192, 12288);
  await restoreSnapshotStream([holed], to.root, { onRepair: (flaw) => flaws.push(flaw) });
  expect([to.holds(5), flaws.length]).toEqual([true, 1]);
});

test("a source may cut its chunks anywhere, and reuse them", async () => {
  const [bytes, to] = [await bytesOf(large(1).root), large(2)];
  const [random, chunk] = [new Random(1), Buffer.alloc(400_000)];
  function* chunks() {
    for (let at = 0, length; at < bytes.length; at += length) {
      length = bytes.copy(chunk, 1, at, at + random.pick([0, 1, 4097, 300_000]));
      yield chunk.subarray(1, 1 + length);
    }
  }
  await restoreSnapshotStream(chunks(), to.root);
  expect(to.holds(1)).toBe(true);
});

test("a slow sink is given one small chunk at a time", async () => {
  const queued = [];
  const sink = new Writable({
    write: (_chunk, _encoding, done) =>
      setImmediate(() => (queued.push(sink.writableLength), done())),
  });
  await saveSnapshotStream(sink, large(1).root);
  expect(Math.max(...queued)).toBe(2 ** 18);
  expect([sink.writableLength, sink.writableEnded, sink.eventNames()]).toEqual([0, false, []]);
});

test("a sink's failure is typed, and the captured state is released", async () => {
  const { root, ram, set } = large(1);
  const { heldBytes } = ram;
  const cause = Object.assign(new Error("full"), { code: "ENOSPC" });
  for (const numTaken of [0, 10]) {
    let count = 0;
    const sink = new Writable({ write: (_, __, done) => done(count++ < numTaken ? null : cause) });
    expect(await failureOf(saveSnapshotStream(sink, root))).toMatchObject({ code: "NO_SPACE" });
    expect(count).toBe(numTaken + 1);
  }
  const stuck = new Writable({ write: () => void stuck.destroy() });
  const web = new WritableStream({ write: () => Promise.reject(new Error("gone")) });
  for (const sink of [stuck, stuck, web, new PassThrough().end()]) {
    expect(await failureOf(saveSnapshotStream(sink, root))).toMatchObject({ code: "IO" });
  }
  const nowhere = createWriteStream(join(realDirectory(), "missing", "s"));
  expect(await failureOf(saveSnapshotStream(nowhere, root))).toMatchObject({ code: "NOT_FOUND" });
  set(2);
  expect([ram.heldBytes, web.locked]).toEqual([heldBytes, false]);
});

test("a stream that is cut or changed at any byte is refused, and loads nothing", async () => {
  const [bytes, to] = [await bytesOf(machine(1).root), machine(7)];
  for (let at = 0; at < bytes.length; at++) {
    const changed = Buffer.from(bytes).fill(bytes[at] ^ 0x10, at, at + 1);
    for (const chunk of [bytes.subarray(0, at), changed]) {
      const error = await failureOf(restoreSnapshotStream([chunk], to.root));
      expect([at, error?.code, to.holds(7)]).toEqual([at, "DAMAGED", true]);
    }
  }
});

test("a source that fails, even after the last byte, loads nothing", async () => {
  const [bytes, to] = [await bytesOf(machine(1).root), machine(7)];
  const codeOf = async (source, options) =>
    (await failureOf(restoreSnapshotStream(source, to.root, options))).code;
  function* failing() {
    yield bytes;
    throw new Error("gone");
  }
  const cut = gzipSync(bytes).subarray(0, -4);
  const long = new PassThrough().end(bytes);
  expect(await codeOf(failing())).toBe("IO");
  expect(await codeOf([bytes, bytes])).toBe("DAMAGED");
  expect(await codeOf(createGunzip().end(cut))).toBe("DAMAGED");
  expect(await codeOf(new Blob([cut]).stream().pipeThrough(new DecompressionStream("gzip")))).toBe(
    "DAMAGED",
  );
  expect(await codeOf(createReadStream(join(realDirectory(), "s")))).toBe("NOT_FOUND");
  expect(await codeOf(long, { maxStreamBytes: bytes.length - 1 })).toBe("LIMIT");
  expect(await codeOf([bytes], { maxStreamBytes: NaN })).toBe("BAD_OPTION");
  expect(await codeOf([await bytesOf(machine(1, 3).root)])).toBe("SHAPE");
  for (const source of ["a path", null, {}, bytes, Readable.from(["text"])]) {
    expect(await codeOf(source)).toBe("BAD_ARGUMENT");
  }
  expect([to.holds(7), long.destroyed]).toEqual([true, true]);
  await pipeline(Readable.from([gzipSync(bytes)]), createGunzip(), (source) =>
    restoreSnapshotStream(source, to.root, { maxStreamBytes: bytes.length }),
  );
  expect(to.holds(1)).toBe(true);
});

test("a save refuses what is no sink, and a sink that has another writer", async () => {
  const [{ root }, busy, locked] = [machine(1), new PassThrough(), new WritableStream()];
  locked.getWriter();
  const first = saveSnapshotStream(busy, root);
  for (const sink of [busy, locked, "a path", null, Readable.from([])]) {
    expect(await failureOf(saveSnapshotStream(sink, root))).toMatchObject({ code: "BAD_ARGUMENT" });
  }
  await first;
});
