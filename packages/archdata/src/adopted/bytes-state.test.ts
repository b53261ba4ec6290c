import { Random, thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { BytesState } from "../index.js";

function holder(options = {}) {
  const box = { bytes: new Uint8Array(0) };
  const save = () => box.bytes;
  const restore = (bytes) => (box.bytes = bytes);
  return { box, state: new BytesState(null, "box", { kind: "box", save, restore, ...options }) };
}

test("bytes that grow and shrink come back, here and rebuilt elsewhere on the image before", () => {
  const random = new Random(1);
  const [a, b] = [holder(), holder()];
  const saved = [];
  let rebuilt;
  for (let step = 0; step < 60; step++) {
    const bytes = new Uint8Array(random.pick([0, 1, 4095, 4096, 4097, 9000, 12288]));
    bytes.set(a.box.bytes.subarray(0, bytes.length));
    bytes[random.below(bytes.length)] = step;
    a.box.bytes = bytes;
    const image = a.state.capture();
    const builder = b.state.rebuild(image.shape, rebuilt);
    const line = new Uint8Array(4096);
    for (const n of image.lines(saved.at(-1)?.image)) {
      if (image.hasLine(n)) builder.setLine(n, line.subarray(0, image.copyLine(n, line, 0)));
      else builder.removeLine(n);
    }
    b.state.restore((rebuilt = builder.finish()));
    expect(Buffer.compare(b.box.bytes, bytes)).toBe(0);
    saved.push({ image, bytes: bytes.slice() });
  }
  for (const { image, bytes } of saved) {
    a.box.bytes.fill(255);
    a.state.restore(image);
    expect(Buffer.compare(a.box.bytes, bytes)).toBe(0);
  }
});

test("images share unchanged lines, and differ in what changed and in their excess", () => {
  const { box, state } = holder();
  const meter = state.createMeter();
  box.bytes = Buffer.alloc(8192);
  const first = state.capture();
  box.bytes = Buffer.alloc(8200);
  box.bytes[5000] = box.bytes[8191] = 1;
  const second = state.capture();
  meter.add(first);
  meter.add(second);
  expect(meter.contentBytes).toBe(3 * 4096 + 8);
  expect(state.compare(first, second)).toEqual([
    { offset: 5000, size: 1 },
    { offset: 8191, size: 9 },
  ]);
  meter.remove(first);
  meter.remove(second);
  expect(meter.totalBytes).toBe(0);
});

test("another kind, another layout, a missing line and a released image are refused", () => {
  const { box, state } = holder();
  box.bytes = new Uint8Array(10);
  const image = state.capture();
  for (const rebuild of [
    () => holder({ kind: "crate" }).state.rebuild(image.shape),
    () => holder({ layout: { width: 2 } }).state.rebuild(image.shape),
    () => state.rebuild(image.shape).finish(),
  ]) {
    expect(thrownBy(rebuild)).toMatchObject({ code: "SHAPE" });
  }
  state.release(image);
  expect(thrownBy(() => state.restore(image))).toMatchObject({ code: "RELEASED_IMAGE" });
});
