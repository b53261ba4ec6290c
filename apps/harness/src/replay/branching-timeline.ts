import type { Machine, MachineStop } from "../machine.js";
import { applyChange, type Branch, type Change, findOwner } from "./branch.js";
import { type Checkpoint, CheckpointSet } from "./checkpoint-set.js";
import { ARRIVED, BUDGET, type ReplayStop } from "./motion.js";
import { type Lookout, Probe } from "./probe.js";
import type { Progress } from "./progress.js";

/** Instructions between checkpoints on a run: a few milliseconds to replay, and little to take. */
export const INTERVAL = 2 ** 20;
/** A replay this short costs about as much as a load, so no checkpoint is put within it. */
const NEAR = 512;

/**
 * A machine and its branches. Between calls the machine is in the state that a plain run to its
 * count leaves, with the branch's input and edits: that is what makes every route agree.
 */
export class BranchingTimeline {
  readonly machine: Machine;
  readonly progress: Progress;
  readonly branches: Branch[];
  readonly checkpoints: CheckpointSet;
  branch: Branch;
  /** Changes whenever the machine's state may have. */
  version = 0;
  /** The instructions that may still run in this slice. */
  fuel = 0;
  /** Whether this slice ends when every hart waits at the end of the branch. */
  pausesWhenIdle = false;
  readonly #probe: Probe;

  constructor(machine: Machine, progress: Progress, memoryBudget: number) {
    const { instructions: from, inputLog: input, debugPort } = machine;
    this.machine = machine;
    this.progress = progress;
    const start = { id: 0, parent: undefined, from, end: from, cause: "start" };
    this.branch = { ...start, edits: [], input, delivered: 0 };
    this.branches = [this.branch];
    this.checkpoints = new CheckpointSet(
      [machine.root, progress.root],
      this.branches,
      memoryBudget,
    );
    this.#probe = new Probe(debugPort);
    debugPort.output.filter = (bytes) => this.#keepFresh(bytes);
  }

  get now(): number {
    return this.machine.instructions;
  }

  get start(): number {
    return this.branches[0].from;
  }

  get owner(): Branch {
    return findOwner(this.branches, this.branch, this.now);
  }

  /** In the past there is nothing to wait for: what came next is known. */
  get idleSeconds(): number | undefined {
    return this.now === this.branch.end ? this.machine.idleSeconds : undefined;
  }

  /** Loads a capture that lies on the way of `branch`. */
  load(branch: Branch, capture: number): void {
    this.checkpoints.load(capture);
    this.adopt(branch);
  }

  /** Takes the live state, which was just loaded, for a position on `branch`. */
  adopt(branch: Branch): void {
    this.#enter(branch);
    this.#arrive();
  }

  /** Calls `use` with the machine exactly as a checkpoint holds it, and comes back. */
  visit<T>({ capture }: Checkpoint, use: () => T): T {
    const here = this.checkpoints.capture();
    try {
      this.checkpoints.load(capture);
      return use();
    } finally {
      this.checkpoints.load(here);
      this.checkpoints.release(here);
    }
  }

  /** Takes an automatic checkpoint, unless there is one here. */
  mark(focus: number): void {
    if (this.checkpoints.nearest(this.branch, this.now).instructions === this.now) return;
    this.checkpoints.add(this.owner, this.now);
    this.checkpoints.thin(this.branch, focus);
  }

  /**
   * Goes towards a position while the fuel lasts. Each checkpoint on the way is half as far from it
   * as the last, so going back n instructions from there replays about n.
   */
  seek(branch: Branch, target: number): ReplayStop {
    const base = this.checkpoints.nearest(branch, target);
    const { now } = this;
    const isOnTheWay = findOwner(this.branches, branch, now) === this.owner;
    if (isOnTheWay && base.instructions <= now && now <= target) this.#enter(branch);
    else this.load(branch, base.capture);
    while (this.now < target) {
      const left = target - this.now;
      const rung = left <= NEAR ? target : target - 2 ** Math.floor(Math.log2(left / 2));
      const stop = this.runTo(rung, undefined, target);
      if (stop !== ARRIVED && this.now < target) return stop;
      if (rung < target) this.mark(target);
    }
    return ARRIVED;
  }

