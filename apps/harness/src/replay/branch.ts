import type { DebugPort } from "../debug-port.js";
import type { InputEntry } from "../devices/input-log.js";

/** A change made from outside the guest. An address is physical. */
export type Change =
  | {
      readonly kind: "register" | "csr";
      readonly hart: number;
      readonly index: number;
      /** Unsigned. */
      readonly value: bigint;
    }
  | { readonly kind: "memory"; readonly address: number; readonly bytes: Uint8Array };

/** A change, made again whenever a replay arrives at its count. */
export type Edit = Change & {
  readonly instructions: number;
  /** How many entries the input log had. Later ones at the same count must not wake a hart before it. */
  readonly inputs?: number;
};

/** One way that a run went. */
export interface ReplayBranch {
  /** Its place in the order of creation, from 0. */
  readonly id: number;
  /** The id of the branch that it leaves. Branch 0 has none. */
  readonly parent: number | undefined;
  /** The count at which it leaves its parent. */
  readonly from: number;
  /** The furthest count that it has reached. */
  readonly end: number;
  /** What started it, in a few words for a person to read. */
  readonly cause: string;
}

/**
 * All that it takes to run a branch again from the start of history: its edits and input begin with
 * its ancestors'. Its state at a count is the one after every edit at that count.
 */
export interface Branch extends ReplayBranch {
  end: number;
  readonly edits: Edit[];
  input: readonly InputEntry[];
  /** How many bytes of its console output have been delivered. */
  delivered: number;
}

/** Gives false, and changes nothing, for memory that cannot be poked. */
export function applyChange(port: DebugPort, change: Change): boolean {
  if (change.kind === "memory") return port.poke(change.address, change.bytes);
  port.open(() => {
    // The user changes the registers that were shown, which are the settled ones.
    port.settle();
    if (change.kind === "csr") port.writeCsr(change.hart, change.index, change.value);
    else port.writeRegister(change.hart, change.index, change.value);
  });
  return true;
}

/** The branch on which `branch`'s state at a count came about: itself, or an ancestor. */
export function findOwner(branches: readonly Branch[], branch: Branch, count: number): Branch {
  while (count < branch.from && branch.parent !== undefined) branch = branches[branch.parent];
  return branch;
}
