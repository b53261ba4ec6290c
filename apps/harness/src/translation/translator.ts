import { mulhu } from "../isa/arithmetic.js";
import { expand } from "../isa/compressed.js";
import {
  AUIPC,
  BRANCH,
  branchOffset,
  isPlain,
  JAL,
  JALR,
  jumpOffset,
  lengthOf,
  LOAD,
  LUI,
  OP,
  OP_IMM,
  operationOf,
  STORE,
  storeOffset,
} from "../isa/encoding.js";
import { PC } from "../cpu/hart.js";
import type { BlockCounters } from "./tally.js";
import type { Ram, RamView } from "../devices/ram.js";
import type { Region } from "./region.js";

/**
 * Runs at most `budget` instructions from the region's leader number `block`. Gives the budget that
 * is left, or its complement (`~left`) if the next instruction is one for the interpreter.
 */
export type Translation = (block: number, budget: number) => number;

/** A table of watched words has this many slots, by offset in RAM. Words that share one share its bits. */
export const WATCH_SLOTS = 0x10000;
export const [WATCH_READ, WATCH_WRITE] = [1, 2];

/** By `operationOf`, with the operands A and B. */
const OPERATIONS: Readonly<Record<number, string>> = {
  0: "A + B | 0",
  1: "A << B",
  2: "A < B ? 1 : 0",
  3: "A >>> 0 < B >>> 0 ? 1 : 0",
  4: "A ^ B",
  5: "A >>> B | 0",
  6: "A | B",
  7: "A & B",
  8: "A - B | 0",
  13: "A >> B",
  16: "Math.imul(A, B)",
  17: "mulhu(A, B) - (A >> 31 & B) - (B >> 31 & A) | 0",
  18: "mulhu(A, B) - (A >> 31 & B) | 0",
  19: "mulhu(A, B)",
  20: "B === 0 ? -1 : A / B | 0",
  21: "B === 0 ? -1 : (A >>> 0) / (B >>> 0) | 0",
  22: "B === 0 ? A : A % B | 0",
  23: "B === 0 ? A : (A >>> 0) % (B >>> 0) | 0",
};
/** By funct3. */
const CONDITIONS = [
  "A === B",
  "A !== B",
  "",
  "",
  "A < B",
  "A >= B",
  "A >>> 0 < B >>> 0",
  "A >>> 0 >= B >>> 0",
];
const LOADS = [
  "load8(at) << 24 >> 24",
  "load16(at) << 16 >> 16",
  "load32(at) | 0",
  "",
  "load8(at) | 0",
  "load16(at) | 0",
];

function apply(template: string, a: string, b: string): string {
  return template.replaceAll("A", a).replaceAll("B", b);
}

/**
 * Writes a region as JavaScript: registers are locals, and each block is a case of one switch.
 * Whatever could trap, reach a device or change code is left to the interpreter, undone. Nothing of
 * the guest's but numbers reaches the source.
 */
class SourceWriter {
  readonly #region: Region;
  readonly #ramSize: number;
  readonly #isWatching: boolean;
  readonly #counters: BlockCounters | undefined;
  readonly #blocks: Map<number, number>;
  readonly #used = new Set<number>();
  readonly #written = new Set<number>();

  constructor(region: Region, ramSize: number, isWatching: boolean, counters?: BlockCounters) {
    this.#counters = counters;
    this.#isWatching = isWatching;
    this.#region = region;
    this.#ramSize = ramSize;
    this.#blocks = new Map(region.leaders.map((pc, block) => [pc, block]));
  }

  write(): string {
    const { leaders, landings } = this.#region;
    const cases = leaders.map(
      (pc, block) => `case ${block}: ${this.#block(pc, leaders[block + 1])}`,
    );
    const lookups = landings.map((pc) => `if (pc === ${pc}) { ${this.#jump(pc)} }`);
    return `"use strict"; return function translation(block, left) {
      block |= 0; left |= 0;
      let pc = 0, at = 0, undone = 0, flip = 0${[...this.#used].map((r) => `, x${r} = x[${r}]`).join("")};
      out: for (;;) switch (block) {
        ${cases.join("\n")}
        default: ${lookups.join("\n")} break out;
      }
      ${[...this.#written].map((r) => `x[${r}] = x${r};`).join(" ")}
      x[${PC}] = pc;
      return left + undone ^ flip;
    }`;
  }