  /** Runs on to `limit`, or until the lookout halts it; both give "arrived". */
  runTo(limit: number, lookout?: Lookout, focus?: number): ReplayStop {
    const { machine, branch } = this;
    const { debugPort } = machine;
    if (this.pausesWhenIdle && this.idleSeconds === Infinity) return BUDGET;
    do {
      if (this.fuel <= 0) return BUDGET;
      const from = this.now;
      const last = this.checkpoints.nearest(branch, from).instructions;
      const due = Math.max(last + INTERVAL, from + 1);
      const edit = branch.edits[this.progress.numEdits]?.instructions ?? Infinity;
      const present = this.pausesWhenIdle && from < branch.end ? branch.end : Infinity;
      const count = Math.min(limit, due, edit, present, from + this.fuel) - from;
      const pauseWhenIdle = this.pausesWhenIdle && from === branch.end;
      const run = (): MachineStop => machine.run(count, { pauseWhenIdle });
      let stop;
      try {
        stop = lookout ? this.#probe.during(lookout, run) : run();
      } finally {
        this.fuel -= this.now - from;
        this.#arrive();
      }
      if (stop.reason === "exit") return stop;
      if (stop.reason === "stuck") {
        const hart = debugPort.currentHart;
        this.#unsettle();
        return { ...stop, hart };
      }
      if (debugPort.hasHalted) {
        if (debugPort.hasSettled) this.#unsettle();
        return ARRIVED;
      }
      if (this.now === due) this.mark(focus ?? due);
      if (this.pausesWhenIdle && this.now < limit && this.idleSeconds !== undefined) return BUDGET;
    } while (this.now < limit);
    return ARRIVED;
  }

  /** Gives false, and changes nothing, if the machine refuses the change. */
  edit(change: Change, cause: string): boolean {
    if (!applyChange(this.machine.debugPort, change)) return false;
    this.forkIfPast(cause);
    const { edits, input } = this.branch;
    const edit = { ...change, instructions: this.now, inputs: input.length };
    this.progress.numEdits = edits.push(edit);
    for (const { id } of this.checkpoints.at(this.branch, this.now)) {
      if (id !== 0) this.checkpoints.delete(id);
    }
    this.version++;
    return true;
  }

  sendInput(bytes: Uint8Array): void {
    this.forkIfPast("input");
    this.machine.sendInput(bytes);
    this.branch.input = this.machine.inputLog;
    this.version++;
  }

  endInput(): void {
    const { machine, branch } = this;
    // Only the machine knows whether a read waits, and a call that logs nothing starts no branch.
    const before = machine.inputLog;
    machine.endInput();
    if (machine.inputLog === before) return;
    machine.inputLog = branch.input;
    this.forkIfPast("end of input");
    machine.endInput();
    this.branch.input = machine.inputLog;
    this.version++;
  }

  dispose(): void {
    this.checkpoints.dispose();
    this.#probe.dispose();
    this.machine.debugPort.output.filter = undefined;
  }

  /** The end of a branch is past too once a branch or one of the user's checkpoints stands on it. */
  forkIfPast(cause: string): void {
    const { now, branch, owner } = this;
    const isPast =
      now < branch.end ||
      this.branches.some(({ parent, from }) => parent === branch.id && from === now) ||
      this.checkpoints.at(branch, now).some(({ label }) => label !== undefined);
    if (!isPast) return;
    const fork: Branch = {
      id: this.branches.length,
      parent: owner.id,
      from: now,
      end: now,
      cause,
      edits: branch.edits.slice(0, this.progress.numEdits),
      input: Object.freeze(branch.input.filter(({ instructions }) => instructions <= now)),
      delivered: this.progress.printed,
    };
    this.branches.push(fork);
    this.#enter(fork);
  }

  #enter(branch: Branch): void {
    if (branch !== this.branch) this.version++;
    this.branch = branch;
    this.machine.inputLog = branch.input;
  }

  #arrive(): void {
    const { machine, branch, progress, now } = this;
    this.version++;
    branch.end = Math.max(branch.end, now);
    while (branch.edits[progress.numEdits]?.instructions === now) {
      const edit = branch.edits[progress.numEdits++];
      if (edit.inputs !== undefined && branch.input[edit.inputs]?.instructions === now) {
        machine.inputLog = branch.input.slice(0, edit.inputs);
      }
      applyChange(machine.debugPort, edit);
      machine.inputLog = branch.input;
    }
  }

  /** Undoes what the machine did for an instruction that then did not run. */
  #unsettle(): void {
    const { now, branch } = this;
    this.load(branch, this.checkpoints.nearest(branch, now).capture);
    this.fuel = Infinity;
    this.pausesWhenIdle = false;
    this.seek(branch, now);
    this.fuel = 0;
  }

  #keepFresh(bytes: Uint8Array): Uint8Array {
    const { branch, progress } = this;
    const known = branch.delivered - progress.printed;
    progress.print(bytes);
    branch.delivered = Math.max(branch.delivered, progress.printed);
    return bytes.subarray(Math.max(0, known));
  }
}
