import { strictEqual } from "node:assert";
import { ArchData, Segment } from "@tickback/archdata";
import { RegisterSet } from "@tickback/registers";
import { interleave, type Row, type Settings, timeEach } from "../measurement.js";

const COUNT = 16;
const MASK = 0x0fff_ff0f;
const WIDE_MASK = 0x0fff_ffff_ffff_ff0fn;

export function measure({ rounds, isShort }: Settings): Row[] {
  const operations = isShort ? 2 ** 12 : 2 ** 20;
  const { registers } = new RegisterSet(null, "registers", {
    words: { size: 4, count: COUNT, writeMask: MASK },
    doubles: { size: 8, count: COUNT, writeMask: WIDE_MASK },
  });
  const [words, doubles] = [[...registers.words], [...registers.doubles]];
  const data = new ArchData(null, "segments", { fill: 0 });
  const [wordSegments, doubleSegments] = [4, 8].map((size) =>
    Array.from({ length: COUNT }, (_, i) => new Segment(data, `s${size}-${i}`, { size })),
  );
  data.layout();
  // A prime number of values, so that each register gets all of them.
  const values = Array.from({ length: 251 }, (_, i) =>
    BigInt.asUintN(64, BigInt(i + 1) * 0x9e37_79b9_7f4a_7c15n),
  );
  let sum = 0;
  let last = 0n;

  // Each loop is written out, so that each call site sees one class, as it does in a simulator.
  const row = (work: string, floor: string, plain: () => void, subject: () => void): Row =>
    interleave({ work, floor: `a Segment's ${floor}`, target: 1.5 }, rounds, {
      floor: () => timeEach(operations, plain),
      subject: () => timeEach(operations, subject),
    });
  const rows = [
    row(
      "A 32-bit register's write under a mask",
      "write",
      () => {
        for (let i = 0; i < operations; i++)
          wordSegments[i % COUNT].writeUint32(Math.imul(i, 0x9e3779b1));
      },
      () => {
        for (let i = 0; i < operations; i++) words[i % COUNT].write(Math.imul(i, 0x9e3779b1));
      },
    ),
    row(
      "A 32-bit register's read",
      "read",
      () => {
        let all = 0;
        for (let i = 0; i < operations; i++)
          all = (all + (wordSegments[i % COUNT].readUint32() & MASK)) | 0;
        sum = all;
      },
      () => {
        let all = 0;
        for (let i = 0; i < operations; i++) all = (all + (words[i % COUNT].read() & MASK)) | 0;
        strictEqual(all, sum);
      },
    ),
    row(
      "A 64-bit register's write under a mask",
      "write",
      () => {
        for (let i = 0; i < operations; i++)
          doubleSegments[i % COUNT].writeBigUint64(values[i % values.length]);
      },
      () => {
        for (let i = 0; i < operations; i++) doubles[i % COUNT].write(values[i % values.length]);
      },
    ),
    row(
      "A 64-bit register's read",
      "read",
      () => {
        for (let i = 0; i < operations; i++) last = doubleSegments[i % COUNT].readBigUint64();
      },
      () => {
        for (let i = 0; i < operations; i++) last = doubles[i % COUNT].read();
      },
    ),
  ];
  strictEqual(last, doubles[COUNT - 1].peek());
  for (let i = 0; i < COUNT; i++) {
    strictEqual(words[i].read(), wordSegments[i].readUint32() & MASK);
    strictEqual(doubles[i].read(), doubleSegments[i].readBigUint64() & WIDE_MASK);
  }
  return rows;
}
