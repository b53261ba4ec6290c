import type { Image, State } from "@tickback/archdata";

/** A checkpoint whose images another checkpointer is using. */
export interface LentCheckpoint {
  /** The tick when it was taken. */
  readonly tick: number;
  /** Its label, if it has one. */
  readonly label: string | undefined;
  /** The state that it covers. */
  readonly states: readonly State[];
  /** One for each of `states`. They stay valid until `release`, even if the checkpoint is deleted. */
  readonly images: readonly Image[];
  /** Ends the loan. Call it once. */
  release(): void;
}

/** A history in memory whose branches a store can save, such as a `FastCheckpointer`. */
export interface BranchSource {
  /** The checkpoint that the live state descends from. */
  readonly currentId: number | undefined;
  /** Whether a checkpoint is live. */
  hasCheckpoint(id: number): boolean;
  /** The live ids from the head to `id`. */
  getCheckpointChain(id: number): number[];
  /** For the author of a checkpointer: gives the use of a checkpoint's images. */
  lendCheckpoint(id: number): LentCheckpoint;
}
