import { Random, thrownBy, toHex } from "@tickback/test-kit";
import { expect, test, vi } from "vitest";
import { TrackedBuffer, TreeNode } from "../index.js";

const PAGE = 65536;

test.each([
  [0, 0, 4096],
  [3, 1, 4096],
  [1, 10_001, 4096],
  [5, 999, 64],
  [2, 37, 1],
  [4, 140_001, 512],
  [0, 150_000, 2 ** 17],
])(
  "a slice at %i of %i bytes, in lines of %i, agrees with full copies",
  (offset, length, lineSize) => {
    const random = new Random(length);
    const whole = random.bytes(offset + length + 7);
    const bytes = whole.subarray(offset, offset + length);
    const outside = () => toHex(whole.subarray(0, offset)) + toHex(whole.subarray(offset + length));
    const before = outside();
    const state = new TrackedBuffer(null, "b", new DataView(whole.buffer, offset, length), {
      lineSize,
    });
    const saved = [];
    for (let step = 0; step < 400; step++) {
      const at = random.below(length);
      if (random.below(4) === 0) bytes.fill(0, at, at + random.below(3 * lineSize));
      else bytes[at] = random.below(256);
      const action = random.below(4);
      if (action === 0 || saved.length === 0)
        saved.push({ image: state.capture(), hex: toHex(bytes) });
      else if (action === 1) state.release(saved.splice(random.below(saved.length), 1)[0].image);
      else if (action === 2) {
        const { image, hex } = random.pick(saved);
        state.restore(image);
        expect(toHex(bytes)).toBe(hex);
      }
    }
    for (const { image } of saved) state.release(image);
    expect([outside(), state.heldBytes]).toEqual([before, 0]);
  },
);

test("a change to any one byte is found, with and without the native comparison", async () => {
  vi.resetModules();
  const hidden = vi
    .spyOn(process, "getBuiltinModule")
    .mockReturnValue({ Buffer: { prototype: {} } });
  const { TrackedBuffer: Portable } = await import("./tracked-buffer.js");
  hidden.mockRestore();
  for (const Tracker of [TrackedBuffer, Portable]) {
    const bytes = new Uint8Array(new ArrayBuffer(2100), 1).fill(1);
    const state = new Tracker(null, "b", bytes, { lineSize: 2048 });
    const first = state.capture();
    for (let offset = 0; offset < bytes.length; offset++) {
      bytes[offset] = 0x81;
      const image = state.capture();
      expect(state.compare(first, image)).toEqual([{ offset, size: 1 }]);
      state.release(image);
      state.restore(first);
    }
  }
});

test("only changed lines are kept, and lines of zeros take no space", () => {
  const values = new Float64Array(2 ** 16);
  const state = new TrackedBuffer(null, "b", values);
  const empty = state.capture();
  values[600] = -0;
  const one = state.capture();
  values[600] = 0;
  expect([empty.byteSize, [...one.lines()], [...state.capture().lines()]]).toEqual([0, [1], []]);
  state.restore(one);
  expect([values[600], state.heldBytes]).toEqual([-0, 4096]);
});

function carry(image, to, base) {
  const builder = to.rebuild(image.shape, base);
  const bytes = new Uint8Array(4096);
  for (const line of image.lines())
    builder.setLine(line, bytes.subarray(0, image.copyLine(line, bytes, 0)));
  return builder.finish();
}

test("a smaller checkpoint zeroes the excess of a Wasm memory, and a larger one grows it", () => {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const state = new TrackedBuffer(null, "wasm", memory);
  new Uint8Array(memory.buffer)[5] = 1;
  const small = state.capture();
  memory.grow(2);
  const bytes = new Uint8Array(memory.buffer);
  bytes[2 * PAGE] = bytes[5] = 2;
  const large = state.capture();
  expect(state.compare(small, large)).toEqual([
    { offset: 5, size: 1 },
    { offset: PAGE, size: 2 * PAGE },
  ]);
  state.restore(small);
  expect([bytes.length, bytes[5], bytes[2 * PAGE]]).toEqual([3 * PAGE, 1, 0]);

  const fresh = new WebAssembly.Memory({ initial: 1 });
  const other = new TrackedBuffer(null, "wasm", fresh);
  const rebuilt = carry(large, other);
  expect(fresh.buffer.byteLength).toBe(PAGE);
  other.restore(rebuilt);
  expect(new Uint8Array(fresh.buffer)[2 * PAGE]).toBe(2);
  other.restore(carry(small, other, rebuilt));
  expect(new Uint8Array(fresh.buffer)[2 * PAGE]).toBe(0);

  const capped = new WebAssembly.Memory({ initial: 1, maximum: 2 });
  const third = new TrackedBuffer(null, "capped", capped);
  expect(thrownBy(() => third.restore(carry(large, third)))).toMatchObject({ code: "CANNOT_GROW" });
  expect(new Uint8Array(capped.buffer)[5]).toBe(0);
});

test("a buffer that is detached or resized is an error that names the path, and history survives", () => {
  const top = new TreeNode(null, "top");
  const buffer = new ArrayBuffer(64, { maxByteLength: 128 });
  const views = [new Uint8Array(buffer).fill(7), new DataView(buffer, 8, 56)];
  const states = views.map((view, i) => new TrackedBuffer(top, `b${i}`, view));
  const images = states.map((state) => state.capture());
  const expectRefused = (i) => {
    for (const call of [() => states[i].capture(), () => states[i].restore(images[i])]) {
      expect(thrownBy(call)).toMatchObject({
        code: "BUFFER_CHANGED",
        message: expect.stringContaining(`top.b${i}`),
      });
    }
  };
  buffer.resize(128);
  expectRefused(0);
  buffer.resize(32);
  [0, 1].forEach(expectRefused);
  buffer.resize(64);
  states[0].restore(images[0]);
  expect(views[0][63]).toBe(7);
  structuredClone(buffer, { transfer: [buffer] });
  [0, 1].forEach(expectRefused);
  expect(thrownBy(() => new TrackedBuffer(top, "late", views[0]))).toMatchObject({
    code: "BUFFER_CHANGED",
  });
});

test("another length, source or line size is refused", () => {
  const { shape } = new TrackedBuffer(null, "b", new Uint8Array(8)).capture();
  const longer = new TrackedBuffer(null, "b", new Uint8Array(16));
  expect(() => longer.rebuild(shape)).toThrow("b is 16 bytes here but 8 bytes in the checkpoint");
  for (const [source, options] of [
    [[1, 2], {}],
    [new Uint8Array(8), { lineSize: 3 }],
    [new WebAssembly.Memory({ initial: 1 }), { lineSize: 2 * PAGE }],
  ]) {
    expect(thrownBy(() => new TrackedBuffer(null, "b", source, options))).toMatchObject({
      code: "BAD_OPTION",
    });
  }
});
