import type { Hart } from "../cpu/hart.js";
import type { Interpreter } from "../cpu/interpreter.js";
import { LAST_TRANSLATION, PC } from "../cpu/slots.js";
import type { Clock } from "../devices/clock.js";
import type { CodeCache } from "./code-cache.js";
import { contextStart } from "./jump-table.js";
import type { Tally } from "./tally.js";

/** A debugger's look at a hart. */
export interface Observer {
  /** Whether it must see every instruction, so that none runs translated. */
  readonly seesAll: boolean;
  /** Called before each interpreted instruction. It may make the hart stuck, which leaves that undone. */
  beforeStep(): void;
}

/** Runs a hart: hot code translated, the rest interpreted, with the same result either way. */
export class Executor {
  readonly cache: CodeCache;
  observer: Observer | undefined;
  readonly #hart: Hart;
  readonly #interpreter: Interpreter;
  readonly #clock: Clock;
  #tally: Tally | undefined;

  constructor(hart: Hart, interpreter: Interpreter, cache: CodeCache, clock: Clock) {
    this.cache = cache;
    this.#hart = hart;
    this.#interpreter = interpreter;
    this.#clock = clock;
  }

  /** From now on, every instruction that runs is counted in `tally`. */
  countInto(tally: Tally): void {
    this.#tally = tally;
    this.cache.countInto(tally);
  }

  /**
   * Runs to the clock's horizon, which is less than 2^30 away, or until the hart is stuck. With
   * `hasJumped` the first pc counts towards a translation; short turns would make every pc hot.
   */
  run(hasJumped: boolean): void {
    const hart = this.#hart;
    const clock = this.#clock;
    const { cache, observer } = this;
    const { words, mmu } = hart;
    const mayTranslate = !observer?.seesAll;
    while (clock.now < clock.horizon) {
      let { pc } = hart;
      if (mayTranslate && cache.canEnter(pc, hasJumped)) {
        const budget = (clock.horizon - clock.now) | 0;
        const result = cache.compiler!.dispatch(contextStart(mmu.context), budget);
        const done = budget - (result < 0 ? ~result : result);
        clock.now += done;
        // None has run if another label of a new translation took the pc's place in the jump table.
        if (done > 0) cache.noteWork(words[2 * LAST_TRANSLATION], done);
        hasJumped = true;
        if (result >= 0 || done === budget) continue;
        ({ pc } = hart);
      }
      observer?.beforeStep();
      if (hart.stuck) return;
      const decoded = this.#interpreter.step(pc);
      if (hart.stuck) return;
      clock.now++;
      this.#tally?.add(pc, decoded?.kind ?? "illegal", 1);
      cache.noteInterpreted(pc);
      hasJumped = !decoded || ((words[2 * PC] - pc) | 0) !== decoded.length;
      if (decoded?.operation === "jalr" && decoded.rs1 !== 1) cache.noteIndirectJump(pc, hart.pc);
    }
  }
}