  #get(register: number): string {
    if (register === 0) return "0";
    this.#used.add(register);
    return `x${register}`;
  }

  #set(word: number, value: string | number): string {
    const rd = (word >> 7) & 31;
    if (rd === 0) return "";
    this.#written.add(rd);
    return `${this.#get(rd)} = ${value};`;
  }

  #jump(target: number): string {
    const block = this.#blocks.get(target);
    return block === undefined ? `pc = ${target}; break out;` : `block = ${block}; continue out;`;
  }

  /**
   * Hands the instruction at `pc` over, and refunds the `undone` ones that were paid for. The sum is
   * left to the common exit: V8 drops optimised code whenever it reaches arithmetic that has never
   * run, and the budget ends in each block sooner or later.
   */
  #leave(pc: number, undone: number): string {
    const uncount =
      this.#counters && undone > 0 ? `counts[${this.#counters.size - undone}]--; ` : "";
    return `{ ${uncount}pc = ${pc}; undone = ${undone}; flip = -1; break out; }`;
  }

  #block(start: number, following: number | undefined): string {
    const { code } = this.#region;
    const instructions: { pc: number; word: number; next: number }[] = [];
    let end = start;
    for (
      let bits = code.get(end);
      bits !== undefined && isPlain(expand(bits));
      bits = code.get(end)
    ) {
      const word = expand(bits);
      instructions.push({ pc: end, word, next: (end = (end + lengthOf(bits)) | 0) });
      if ([BRANCH, JAL, JALR].includes(word & 0x7f) || this.#blocks.has(end)) break;
    }
    const count = instructions.length;
    if (count === 0) return this.#leave(start, 0);
    const counter = this.#counters?.addBlock(instructions);
    const lines = instructions.map(({ pc, word, next }, i) =>
      this.#instruction(pc, word, next, start, count - i),
    );
    // A block is a loop of its own, so that a branch to its start goes around the switch.
    return `for (;;) {
      if (left < ${count}) ${this.#leave(start, 0)}
      left = left - ${count} | 0;${counter === undefined ? "" : ` counts[${counter}]++;`}
      ${lines.join("\n")}
      ${end === following ? "break;" : this.#jump(end)}
    }`;
  }

  #instruction(pc: number, word: number, next: number, start: number, undone: number): string {
    const funct3 = (word >> 12) & 7;
    const a = (): string => this.#get((word >> 15) & 31);
    const b = (): string => this.#get((word >> 20) & 31);
    const go = (offset: number): string =>
      ((pc + offset) | 0) === start ? "continue;" : this.#jump((pc + offset) | 0);
    const access = (
      offset: number,
      alsoLeave: string,
    ): string => `at = ${a()} + ${offset} ^ -0x80000000;
      if (at >>> 0 >= ${this.#ramSize} || (at & ${(1 << (funct3 & 3)) - 1}) !== 0${alsoLeave}) ${this.#leave(pc, undone)}`;
    const watch = (bit: number): string =>
      this.#isWatching ? ` || (watched[at >> 2 & ${WATCH_SLOTS - 1}] & ${bit}) !== 0` : "";
    switch (word & 0x7f) {
      case OP_IMM:
        return this.#set(word, apply(OPERATIONS[operationOf(word)], a(), `(${word >> 20})`));
      case OP:
        return this.#set(word, apply(OPERATIONS[operationOf(word)], a(), b()));
      case LUI:
        return this.#set(word, word & ~0xfff);
      case AUIPC:
        return this.#set(word, (pc + (word & ~0xfff)) | 0);
      case JAL:
        return this.#set(word, next) + go(jumpOffset(word));
      case JALR:
        return `pc = ${a()} + ${word >> 20} & -2; ${this.#set(word, next)} block = -1; continue out;`;
      case BRANCH:
        return `if (${apply(CONDITIONS[funct3], a(), b())}) { ${go(branchOffset(word))} }`;
      case LOAD:
        return access(word >> 20, watch(WATCH_READ)) + this.#set(word, `ram.${LOADS[funct3]}`);
      case STORE:
        return `${access(storeOffset(word), " || (guards[at >> 5] >> (at >> 2 & 7) & 1) !== 0" + watch(WATCH_WRITE))} ram.store${8 << funct3}(at, ${b()});`;
      default:
        // A fence. Draining leaves this hart's view, and so this code, as it is.
        return "ram.drain();";
    }
  }
}

/**
 * Compiles a region for the registers `x`. Gives `undefined` where the host forbids that. An access
 * to a word that is marked in `watched` is left to the interpreter. What runs is counted in
 * `counters`.
 */
export function translate(
  region: Region,
  x: Int32Array,
  ram: Ram,
  view: RamView,
  watched?: Uint8Array,
  counters?: BlockCounters,
): Translation | undefined {
  const source = new SourceWriter(region, ram.size, watched !== undefined, counters).write();
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- compiling is this file's job
    const link = new Function("x", "ram", "guards", "mulhu", "watched", "counts", source) as (
      ...parts: unknown[]
    ) => Translation;
    return link(x, view, ram.guards, mulhu, watched, counters?.allocate());
  } catch (error) {
    if (error instanceof EvalError) return undefined;
    throw error;
  }
}
