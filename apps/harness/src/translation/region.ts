import type { Decoded } from "../isa/decode.js";

/** A translation says where it left as a signed distance of 24 bits from its start. */
const MAX_DISTANCE = 2 ** 22;

/** An instruction, and its address. */
export interface Step {
  readonly pc: number;
  readonly decoded: Decoded;
}

/** Connected code that is translated as one function. */
export interface Region {
  readonly start: number;
  readonly code: ReadonlyMap<number, Step>;
  /** The addresses where blocks start, ascending. Each is a way in. */
  readonly labels: readonly number[];
  /** The labels that calls and returns reach. */
  readonly landings: ReadonlySet<number>;
  /** Where each `jalr` is likely to go. */
  readonly guesses: ReadonlyMap<number, readonly number[]>;
}

/** What a region is found in. */
export interface CodeSource {
  readonly maxInstructions: number;
  /** Each block pays for all its instructions as it starts, so a long one ends a run early. */
  readonly maxBlock: number;
  /** The instruction at `pc`, unless it is to stay outside. */
  fetch(pc: number): Decoded | undefined;
  /** Whether a jump to `pc` is worth following. */
  isWorthFollowing(pc: number): boolean;
  /** False for an instruction that is left to the interpreter. */
  canTranslate(decoded: Decoded): boolean;
  /** Where the `jalr` at `pc` has been seen to go. */
  targetsOf(pc: number): readonly number[];
}

/** An address to go on from, and where the calls of the function that it is in return to. */
interface Lead {
  readonly pc: number;
  readonly sites: number[];
}

class RegionFinder {
  readonly #source: CodeSource;
  readonly #start: number;
  readonly #code = new Map<number, Step>();
  readonly #labels = new Set<number>();
  readonly #landings = new Set<number>();
  readonly #guesses = new Map<number, number[]>();
  /** By the address of a function: where its calls return to. */
  readonly #returns = new Map<number, number[]>();
  /** Callees come last, breadth first. */
  readonly #local: Lead[] = [];
  readonly #called: Lead[] = [];

  constructor(source: CodeSource, start: number) {
    this.#source = source;
    this.#start = start;
  }

  find(): Region {
    const start = this.#start;
    const code = this.#code;
    let lead: Lead | undefined = { pc: start, sites: [] };
    this.#labels.add(start);
    this.#returns.set(start, lead.sites);
    for (; lead; lead = this.#local.pop() ?? this.#called.shift()) this.#follow(lead);
    const labels = Array.from(this.#labels)
      .filter((pc) => code.has(pc))
      .sort((a, b) => a - b);
    return {
      start,
      code,
      labels,
      landings: this.#landings,
      guesses: this.#guesses,
    };
  }

  #follow({ pc, sites }: Lead): void {
    const source = this.#source;
    const code = this.#code;
    let previous: Decoded | undefined;
    for (let length = 0; code.size < source.maxInstructions; length++) {
      if (code.has(pc) || length === source.maxBlock) return this.#reach(pc, sites, this.#local);
      const decoded = Math.abs(pc - this.#start) < MAX_DISTANCE ? source.fetch(pc) : undefined;
      if (!decoded) return;
      const step = { pc, decoded };
      code.set(pc, step);
      const { operation } = decoded;
      const next = pc + decoded.length;
      if (decoded.kind === "jump") return this.#followJump(step, previous, sites);
      if (operation === "branch") {
        this.#reach(pc + decoded.immediate, sites, this.#local);
        // The label ends the block, should an instruction that overlaps this one lead there.
        if (!source.isWorthFollowing(next)) return void this.#labels.add(next);
      } else if (!source.canTranslate(decoded)) {
        if (operation !== "mret" && operation !== "sret") this.#reach(next, sites, this.#local);
        return;
      }
      previous = decoded;
      pc = next;
    }
  }

  #followJump({ pc, decoded }: Step, previous: Decoded | undefined, sites: number[]): void {
    const { operation, immediate, rd, rs1 } = decoded;
    const link = rd === 0 ? undefined : pc + decoded.length;
    if (operation === "jal") this.#jump(pc + immediate, link, sites);
    else if (rd === 0 && immediate === 0 && (rs1 === 1 || rs1 === 5)) this.#guesses.set(pc, sites);
    else {
      const base = previous?.operation === "auipc" && previous.rd === rs1 ? previous : undefined;
      // A `jalr` drops bit 0, and an odd label would take an even one's place in the jump table.
      const targets = base
        ? [pc - 4 + base.immediate + (immediate & ~1)]
        : this.#source.targetsOf(pc).slice();
      this.#guesses.set(pc, targets);
      targets.forEach((target) => this.#jump(target, link, sites));
    }
    if (link === undefined) return;
    this.#landings.add(link);
    this.#reach(link, sites, this.#local);
  }

  #jump(target: number, link: number | undefined, sites: number[]): void {
    if (link === undefined) return this.#reach(target, sites, this.#local);
    const returns = this.#returns.get(target) ?? [];
    this.#returns.set(target, returns);
    returns.push(link);
    this.#landings.add(target);
    this.#reach(target, returns, this.#called);
  }

  #reach(pc: number, sites: number[], leads: Lead[]): void {
    if (!this.#labels.has(pc) && this.#source.isWorthFollowing(pc)) leads.push({ pc, sites });
    this.#labels.add(pc);
  }
}

/** Follows branches, jumps and calls from `start`. */
export function findRegion(source: CodeSource, start: number): Region {
  return new RegionFinder(source, start).find();
}
