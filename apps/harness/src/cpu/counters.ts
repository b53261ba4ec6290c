import type { Clock } from "../devices/clock.js";
import { CYCLE, INSTRET, MCOUNTINHIBIT } from "./slots.js";

/** `mcycle` and `minstret`, by their slots. They follow the clock, so running costs them nothing. */
export class Counters {
  /** Instructions that other harts have run, which the counters leave out. */
  lag = 0;
  readonly #slots: BigInt64Array;
  readonly #clock: Clock;

  constructor(slots: BigInt64Array, clock: Clock) {
    this.#slots = slots;
    this.#clock = clock;
  }

  read(slot: number): bigint {
    return BigInt.asUintN(64, this.#slots[slot] + this.#base(slot, 0));
  }

  /** Makes a counter read `value` after `delay` more instructions. */
  write(slot: number, value: bigint, delay: number): void {
    this.#slots[slot] = value - this.#base(slot, delay);
  }

  /** Sets `mcountinhibit`. */
  inhibit(bits: bigint): void {
    const [cycle, instret] = [this.read(CYCLE), this.read(INSTRET)];
    this.#slots[MCOUNTINHIBIT] = bits;
    this.write(CYCLE, cycle, 0);
    this.write(INSTRET, instret, 0);
  }

  /** An instruction that traps takes a tick of the clock, but does not retire. */
  discountInstruction(): void {
    if (!this.#isInhibited(INSTRET)) this.#slots[INSTRET] -= 1n;
  }

  #isInhibited(slot: number): boolean {
    return (this.#slots[MCOUNTINHIBIT] & (slot === CYCLE ? 1n : 4n)) !== 0n;
  }

  #base(slot: number, delay: number): bigint {
    return this.#isInhibited(slot) ? 0n : BigInt(this.#clock.now - this.lag + delay);
  }
}
