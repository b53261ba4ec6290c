import type { StoredRun } from "@tickback/harness";
import { describeCause } from "../command-error.js";
import type { History } from "../foreground-run.js";
import { commandLine, countOf } from "./wording.js";

/** A run's checkpoints on their way to a store. Saves go on in the background, in order. */
export class DurableHistory implements History {
  readonly every: number;
  failure: string | undefined;
  readonly #location: string;
  readonly #run: StoredRun;
  /** The instruction count of the last checkpoint that was captured or loaded. */
  #capturedAt: number;
  /** The last checkpoint known to be durable. */
  #saved: { readonly id: number; readonly instructions: number };
  #lastSave: Promise<void> = Promise.resolve();

  /** The machine must stand at the checkpointer's current checkpoint. */
  constructor(location: string, run: StoredRun) {
    this.every = run.schedule.every ?? Infinity;
    this.#location = location;
    this.#run = run;
    this.#capturedAt = run.machine.instructions;
    this.#saved = { id: run.checkpointer.currentId!, instructions: this.#capturedAt };
  }

  get isSaving(): boolean {
    return this.#run.checkpointer.numPendingSaves > 0;
  }

  /** Resolves once the state is captured, which waits for room in the queue. */
  async take(): Promise<void> {
    const { checkpointer, machine } = this.#run;
    const { instructions } = machine;
    if (instructions === this.#capturedAt) return;
    await checkpointer.waitForRoom();
    if (this.failure !== undefined) return;
    this.#capturedAt = instructions;
    this.#lastSave = checkpointer.createCheckpoint().then(
      (id) => {
        this.#saved = { id, instructions };
      },
      (cause) => {
        const position = `at ${countOf(instructions, "instruction")}`;
        this.failure ??= `cannot save to ${this.#location} ${position}: ${describeCause(cause)}`;
      },
    );
  }

  startRoot(): void {
    this.#capturedAt = NaN;
    // It takes effect in order with the saves, and can fail only once the store is closed.
    void this.#run.checkpointer.forgetCurrent();
  }

  async finish(): Promise<void> {
    await this.take();
    await this.settle();
  }

  settle(): Promise<void> {
    return this.#lastSave;
  }

  describe(): string {
    return `saved #${this.#saved.id}`;
  }

  describeResuming(): string {
    const { id, instructions } = this.#saved;
    const isNewest = id === this.#run.checkpointer.getCheckpoints().at(-1);
    const command = commandLine("resume", this.#location) + (isNewest ? "" : ` --from ${id}`);
    return `saved as #${id}, at ${countOf(instructions, "instruction")}; to go on: ${command}`;
  }
}
