import { StateSet } from "@tickback/checkpoint-core";
import { PRIVILEGE } from "../cpu/csr-file.js";
import type { BranchingTimeline } from "./branching-timeline.js";

interface Harts {
  readonly version: number;
  readonly next: number;
  readonly registers: readonly Int32Array[];
  readonly privileges: readonly number[];
}

/**
 * The harts as the next instruction finds them: its turn begun and its interrupt taken. The machine
 * does that only as the instruction runs, so this looks ahead and then puts the state back.
 */
export class HartView {
  readonly #timeline: BranchingTimeline;
  readonly #states: StateSet;
  #harts: Harts | undefined;

  constructor(timeline: BranchingTimeline) {
    this.#timeline = timeline;
    this.#states = new StateSet(timeline.machine.root);
  }

  get harts(): Harts {
    const { version, machine } = this.#timeline;
    if (this.#harts?.version === version) return this.#harts;
    const { processor } = machine.debugPort;
    return (this.#harts = this.#lookAhead(() => ({
      version,
      next: processor.current,
      registers: processor.cores.map(({ hart }) => hart.x.slice()),
      privileges: processor.cores.map(({ hart }) => hart.csrs.words[PRIVILEGE]),
    })));
  }

  readCsr(hart: number, csr: number): number | undefined {
    return this.#lookAhead(() => this.#timeline.machine.debugPort.readCsr(hart, csr));
  }

  #lookAhead<T>(read: () => T): T {
    const port = this.#timeline.machine.debugPort;
    const before = this.#states.capture();
    try {
      return port.open(() => {
        port.settle();
        return read();
      });
    } finally {
      if (port.hasSettled) this.#states.load(before);
      this.#states.release(before);
    }
  }
}
