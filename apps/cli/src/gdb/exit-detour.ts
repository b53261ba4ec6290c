import type { Replay } from "@tickback/harness";
import { CORE_REGISTERS, PC } from "./target-description.js";

/**
 * Lets a debugger call a function at the exit stop. Nothing runs after the exit, so an edit there is
 * made one instruction earlier, on a branch. After the call the debugger puts back the registers
 * that it saw at the exit, which would skip that instruction; the earlier ones go back instead.
 */
export class ExitDetour {
  readonly #replay: Replay;
  #taken: { hart: number; atExit: bigint[]; before: bigint[] } | undefined;

  constructor(replay: Replay) {
    this.#replay = replay;
  }

  /** To be called before each edit. */
  leaveExit(): void {
    const replay = this.#replay;
    if (replay.machine.run(0).reason !== "exit") return;
    const hart = replay.nextHart;
    const read = (): bigint[] =>
      Array.from({ length: CORE_REGISTERS }, (_, n) => replay.readBigRegister(hart, n));
    const atExit = read();
    const { branch, instructions } = replay.position;
    replay.goTo({ branch, instructions: instructions - 1 }).advance(Infinity);
    this.#taken = { hart, atExit, before: read() };
  }

  /** To be called after each write to a hart's pc. */
  rejoin(hart: number): void {
    const replay = this.#replay;
    if (hart !== this.#taken?.hart) return;
    const { atExit, before } = this.#taken;
    if (replay.readBigRegister(hart, PC) !== atExit[PC]) return;
    before.forEach((value, n) => value !== atExit[n] && replay.writeRegister(hart, n, value));
  }
}
