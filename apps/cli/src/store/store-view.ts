import { type CheckpointStorage, StorageError, StoredHistory } from "@tickback/checkpoint-storage";
import { findRunLabels, readRunDescription, type RunDescription } from "@tickback/harness";
import { CommandError } from "../command-error.js";
import { noticeRepairs } from "./repair-notice.js";
import { commandLine, formatLabel } from "./wording.js";

/** The history in a store, and what is known of the program that wrote it. */
export class StoreView {
  readonly location: string;
  readonly history: StoredHistory;
  /** Missing if another program wrote the store, or if no description of the run can be read. */
  readonly run: RunDescription | undefined;
  /** Why the run's description cannot be read, if there is one. */
  readonly runError: StorageError | undefined;
  readonly #runLabels: ReadonlyMap<number, string>;

  private constructor(
    location: string,
    history: StoredHistory,
    run: RunDescription | StorageError | undefined,
    runLabels: ReadonlyMap<number, string>,
  ) {
    this.location = location;
    this.history = history;
    if (run instanceof StorageError) this.runError = run;
    else this.run = run;
    this.#runLabels = runLabels;
  }

  static async open(location: string, storage: CheckpointStorage): Promise<StoreView> {
    const history = await StoredHistory.open(storage, { onRepair: noticeRepairs(location) });
    try {
      const run = await readRunDescription(history);
      return new StoreView(location, history, run, run ? await findRunLabels(history) : new Map());
    } catch (error) {
      const codes = ["DAMAGED", "NEWER_FORMAT", "WRONG_FORMAT", "LIMIT"];
      if (!(error instanceof StorageError && codes.includes(error.code))) throw error;
      return new StoreView(location, history, error, new Map());
    }
  }

  /** What a checkpoint's tick counts. */
  get tickUnit(): string {
    return this.run ? "instruction" : "tick";
  }

  labelOf(id: number): string | undefined {
    return this.history.findCheckpoint(id)?.label ?? this.#runLabels.get(id);
  }

  /** The checkpoint that a user means by `7`, `#7` or a label. An id goes before a label. */
  resolve(name: string): number {
    const { history, location } = this;
    const digits = /^#?(\d{1,15})$/.exec(name)?.[1];
    if (digits !== undefined && history.findCheckpoint(Number(digits))) return Number(digits);
    const id = history.getCheckpoints().find((id) => this.labelOf(id) === name);
    if (id !== undefined) return id;
    const what = digits === undefined ? `labelled ${formatLabel(name)}` : `#${digits}`;
    throw new CommandError(
      "NO_CHECKPOINT",
      `${location} has no checkpoint ${what}; to see what it has: ${commandLine("list", location)}`,
    );
  }
}
