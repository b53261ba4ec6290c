import type { Replay } from "@tickback/harness";
import type { Breakpoint } from "../protocol.js";

/** The user's breakpoints, each of which is one or more of a replay's. */
export class Breakpoints {
  readonly #replay: Replay;
  #all: readonly Breakpoint[] = [];

  constructor(replay: Replay) {
    this.#replay = replay;
  }

  get all(): readonly Breakpoint[] {
    return this.#all;
  }

  /** It replaces any that it shares an address with. */
  add(breakpoint: Breakpoint): void {
    for (const address of breakpoint.addresses) this.removeAt(address);
    for (const address of breakpoint.addresses) this.#replay.addBreakpoint(address);
    this.#all = [...this.#all, breakpoint];
  }

  /** Gives whether there was one. */
  removeAt(address: number): boolean {
    const found = this.#all.find(({ addresses }) => addresses.includes(address));
    for (const each of found?.addresses ?? []) this.#replay.removeBreakpoint(each);
    this.#all = this.#all.filter((each) => each !== found);
    return found !== undefined;
  }
}
