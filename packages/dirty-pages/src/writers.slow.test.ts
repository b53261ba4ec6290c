import { once } from "node:events";
import { closeSync, openSync, read, readSync } from "node:fs";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import { reportedChanges, TrackedBuffer } from "@tickback/archdata";
import { Random } from "@tickback/test-kit";
import { expect, onTestFinished, test } from "vitest";
import { kernelChanges } from "./index.js";

const WASM_PAGE = 65_536;
const WORKER = `require("node:worker_threads").parentPort.on("message", function ([bytes, value]) {
  bytes.fill(value);
  this.postMessage(0);
});`;

/** Each gives what is tracked, by several buffers that overlap, and a view of all of it. */
const SUBJECTS = {
  "views of a shared buffer": () => {
    const all = new Uint8Array(new SharedArrayBuffer(40 * WASM_PAGE));
    const parts = [
      all,
      all.subarray(5, 1_000_003),
      all.subarray(1_000_003),
      all.subarray(777, 9000),
    ];
    return { sources: [...parts, new Float64Array(all.buffer, 400_008, 150_000)], all: () => all };
  },
  "Wasm memory that grows": () => {
    const memory = new WebAssembly.Memory({ initial: 8, maximum: 400 });
    return { sources: [memory, memory], all: () => new Uint8Array(memory.buffer), memory };
  },
};

const viewOf = (source) =>
  source instanceof WebAssembly.Memory
    ? new Uint8Array(source.buffer)
    : new Uint8Array(source.buffer, source.byteOffset, source.byteLength);

test.each(
  Object.keys(SUBJECTS).flatMap((name) =>
    ["kernel", "reports", "compare"].map((way) => [name, way]),
  ),
)(
  "%s, by %s: stores, system calls, workers and other buffers' loads agree with full copies",
  async (name, way) => {
    const random = new Random(name.length);
    const changes = { kernel: kernelChanges, reports: reportedChanges }[way]?.();
    const { sources, all, memory } = SUBJECTS[name]();
    const [worker, file] = [
      new Worker(WORKER, { eval: true }),
      openSync(import.meta.filename, "r"),
    ];
    onTestFinished(() => worker.terminate().then(() => closeSync(file)));
    const writers = [
      (bytes) => void (bytes[0] ^= 1 + random.below(255)),
      (bytes) => void bytes.fill(random.below(2)),
      (bytes) => readSync(file, bytes, 0, bytes.length, random.below(1000)),
      (bytes) => promisify(read)(file, bytes, 0, bytes.length, random.below(1000)),
      (bytes) => {
        if (!(bytes.buffer instanceof SharedArrayBuffer)) return memory.grow(random.below(2));
        worker.postMessage([bytes, random.below(256)]);
        return once(worker, "message");
      },
    ];
    const tracked = sources.map((source, i) => ({
      source,
      buffer: new TrackedBuffer(null, `b${i}`, source, { changes, lineSize: i % 2 ? 512 : 4096 }),
      saved: [],
    }));
    const reporter = changes?.reporterFor?.(memory ?? all());
    let numTracked = 0;
    for (let step = 0; step < 450; step++) {
      for (let n = random.below(4); n > 0; n--) {
        const [at, length] = [random.below(all().length), random.pick([1, 9, 5000, 20_000])];
        await random.pick(writers)(all().subarray(at, at + length));
        reporter?.mark(at, Math.min(length, all().length - at));
      }
      if (step % 250 === 100) {
        all().fill(step);
        reporter?.mark(0, all().length);
      }
      const { source, buffer, saved } = random.pick(tracked);
      const action = saved.length === 0 ? 0 : random.below(10);
      if (action < 6) {
        const [image, copy] = [buffer.capture(), viewOf(source).slice()];
        const held = new Uint8Array(copy.length);
        image.read(0, held);
        expect(Buffer.compare(held, copy), `step ${step}`).toBe(0);
        saved.push({ image, copy });
      } else if (action < 8) {
        const { image, copy } = random.pick(saved.slice(-3));
        if (action === 6) buffer.restore(image);
        else buffer.release(buffer.restoreWithUndo(image));
        const live = viewOf(source);
        expect(Buffer.compare(live.subarray(0, copy.length), copy), `step ${step}`).toBe(0);
        const excess = live.subarray(copy.length);
        expect(Buffer.compare(excess, new Uint8Array(excess.length))).toBe(0);
      } else {
        for (const { image } of saved.splice(0, random.pick([1, 2, 9]))) buffer.release(image);
      }
      if (changes?.status?.().some(({ method }) => method === "kernel")) numTracked++;
    }
    if (way === "kernel" && !changes.unavailable) expect(numTracked).toBeGreaterThan(300);
  },
);
