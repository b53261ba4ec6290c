import { equal } from "node:assert/strict";
import { keepLast, rewindable } from "@tickback/adopt";
import { type Program, PROGRAMS } from "@tickback/programs";
import {
  bytesInUse,
  type Group,
  interleave,
  type Row,
  type Settings,
  summarize,
  timeEach,
} from "../measurement.js";

type Name = keyof typeof PROGRAMS;

/** What a checkpoint may cost, in frames of the program. A load may cost half as much again. */
const TARGETS: Partial<Record<Name, number>> = { jsnes: 0.5, "matter-js": 2.5, planck: 4 };
/** A turn is this many frames, and a load goes this far back, as rollback netcode does. */
const FRAMES = 8;

/** A copy without the functions, which `structuredClone` refuses. */
function withoutFunctions(root: object): object {
  const copies = new Map<object, Record<string, unknown>>([[root, {}]]);
  const copyOf = (value: unknown): unknown => {
    if (typeof value === "function") return null;
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
    if (!copies.has(value)) copies.set(value, Array.isArray(value) ? ([] as never) : {});
    return copies.get(value);
  };
  for (const [original, copy] of copies) {
    for (const [key, value] of Object.entries(original)) copy[key] = copyOf(value);
  }
  return copies.get(root)!;
}

function measureMemory(name: Name, program: Program, step: () => void, frames: number): Row {
  const before = bytesInUse();
  const history = rewindable(program.entries, program.options);
  for (let i = 0; i < frames; i++) {
    step();
    history.createCheckpoint();
  }
  const floor = history.totalMemoryUse;
  const subject = bytesInUse() - before;
  history.dispose();
  const goal = { work: `Real memory of ${frames} checkpoints of ${name}`, target: 1.25 };
  return summarize({ ...goal, floor: "totalMemoryUse" }, "bytes", [{ subject, floor }]);
}

function measure(name: Name, { rounds, isShort }: Settings): Row[] {
  const program = PROGRAMS[name]();
  let frame = 0;
  const step = (): void => program.step(frame++);
  const history = rewindable(program.entries, { ...program.options, retention: keepLast(60) });
  /** Runs a turn with `save` after each frame, and gives the mean time of `save` alone. */
  const afterFrames = (save: () => unknown): number => {
    let total = 0;
    for (let i = 0; i < FRAMES; i++) {
      step();
      total += timeEach(FRAMES, save);
    }
    return total;
  };
  const frames = (): number =>
    timeEach(FRAMES, () => {
      for (let i = 0; i < FRAMES; i++) step();
    });
  const checkpoints = (): number => afterFrames(() => history.createCheckpoint());
  const loads = (): number => {
    const [id, start] = [history.createCheckpoint(), frame];
    frames();
    const digest = program.digest();
    const time = timeEach(1, () => history.loadCheckpoint(id));
    frame = start;
    frames();
    equal(program.digest(), digest, `${name} went another way after a load`);
    return time;
  };
  for (let i = 0; i < (isShort ? 1 : 30); i++) checkpoints();
  for (let i = 0; i < (isShort ? 1 : 15); i++) loads();

  const target = TARGETS[name];
  const work = `Checkpoint ${name}`;
  const turns = isShort ? rounds : 4 * rounds;
  const load = { work: `Load ${name}`, floor: "one frame", target: target && 1.5 * target };
  const rows = [
    interleave({ work, floor: "one frame", target }, turns, {
      floor: frames,
      subject: checkpoints,
    }),
    interleave(load, turns, { floor: frames, subject: loads }),
  ];
  const clonable = withoutFunctions(program.entries);
  const peers = {
    structuredClone: () => structuredClone(clonable),
    "its own save": program.ownSave,
  };
  for (const [floor, save] of Object.entries(peers)) {
    if (!save) continue;
    const turn = (): number => timeEach(1, save);
    rows.push(interleave({ work, floor }, rounds, { floor: turn, subject: checkpoints }));
  }
  history.dispose();
  return [...rows, measureMemory(name, program, step, isShort ? 20 : 300)];
}

/** The group that measures one program from npm through `rewindable`. */
export function groupOf(name: Name): Group {
  return { measure: (settings) => measure(name, settings) };
}
