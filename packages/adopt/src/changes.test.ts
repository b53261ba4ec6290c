import { TrackedObjects } from "@tickback/checkpoint-core";
import { checkChanges, thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { checkReplay, findHiddenState, MemoryStorage, reportedChanges } from "./index.js";
import { resumable, rewindable } from "./index.js";

class Emulator {
  ram = new Uint8Array(100_000);
  video = new Uint8Array(100_000);

  constructor(changes) {
    this.writes = changes.reporterFor(this.ram);
  }

  store(address, value) {
    this.ram[address] = value;
    this.writes.mark(address, 1);
  }
}

test.each([
  ["an array", () => new Uint8Array(new ArrayBuffer(110_000), 3)],
  ["a Wasm memory", () => new WebAssembly.Memory({ initial: 2 })],
])("%s that objects reach agrees with full copies, from reports", (_, make) => {
  for (let seed = 0; seed < 3; seed++) {
    const [changes, target] = [reportedChanges({ audit: seed === 0 }), make()];
    const reporter = changes.reporterFor(target);
    checkChanges(changes, {
      seed,
      target,
      track: (held, changes) => new TrackedObjects(null, "o", [{ held, reporter }], { changes }),
      onWrite: (offset, length) => reporter.mark(offset, length),
    });
  }
});

test("an array with a reporter is rewound by its reports, and another by comparing", () => {
  const changes = reportedChanges();
  const emulator = new Emulator(changes);
  const history = rewindable({ emulator }, { changes });
  emulator.store(5, 1);
  emulator.video[50_000] = emulator.ram[50_000] = 1;
  history.loadCheckpoint(0);
  expect([emulator.ram[5], emulator.video[50_000], emulator.ram[50_000]]).toEqual([0, 0, 1]);
});

test("the load of a small view is seen by a history of the whole array", () => {
  const changes = reportedChanges({ audit: true });
  const emulator = new Emulator(changes);
  const small = rewindable({ part: emulator.ram.subarray(8192, 8200) });
  emulator.store(8195, 9);
  const whole = rewindable({ emulator }, { changes });
  small.loadCheckpoint(0);
  expect(emulator.ram[8195]).toBe(0);
  whole.loadCheckpoint(0);
  expect(emulator.ram[8195]).toBe(9);
});

test("an audit and the replay check name the array and the offset of a write with no report", () => {
  const place = "program.state.emulator.ram";
  const audited = reportedChanges({ audit: true });
  const first = new Emulator(audited);
  const history = rewindable({ emulator: first }, { changes: audited });
  first.ram[0x3001] = 1;
  expect(thrownBy(() => history.createCheckpoint())).toMatchObject({
    code: "CAPTURE_FAILED",
    cause: { code: "UNREPORTED_WRITE" },
    message: expect.stringContaining(`${place}: 1 byte at 0x3001`),
  });
  expect(history.numCheckpoints).toBe(1);

  for (const watch of ["values", "everything"]) {
    const changes = reportedChanges();
    const emulator = new Emulator(changes);
    const checked = rewindable({ emulator }, { changes, watch });
    expect(checkReplay(checked, () => emulator.store(7, emulator.ram[7] + 1))).toBeUndefined();
    expect(checkReplay(checked, () => void (emulator.ram[0x3001] = 1)).message).toContain(
      `${place} changed at offset 0x3001 without a report`,
    );
  }
});

test("a reporter is not hidden state", () => {
  const changes = reportedChanges();
  const emulator = new Emulator(changes);
  const history = rewindable({ emulator }, { changes });
  expect(findHiddenState(history, () => emulator.store(9000, 1))).toEqual([]);
});

test("resumable saves from reports, and another history sees what its loads write", async () => {
  const storage = new MemoryStorage();
  const start = async () => {
    const changes = reportedChanges({ audit: true });
    const emulator = new Emulator(changes);
    const history = rewindable({ emulator }, { changes });
    return { emulator, history, saves: await resumable({ emulator }, storage, { changes }) };
  };
  const first = await start();
  first.emulator.store(10, 1);
  const id = await first.saves.createCheckpoint();
  first.emulator.store(90_000, 2);
  await first.saves.createCheckpoint();

  const { emulator, history, saves } = await start();
  const ends = () => [emulator.ram[10], emulator.ram[90_000]];
  expect(ends()).toEqual([1, 2]);
  history.loadCheckpoint(0);
  expect(ends()).toEqual([0, 0]);
  const empty = await saves.createCheckpoint();
  await saves.loadCheckpoint(id);
  expect(ends()).toEqual([1, 0]);
  await saves.loadCheckpoint(empty);
  expect(ends()).toEqual([0, 0]);
});

test("a wrong value for changes is refused even if no array is large", () => {
  expect(thrownBy(() => rewindable({ a: {} }, { changes: "kernel" }))).toMatchObject({
    code: "BAD_OPTION",
  });
});
