import type { Clock } from "../devices/clock.js";
import { lengthOf } from "../isa/encoding.js";
import { type Hart, PC } from "../cpu/hart.js";
import type { Interpreter } from "../cpu/interpreter.js";
import { ramOffset } from "../isa/layout.js";
import { BlockCounters, type Tally } from "./tally.js";
import type { Ram, RamView } from "../devices/ram.js";
import { findRegion } from "./region.js";
import { translate, type Translation } from "./translator.js";

/** Slots of the direct-mapped tables, one for each halfword of 128 KiB of code. */
const SLOTS = 0x10000;
/** Jumps to an address before it is translated. Until then, interpreting is cheaper. */
const HOT = 400;
/** Code that keeps changing waits twice as long each time, up to this many doublings. */
const MAX_BACKOFF = 10;
/** Translations are all dropped beyond this many, which bounds their memory. */
const MAX_ENTRIES = 100_000;

interface Compiled {
  readonly run: Translation;
  /** Each instruction's address, then its bits. */
  readonly code: Int32Array;
  /** The epoch of RAM in which `code` was last seen there. */
  epoch: number;
  readonly counters: BlockCounters | undefined;
}

interface Entry {
  readonly pc: number;
  readonly block: number;
  readonly compiled: Compiled;
}

/** What a debugger keeps out of translated code, so that the interpreter meets it. */
export interface Exclusions {
  /** As the hart's own `fetch`, but with an `ebreak` at each breakpoint. */
  fetch(pc: number): number;
  readonly watched: Uint8Array;
}

function slotOf(pc: number): number {
  return (pc >> 1) & (SLOTS - 1);
}

/**
 * Runs a hart: hot code translated, the rest interpreted, with the same result either way. A
 * translation is compared with RAM before its first use in each epoch, so it survives a load or a
 * poke exactly when its code does.
 */
export class Executor {
  readonly #hart: Hart;
  readonly #interpreter: Pick<Interpreter, "step">;
  readonly #ram: Ram;
  readonly #view: RamView;
  readonly #clock: Clock;
  readonly #code: Pick<RamView, "fetch">;
  readonly #watched: Uint8Array | undefined;
  readonly #tally: Tally | undefined;
  readonly #entries = new Map<number, Entry>();
  readonly #recent = new Array<Entry | undefined>(SLOTS).fill(undefined);
  // Hints only: addresses that share a slot share these.
  readonly #heat = new Int32Array(SLOTS);
  readonly #backoff = new Uint8Array(SLOTS);
  readonly #hasRun = new Uint8Array(SLOTS);
  #canTranslate = true;

  constructor(
    hart: Hart,
    interpreter: Pick<Interpreter, "step">,
    ram: Ram,
    view: RamView,
    clock: Clock,
    exclusions?: Exclusions,
    tally?: Tally,
  ) {
    this.#tally = tally;
    this.#code = exclusions ?? view;
    this.#watched = exclusions?.watched;
    this.#hart = hart;
    this.#interpreter = interpreter;
    this.#ram = ram;
    this.#view = view;
    this.#clock = clock;
  }

  /**
   * Runs to the clock's horizon, which is less than 2^30 away, or until the hart is stuck. With
   * `hasJumped` the first pc counts towards a translation; short turns would make every pc hot.
   */
  run(hasJumped: boolean): void {
    const hart = this.#hart;
    const clock = this.#clock;
    const { x } = hart;
    while (clock.now < clock.horizon) {
      let pc = x[PC];
      let entry = this.#recent[slotOf(pc)];
      if (entry?.pc !== pc) entry = hasJumped ? this.#find(pc) : undefined;
      if (entry && (entry.compiled.epoch === this.#ram.epoch || this.#revalidate(entry))) {
        const budget = (clock.horizon - clock.now) | 0;
        const left = entry.compiled.run(entry.block, budget);
        clock.now += budget - (left < 0 ? ~left : left);
        hasJumped = true;
        if (left >= 0 || clock.now === clock.horizon) continue;
        pc = x[PC];
      }
      this.#hasRun[slotOf(pc)] = 1;
      // Fetched first, since an instruction may overwrite itself.
      const bits = this.#tally ? this.#view.fetch(pc) : 0;
      this.#interpreter.step();
      if (hart.stuck) return;
      this.#tally?.add(pc, bits, 1);
      clock.now++;
      hasJumped = (x[PC] - pc) >>> 0 > 4;
      hasJumped ||= x[PC] === pc;
    }
  }

  /** Call it when the breakpoints change, which is no sign that the code will keep changing. */
  resetBackoff(): void {
    this.#backoff.fill(0);
  }

  #find(pc: number): Entry | undefined {
    const slot = slotOf(pc);
    if (!this.#entries.has(pc)) {
      if (!this.#canTranslate || ++this.#heat[slot] < HOT << this.#backoff[slot]) return undefined;
      this.#heat[slot] = 0;
      this.#compile(pc);
    }
    return (this.#recent[slot] = this.#entries.get(pc));
  }

  #compile(start: number): void {
    const region = findRegion(this.#code, start, (pc) => this.#hasRun[slotOf(pc)] === 1);
    if (region.code.size === 0) return;
    const counters = this.#tally && new BlockCounters();
    const run = translate(region, this.#hart.x, this.#ram, this.#view, this.#watched, counters);
    if (!run) return void (this.#canTranslate = false);
    if (this.#entries.size > MAX_ENTRIES) {
      this.#entries.clear();
      this.#recent.fill(undefined);
    }
    const compiled = { run, code: Int32Array.from([...region.code].flat()), epoch: -1, counters };
    region.leaders.forEach((pc, block) => {
      if (this.#entries.has(pc)) return;
      const entry = { pc, block, compiled };
      this.#entries.set(pc, entry);
      this.#recent[slotOf(pc)] = entry;
    });
  }

  /** Guards the entry's code if RAM still holds it, and otherwise drops the entry. */
  #revalidate({ pc, compiled }: Entry): boolean {
    const ram = this.#ram;
    const { code } = compiled;
    for (let i = 0; i < code.length; i += 2) {
      if (this.#code.fetch(code[i]) !== code[i + 1]) {
        const slot = slotOf(pc);
        this.#entries.delete(pc);
        this.#recent[slot] = undefined;
        this.#backoff[slot] = Math.min(this.#backoff[slot] + 1, MAX_BACKOFF);
        return false;
      }
      ram.guard(ramOffset(code[i]));
      ram.guard(ramOffset(code[i]) + lengthOf(code[i + 1]) - 1);
    }
    compiled.epoch = ram.epoch;
    if (compiled.counters) this.#tally?.follow(compiled.counters);
    return true;
  }
}
