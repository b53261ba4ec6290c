import { spawnSync } from "node:child_process";
import { TrackedBuffer } from "@tickback/archdata";
import { describe, expect, test } from "vitest";
import { kernelChanges } from "./index.js";
import { openKernel, Refusal } from "./kernel.js";
import { PageTracker } from "./page-tracker.js";
import { PageWatcher } from "./page-watcher.js";
import { proveTracking } from "./self-test.js";

const PAGE = 4096;
const { unavailable } = kernelChanges();

/** Memory that no tracker of an earlier test can still have registered. */
const freshPages = (count) =>
  new Uint8Array(new ArrayBuffer(count * PAGE, { maxByteLength: count * PAGE }));

/** The bytes that a watcher marks, or `undefined` if it asks for a comparison. */
function take(watcher, bytes) {
  const marks = [];
  if (!watcher.take(bytes, (offset, length) => marks.push([offset, length]))) return undefined;
  return {
    has: (at) => marks.some(([offset, length]) => offset <= at && at < offset + length),
    total: marks.reduce((sum, [, length]) => sum + length, 0),
  };
}

test("where the kernel cannot be used, a buffer is compared, and the reason is given", () => {
  const watcher = new PageWatcher("ram", "userfaultfd failed with EPERM");
  const bytes = new Uint8Array(64 * PAGE);
  const buffer = new TrackedBuffer(null, "ram", bytes, { changes: { watch: () => watcher } });
  const before = buffer.capture();
  bytes[70_000] = 1;
  expect(buffer.compare(before, buffer.capture())).toEqual([{ offset: 70_000, size: 1 }]);
  expect(watcher.reason).toBe("userfaultfd failed with EPERM");
});

describe.skipIf(unavailable)("with a kernel that tracks pages", () => {
  test("only the written pages and the two ends are marked, once", () => {
    const changes = kernelChanges();
    const [watcher, bytes] = [changes.watch("ram"), new Uint8Array(4000 * PAGE).subarray(100)];
    expect(take(watcher, bytes)).toBeUndefined();
    // More separate runs of pages than one scan lists.
    const written = Array.from({ length: 700 }, (_, i) => 5 * i * PAGE + 7);
    for (const at of written) bytes[at] = 1;
    const marks = take(watcher, bytes);
    expect(written.every(marks.has) && marks.has(bytes.length - 1)).toBe(true);
    expect(marks.total).toBeLessThanOrEqual(702 * PAGE);
    expect(take(watcher, bytes).total).toBeLessThan(2 * PAGE);
    expect(changes.status()).toEqual([{ path: "ram", method: "kernel" }]);
  });

  test("tracking goes on after the process has forked", () => {
    const [watcher, bytes] = [kernelChanges().watch("ram"), new Uint8Array(64 * PAGE).fill(1)];
    take(watcher, bytes);
    bytes[10 * PAGE] = 2;
    expect(spawnSync("true").status).toBe(0);
    bytes[20 * PAGE] = 2;
    const marks = take(watcher, bytes);
    expect([10, 20, 30].map((page) => marks.has(page * PAGE))).toEqual([true, true, false]);
  });

  test("a busy buffer is compared, and tracked again once it is quiet", () => {
    const changes = kernelChanges();
    const bytes = new Uint8Array(256 * PAGE);
    const buffer = new TrackedBuffer(null, "ram", bytes, { changes });
    buffer.capture();
    for (let value = 1; value < 5; value++) {
      bytes.fill(value);
      buffer.capture();
      expect(changes.status()).toEqual([
        { path: "ram", method: "compare", reason: expect.stringMatching(/100% of its pages/) },
      ]);
    }
    for (let i = 0; i < 3; i++) buffer.capture();
    expect(changes.status()).toEqual([{ path: "ram", method: "kernel" }]);
  });

  test("a small buffer, and one whose pages another tracker has, are compared", () => {
    const changes = kernelChanges();
    const [small, large] = [new Uint8Array(100), freshPages(64)];
    const other = openKernel();
    const owner = new PageWatcher("other", new PageTracker(other));
    take(owner, large);
    const watchers = [changes.watch("small"), changes.watch("large")];
    for (let i = 0; i < 2; i++) {
      expect([take(watchers[0], small), take(watchers[1], large)]).toEqual([undefined, undefined]);
    }
    expect(changes.status().map(({ reason }) => reason)).toEqual([
      "it has 100 bytes, which are quicker to compare",
      expect.stringMatching(/EBUSY; another thread/),
    ]);
    owner.close();
    other.close();
  });

  test("a scan that fails makes every watcher of those pages compare", () => {
    const kernel = openKernel();
    let fails = false;
    const scan = (start, end, visit) => {
      kernel.scan(start, end, fails ? () => {} : visit);
      if (fails) throw new Refusal("scanning its pages failed with ENOMEM");
    };
    const tracker = new PageTracker({ ...kernel, scan });
    const bytes = freshPages(64);
    const watchers = ["a", "b"].map((path) => new PageWatcher(path, tracker));
    for (const watcher of watchers) take(watcher, bytes);
    bytes[20 * PAGE] = 1;
    fails = true;
    expect(take(watchers[0], bytes)).toBeUndefined();
    fails = false;
    expect(take(watchers[1], bytes)).toBeUndefined();
    kernel.close();
  });

  test("the trial refuses a kernel that lists nothing, or that does not protect again", () => {
    const kernel = openKernel();
    expect(() => proveTracking({ ...kernel, scan() {} })).toThrow(/the kernel listed none/);
    let numScans = 0;
    const scan = (...args) => void (numScans++ < 2 && kernel.scan(...args));
    expect(() => proveTracking({ ...kernel, scan })).toThrow(/the kernel listed none/);
    expect(() => proveTracking(kernel)).not.toThrow();
    kernel.close();
  });
});
