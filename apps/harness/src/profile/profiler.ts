import { checkOptions, type Image, TickbackError } from "@tickback/archdata";
import { StateSet } from "@tickback/checkpoint-core";
import {
  type CheckpointStorage,
  type PersistentCheckpointer,
  StorageError,
  type StoredCheckpoint,
  StoredHistory,
  type StoredHistoryOptions,
} from "@tickback/checkpoint-storage";
import type { Machine } from "../machine.js";
import { buildMachine } from "../runs/build-machine.js";
import { isDamage, readRunDescription } from "../runs/run-inspection.js";
import { openCheckpointer } from "../runs/stored-run.js";
import { FunctionTable } from "./function-table.js";
import { addCount, Tally } from "../translation/tally.js";

/** Instructions between two calls of `onProgress`. */
const SLICE = 2 ** 21;

/** What ran between two checkpoints, over all harts. The counts of each map add up to `instructions`. */
export interface IntervalProfile {
  /** How many ran in all. */
  readonly instructions: number;
  /** How often the instruction at each virtual address ran. The upper half of RV64 is negative. */
  readonly addresses: ReadonlyMap<number, number>;
  /** Functions of one name are one entry. Code outside any function is under "(unknown)". */
  readonly functions: ReadonlyMap<string, number>;
  /** By kind of instruction, such as "load" or "branch". */
  readonly mix: ReadonlyMap<string, number>;
}

/** The settings of `Profiler.profile`. */
export interface ProfileOptions {
  /**
   * Is given the instructions so far, every two million or so. The replay waits for it, so it may
   * yield to the event loop, or throw to end the replay.
   */
  readonly onProgress?: (instructions: number) => void | Promise<void>;
}

/** An interval could not be profiled. The profiler is still good for others. */
export class ProfileError extends TickbackError<"BAD_INTERVAL" | "BUSY" | "DAMAGED" | "DIVERGED"> {
  /** The name of the class. */
  override readonly name: string = "ProfileError";
  /** The checkpoint that is damaged, or else the one that was to be reached. */
  readonly checkpointId: number;

  constructor(
    code: ProfileError["code"],
    checkpointId: number,
    message: string,
    options?: ErrorOptions,
  ) {
    super(code, message, options);
    this.checkpointId = checkpointId;
  }
}

/**
 * Replays intervals of a stored run, one at a time, and counts every instruction. It keeps one
 * machine, so an interval near the last one reads only the lines that differ.
 */
export class Profiler {
  readonly #machine: Machine;
  readonly #checkpointer: PersistentCheckpointer;
  readonly #states: StateSet;
  readonly #functions: FunctionTable;
  readonly #tally = new Tally();
  #isBusy = false;

  private constructor(machine: Machine, checkpointer: PersistentCheckpointer) {
    this.#machine = machine;
    this.#checkpointer = checkpointer;
    this.#states = new StateSet(machine.root);
    this.#functions = new FunctionTable(machine.program.symbols);
    machine.countInto(this.#tally);
  }

  /** Opens the run in a storage, and writes nothing. If it fails, the storage is still the caller's to close. */
  static async open(
    storage: CheckpointStorage,
    options: Pick<StoredHistoryOptions, "onRepair"> = {},
  ): Promise<Profiler> {
    checkOptions(options, ["onRepair"], "Profiler.open");
    const description = await readRunDescription(await StoredHistory.open(storage, options));
    if (!description) throw new StorageError("NOT_FOUND", "the store holds no run of this machine");
    const machine = buildMachine(description);
    return new Profiler(
      machine,
      await openCheckpointer(storage, machine, {}, undefined, options.onRepair),
    );
  }

  /** The checkpoint with this id, if the store had it when it was opened. */
  findCheckpoint(id: number): StoredCheckpoint | undefined {
    return this.#checkpointer.findCheckpoint(id);
  }

  /**
   * Runs from the checkpoint `from` to its descendant `to`, and fails with `DIVERGED` unless that
   * gives the state of `to`.
   */
  async profile(from: number, to: number, options: ProfileOptions = {}): Promise<IntervalProfile> {
    checkOptions(options, ["onProgress"], "Profiler.profile");
    if (this.#isBusy)
      throw new ProfileError("BUSY", to, "a replay is under way; await it before the next");
    this.#isBusy = true;
    const machine = this.#machine;
    let goal: Image[] | undefined;
    try {
      // Only the later checkpoint knows the input that arrived on the way to it.
      await this.#load(to);
      const { inputLog, instructions: end } = machine;
      goal = this.#states.capture();
      await this.#load(from);
      machine.inputLog = inputLog;
      const start = machine.instructions;
      if (end < start) {
        const message = `cannot replay from #${from}, at instruction ${start}, back to #${to}, at ${end}`;
        throw new ProfileError("BAD_INTERVAL", to, message);
      }
      this.#tally.clear();
      while (machine.instructions < end) {
        const { reason } = machine.run(Math.min(SLICE, end - machine.instructions));
        this.#tally.collect();
        await options.onProgress?.(machine.instructions - start);
        if (reason !== "limit") break;
      }
      const fault = this.#findFault(goal, end);
      if (fault === undefined) return this.#summarize(end - start);
      const message = `the replay from checkpoint #${from} does not end in the state of #${to}: ${fault}`;
      throw new ProfileError("DIVERGED", to, message);
    } finally {
      this.#isBusy = false;
      if (goal) this.#states.release(goal);
    }
  }

  /** Closes the storage too. */
  close(): Promise<void> {
    return this.#checkpointer.close();
  }

  async #load(id: number): Promise<void> {
    try {
      await this.#checkpointer.loadCheckpoint(id);
    } catch (cause) {
      throw isDamage(cause) ? new ProfileError("DAMAGED", id, cause.message, { cause }) : cause;
    }
  }

  /** Why the machine is not at `goal`, if it is not. */
  #findFault(goal: readonly Image[], end: number): string | undefined {
    const machine = this.#machine;
    if (machine.instructions < end) {
      return `the guest stops at instruction ${machine.instructions}, short of ${end}`;
    }
    const paths = this.#compare(goal);
    if (paths.length === 0) return undefined;
    // A guest that was saved stuck had tried one more instruction, which may have drained its stores.
    machine.run(1);
    if (this.#compare(goal).length === 0) return undefined;
    return `at instruction ${end}, they differ in ${paths.join(", ")}`;
  }

  /** The paths of the state that differs from `goal`. */
  #compare(goal: readonly Image[]): string[] {
    const now = this.#states.capture();
    try {
      return [...new Set(this.#states.compare(goal, now).map(({ path }) => path))];
    } finally {
      this.#states.release(now);
    }
  }

  #summarize(instructions: number): IntervalProfile {
    const addresses = new Map(this.#tally.addresses);
    const functions = new Map<string, number>();
    for (const [pc, count] of addresses) addCount(functions, this.#functions.nameAt(pc), count);
    return { instructions, addresses, functions, mix: new Map(this.#tally.kinds) };
  }
}
