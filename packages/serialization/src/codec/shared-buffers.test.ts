import { readFileSync } from "node:fs";
import { decode } from "cbor2";
import fc from "fast-check";
import { expect, test } from "vitest";
import { restoreCheckpoint, saveCheckpointSync } from "../index.js";

const VIEWS = [
  (buffer) => buffer,
  (buffer) => new Uint8Array(buffer),
  (buffer) => new Uint16Array(buffer),
  (buffer) => new Float64Array(buffer),
  (buffer) => new BigInt64Array(buffer),
  (buffer) => new Uint16Array(buffer, 2, 1),
  (buffer) => new DataView(buffer),
  (buffer) => Buffer.from(buffer),
  (buffer) => Buffer.from(buffer, 1, 3),
];
const bufferOf = (value) => value.buffer ?? value;
const shapeOf = (values) =>
  values.map((value) => ({
    type: value.constructor.name,
    bytes: Buffer.from(bufferOf(value), value.byteOffset ?? 0, value.byteLength).toString("hex"),
    sameAs: values.indexOf(value),
    // A Buffer is saved apart from any bytes that it does not share.
    sharesWith:
      !Buffer.isBuffer(value) &&
      values.findIndex((other) => !Buffer.isBuffer(other) && bufferOf(other) === bufferOf(value)),
  }));

test("views that share buffers in any order are CBOR that cbor2 reads, and come back sharing", () => {
  const index = (length) => fc.nat(length - 1);
  const picks = fc.array(fc.tuple(index(3), index(VIEWS.length)), { maxLength: 8 });
  fc.assert(
    fc.property(picks, (pairs) => {
      const buffers = [8, 400, 20_000].map(
        (length) => Uint8Array.from({ length }, (_, i) => i % 101).buffer,
      );
      const made = buffers.map((buffer) => VIEWS.map((make) => make(buffer)));
      const values = pairs.map(([buffer, view]) => made[buffer][view]);
      const { bytes } = saveCheckpointSync(...values);
      expect(decode(bytes)[2]).toHaveLength(values.length);
      expect(shapeOf(restoreCheckpoint(bytes))).toEqual(shapeOf(values));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("an array and its buffer open from both forms, and are saved in the valid one", () => {
  const fixture = (name) =>
    new Uint8Array(readFileSync(new URL(`../../fixtures/${name}`, import.meta.url)));
  const [tagged, view] = [fixture("shared-buffer-tagged.bin"), fixture("shared-buffer-view.bin")];
  expect(() => decode(tagged)).toThrow();
  for (const bytes of [tagged, view]) {
    const [[array, buffer]] = restoreCheckpoint(bytes);
    expect(array).toEqual(Uint16Array.of(1, 2));
    expect(array.buffer).toBe(buffer);
    expect(saveCheckpointSync([array, buffer]).bytes).toEqual(view);
  }
});
