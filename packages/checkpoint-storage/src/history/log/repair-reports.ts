import type { Flaw, VolumeUpkeep } from "../../upkeep.js";

export type OnRepair = (flaw: Flaw) => void;

function warn({ message }: Flaw): void {
  console.warn(`tickback: warning: repaired while reading: ${message}; run \`tickback repair\``);
}

/** Tells the user, once, of each flaw that a read has mended. */
export class RepairReports {
  readonly stop: () => void;
  readonly #seen = new Map<string, Flaw>();
  #isQuiet = false;

  constructor(upkeep: VolumeUpkeep, onRepair: OnRepair = warn) {
    this.stop = upkeep.watchRepairs((flaw) => {
      if (this.#isQuiet || this.#seen.has(flaw.message)) return;
      this.#seen.set(flaw.message, flaw);
      onRepair(flaw);
    });
  }

  /** Those since the history was opened or last repaired. */
  get all(): Flaw[] {
    return [...this.#seen.values()];
  }

  forget(): void {
    this.#seen.clear();
  }

  /** For a call whose own result lists the flaws. */
  async quietly<T>(work: () => Promise<T>): Promise<T> {
    const wasQuiet = this.#isQuiet;
    this.#isQuiet = true;
    return work().finally(() => (this.#isQuiet = wasQuiet));
  }
}
