import type { Decoded } from "../isa/decode.js";

/** A translation says where it left as a signed distance of 24 bits from its start. */
const MAX_DISTANCE = 2 ** 22;
/** Each block pays for all its instructions as it starts, so a long one ends a run early. */
const MAX_BLOCK = 64;

/** Connected code that is translated as one function. */
export interface Region {
  readonly start: number;
  readonly code: ReadonlyMap<number, Decoded>;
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
  /** The instruction at `pc`, unless it is to stay outside. */
  fetch(pc: number): Decoded | undefined;
  /** Whether a jump to `pc` is worth following. */
  isWorthFollowing(pc: number, isCall: boolean): boolean;
  /** False for an instruction that is left to the interpreter. */
  canTranslate(decoded: Decoded): boolean;
  /** Where the `jalr` at `pc` has been seen to go. */
  targetsOf(pc: number): readonly number[];
}

/** Follows branches, jumps and calls from `start`. */
export function findRegion(source: CodeSource, start: number): Region {
  const code = new Map<number, Decoded>();
  const labels = new Set([start]);
  const landings = new Set<number>();
  const guesses = new Map<number, number[]>();
  /** By the address of a function: where its calls return to. */
  const returns = new Map<number, number[]>();
  // Each is an address, and the list of the function that it is in. Callees come last, breadth first.
  const local: [number, number[]][] = [[start, []]];
  const called: typeof local = [];
  returns.set(start, local[0][1]);
  const reach = (pc: number, sites: number[], isCall = false): void => {
    if (!labels.has(pc) && source.isWorthFollowing(pc, isCall))
      (isCall ? called : local).push([pc, sites]);
    labels.add(pc);
  };
  const jump = (target: number, link: number | undefined, sites: number[]): void => {
    if (link === undefined) return reach(target, sites);
    if (!returns.has(target)) returns.set(target, []);
    returns.get(target)!.push(link);
    landings.add(target);
    reach(target, returns.get(target)!, true);
  };

  for (let item = local.pop(); item; item = local.pop() ?? called.shift()) {
    const sites = item[1];
    let previous: Decoded | undefined;
    for (let pc = item[0], length = 0; code.size < source.maxInstructions; length++) {
      if (code.has(pc) || length === MAX_BLOCK) {
        reach(pc, sites);
        break;
      }
      const decoded = Math.abs(pc - start) < MAX_DISTANCE ? source.fetch(pc) : undefined;
      if (!decoded) break;
      code.set(pc, decoded);
      const { operation, immediate, rd, rs1 } = decoded;
      const next: number = pc + decoded.length;
      const link = rd === 0 ? undefined : next;
      if (operation === "branch") {
        reach(pc + immediate, sites);
        if (!source.isWorthFollowing(next, false)) break;
      } else if (operation === "jal" || operation === "jalr") {
        if (operation === "jal") jump(pc + immediate, link, sites);
        else if (rd === 0 && immediate === 0 && (rs1 === 1 || rs1 === 5)) guesses.set(pc, sites);
        else {
          const base =
            previous?.operation === "auipc" && previous.rd === rs1 ? previous : undefined;
          // A `jalr` drops bit 0, and an odd label would take an even one's place in the jump table.
          const targets = base
            ? [pc - 4 + base.immediate + (immediate & ~1)]
            : [...source.targetsOf(pc)];
          guesses.set(pc, targets);
          for (const target of targets) jump(target, link, sites);
        }
        if (link === undefined) break;
        landings.add(next);
        reach(next, sites);
        break;
      } else if (!source.canTranslate(decoded)) {
        if (operation !== "mret" && operation !== "sret") reach(next, sites);
        break;
      }
      previous = decoded;
      pc = next;
    }
  }
  const within = [...labels].filter((pc) => code.has(pc)).sort((a, b) => a - b);
  return { start, code, labels: within, landings, guesses };
}
