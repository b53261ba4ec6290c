import { checkChanges, thrownBy } from "@tickback/test-kit";
import { describe, expect, test } from "vitest";
import { reportedChanges, TrackedBuffer } from "../index.js";

const TARGETS = {
  "an unaligned array": () => new Uint8Array(new ArrayBuffer(150_020), 13, 150_001),
  "a Wasm memory": () => new WebAssembly.Memory({ initial: 2 }),
};
const track = (target, changes, random) =>
  new TrackedBuffer(null, "b", target, { changes, lineSize: random.pick([256, 4096, 16384]) });

describe.each(Object.keys(TARGETS))("%s agrees with full copies", (name) => {
  test("by comparing", () => {
    checkChanges(undefined, { seed: 1, target: TARGETS[name](), track });
  });

  test.each([false, true])("from reports, with audit %s", (audit) => {
    for (let seed = 0; seed < (audit ? 1 : 4); seed++) {
      const [changes, target] = [reportedChanges({ audit }), TARGETS[name]()];
      const reporter = changes.reporterFor(target);
      checkChanges(changes, { seed, target, track, onWrite: (at, n) => reporter.mark(at, n) });
    }
  });

  test("but not if reports are left out", () => {
    const [changes, target] = [reportedChanges(), TARGETS[name]()];
    changes.reporterFor(target);
    expect(() => checkChanges(changes, { seed: 1, target, track })).toThrow("wrong bytes");
  });
});

test("bytes that no reporter covers are compared, and reporters may overlap", () => {
  const [changes, target] = [reportedChanges(), TARGETS["an unaligned array"]()];
  const parts = [
    [5001, 70_000],
    [60_000, 90_003],
    [120_000, 140_000],
  ].map(([start, end]) => ({ start, end, to: changes.reporterFor(target.subarray(start, end)) }));
  const onWrite = (at, length) => {
    for (const { start, end, to } of parts) {
      const [from, until] = [Math.max(at, start), Math.min(at + length, end)];
      if (from < until) to.mark(from - start, until - from);
    }
  };
  checkChanges(changes, { seed: 2, target, track, onWrite });
});

function reported(options) {
  const [changes, bytes] = [reportedChanges(options), new Uint8Array(40_000)];
  const reporter = changes.reporterFor(bytes);
  const state = new TrackedBuffer(null, "ram", bytes, { changes });
  return { bytes, reporter, state, first: state.capture() };
}

test("only marked pages are looked at, a false mark stores nothing, and a miss can be found", () => {
  const { bytes, reporter, state, first } = reported();
  bytes[4095] = bytes[4096] = bytes[30_000] = 1;
  reporter.mark(4095, 1);
  reporter.mark(4095, 2);
  reporter.mark(20_000, 100);
  expect(state.findMissedChanges()).toEqual([
    { property: "", offset: 30_000, size: 1, isUnreported: true },
  ]);
  expect([...state.capture().lines(first)]).toEqual([0, 1]);
});

test("a reporter that comes late misses nothing that was written before it", () => {
  const [changes, bytes] = [reportedChanges(), new Uint8Array(40_000)];
  const state = new TrackedBuffer(null, "ram", bytes, { changes });
  const first = state.capture();
  bytes[9000] = 1;
  expect(changes.reporterFor(bytes)).toBe(changes.reporterFor(bytes));
  expect([...state.capture().lines(first)]).toEqual([2]);
});

test("an audit names the bytes that were not reported, even beside others, and changes nothing", () => {
  const { bytes, reporter, state, first } = reported({ audit: true });
  bytes.fill(7, 0x2000, 0x2008);
  reporter.mark(0x2000, 4);
  for (const call of ["capture", "restore", "restoreWithUndo"]) {
    expect(thrownBy(() => state[call](first))).toMatchObject({
      name: "StateMismatchError",
      code: "UNREPORTED_WRITE",
      message: expect.stringMatching(/^ram: 4 bytes at 0x2004 changed without a report/),
    });
  }
  reporter.mark(0x2004, 4);
  expect(state.compare(first, state.capture())).toEqual([{ offset: 0x2000, size: 8 }]);
});

test("a watcher that fails loses no mark, and learns of full comparisons and of the last release", () => {
  const [bytes, calls] = [new Uint8Array(40_000), []];
  let take = () => true;
  const watcher = {
    take: (_, mark) => take(mark),
    compared: (numBytes) => calls.push(numBytes),
    close: () => calls.push("close"),
  };
  const state = new TrackedBuffer(null, "b", bytes, { changes: { watch: () => watcher } });
  bytes[0] = 1;
  const images = [state.capture()];
  bytes[5000] = bytes[9000] = 1;
  take = (mark) => (mark(5000, 1), mark(NaN, 1));
  expect(thrownBy(() => state.capture())).toMatchObject({ code: "BAD_OPTION" });
  take = () => true;
  images.push(state.capture(), state.capture());
  expect([...images[2].lines()]).toEqual([0, 1, 2]);
  for (const image of images) state.release(image);
  expect(calls).toEqual([4096, 8192, "close"]);
});

test("a load that fails after it has taken the marks loses none", () => {
  const [changes, memory] = [reportedChanges(), new WebAssembly.Memory({ initial: 1, maximum: 1 })];
  const reporter = changes.reporterFor(memory);
  const state = new TrackedBuffer(null, "b", memory, { changes });
  const first = state.capture();
  const tooLarge = state.rebuild({ ...first.shape, size: String(2 ** 17) }).finish();
  new Uint8Array(memory.buffer)[9000] = 1;
  reporter.mark(9000, 1);
  expect(thrownBy(() => state.restoreWithUndo(tooLarge))).toMatchObject({ code: "CANNOT_GROW" });
  expect(state.heldBytes).toBe(0);
  expect(state.compare(first, state.capture())).toEqual([{ offset: 9000, size: 1 }]);
});

test("a mark outside the array, and a wrong option, are refused", () => {
  const { reporter } = reported();
  reporter.mark(0, 1);
  for (const range of [[-1, 1], [40_000, 1], [0, 40_001], [2 ** 32, 1], [0.5, 1], [0], [0n, 1]]) {
    expect(thrownBy(() => reporter.mark(...range))).toMatchObject({ code: "OUT_OF_RANGE" });
  }
  for (const call of [
    () => reportedChanges({ audit: 1 }),
    () => reportedChanges({ adit: true }),
    () => reportedChanges().reporterFor([1]),
    () => new TrackedBuffer(null, "b", new Uint8Array(1), { changes: reportedChanges }),
    () => new TrackedBuffer(null, "b", new Uint8Array(1), { changes: { watch() {} } }),
  ]) {
    expect(thrownBy(call)).toMatchObject({ code: "BAD_OPTION" });
  }
});
