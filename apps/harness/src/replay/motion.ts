/** A point in a replay's history. A branch shares its parent's history up to where it starts. */
export interface Position {
  /** The id of a branch. */
  readonly branch: number;
  /** The count, from the program's start. */
  readonly instructions: number;
}

/** Bytes to watch, and for which accesses: "access" is both kinds. */
export interface Watchpoint {
  /** The accesses that stop a motion. */
  readonly kind: "read" | "write" | "access";
  /** The virtual address of the first byte. */
  readonly address: number;
  /** How many bytes. */
  readonly size: number;
}

/** Instructions of one hart at which a run ends. */
export interface Goal {
  readonly hart: number;
  /** Where to ask. Without these, it is asked at every instruction of the hart. */
  readonly addresses?: ReadonlySet<number>;
  /** Must be pure. `register` gives an integer register as an address. */
  accepts(pc: number, register: (n: number) => number): boolean;
}

/** Why a motion stopped. */
export type ReplayStop =
  | {
      /** It has more to do: advance it again. */
      readonly reason: "budget";
    }
  | {
      /** It has made its step, or reached its position. */
      readonly reason: "arrived";
    }
  | {
      /** It has met the start of history. */
      readonly reason: "start";
    }
  | {
      /** The next instruction has a breakpoint. */
      readonly reason: "breakpoint";
      /** The hart that is about to run it. */
      readonly hart: number;
    }
  | {
      /** An instruction accesses watched bytes. */
      readonly reason: "watchpoint";
      /** The hart that makes the access. */
      readonly hart: number;
      /** The kind of the watchpoint. */
      readonly kind: Watchpoint["kind"];
      /** The first watched byte that it touches. */
      readonly address: number;
    }
  | {
      /** The guest has exited. */
      readonly reason: "exit";
      /** The status that it gave. */
      readonly exitCode: number;
    }
  | {
      /** The guest cannot go on, unless the machine's `wantsInput` is true and input comes. */
      readonly reason: "stuck";
      /** Why, in a sentence. */
      readonly message: string;
      /** The instruction that cannot run. */
      readonly pc: number;
      /** The hart that is stuck. */
      readonly hart: number;
    };

/** A move through history, done in slices. Dropping it after "budget" leaves a valid position. */
export interface Motion {
  /** Runs about `budget` instructions. Once it has ended, it gives the same stop again. */
  advance(budget: number): ReplayStop;
}

export const BUDGET: ReplayStop = { reason: "budget" };
export const ARRIVED: ReplayStop = { reason: "arrived" };
export const START: ReplayStop = { reason: "start" };
