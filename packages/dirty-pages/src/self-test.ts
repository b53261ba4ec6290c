import { closeSync, openSync, readSync } from "node:fs";
import { type Kernel, Refusal } from "./kernel.js";

const PAGES = 64;
/** The first half is touched before it is protected, and the second half is not. */
const STORED = [3, 40];
const READ_INTO = [9, 50];

/**
 * Throws a `Refusal` unless scans list just the pages that stores and system calls write. A sandbox
 * that emulates the kernel may accept every call and report nothing.
 */
export function proveTracking(kernel: Kernel): void {
  const { pageBytes } = kernel;
  // A resizable buffer gets a mapping of its own. Reused memory may still be another thread's to track.
  const maxByteLength = (PAGES + 1) * pageBytes;
  const buffer = new Uint8Array(new ArrayBuffer(maxByteLength, { maxByteLength }));
  const skipped = (pageBytes - (kernel.addressOf(buffer) % pageBytes)) % pageBytes;
  const bytes = buffer
    .subarray(skipped, skipped + PAGES * pageBytes)
    .fill(1, 0, (PAGES / 2) * pageBytes);
  const [start, end] = [kernel.addressOf(bytes), kernel.addressOf(bytes) + bytes.length];
  const written = (): string => {
    const pages: number[] = [];
    kernel.scan(start, end, (from, to) => {
      for (; from < to; from += pageBytes) pages.push((from - start) / pageBytes);
    });
    return pages.join(", ");
  };
  const zeros = openSync("/dev/zero", "r");
  try {
    kernel.register(start, end);
    written();
    // Twice, since a scan must also protect again what it lists.
    for (let round = 0; round < 2; round++) {
      for (const page of STORED) bytes[page * pageBytes + 5]++;
      for (const page of READ_INTO) readSync(zeros, bytes, page * pageBytes, 8, null);
      const expected = [...STORED, ...READ_INTO].sort((a, b) => a - b).join(", ");
      const found = written();
      if (found === expected) continue;
      throw new Refusal(
        `in a trial, pages ${expected} were written, and the kernel listed ${found || "none"}`,
      );
    }
  } finally {
    closeSync(zeros);
    kernel.unregister(start, end);
  }
}
