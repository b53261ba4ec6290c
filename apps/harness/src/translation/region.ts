import { expand } from "../isa/compressed.js";
import { BRANCH, branchOffset, isPlain, JAL, JALR, jumpOffset, lengthOf } from "../isa/encoding.js";
import { NO_INSTRUCTION, type RamView } from "../devices/ram.js";

/** JavaScript engines are slow to optimize a much larger function, or refuse to. */
const MAX_INSTRUCTIONS = 320;
/** Code that has not run yet is taken along only while a region is smaller than this. */
const MAX_WITH_COLD_CODE = 120;

/** Connected code that is translated as one function. Addresses are signed. */
export interface Region {
  /** The fetched bits at each address. */
  readonly code: ReadonlyMap<number, number>;
  /** The addresses where blocks start, ascending. */
  readonly leaders: readonly number[];
  /** The leaders that an indirect jump is likely to reach: those after calls, and the start. */
  readonly landings: readonly number[];
}

/** Follows branches, jumps and calls from `start`, first to the code that has run. */
export function findRegion(
  ram: Pick<RamView, "fetch">,
  start: number,
  hasRun: (pc: number) => boolean,
): Region {
  const code = new Map<number, number>();
  const leaders = new Set([start]);
  const landings = new Set([start]);
  const warm = [start];
  const cold: number[] = [];
  const reach = (pc: number): void => {
    if (!leaders.has(pc)) (hasRun(pc) ? warm : cold).push(pc);
    leaders.add(pc);
  };
  for (;;) {
    let pc = warm.pop() ?? (code.size < MAX_WITH_COLD_CODE ? cold.shift() : undefined);
    if (pc === undefined) break;
    while (code.size < MAX_INSTRUCTIONS) {
      const bits = ram.fetch(pc);
      if (code.has(pc)) leaders.add(pc);
      if (code.has(pc) || bits === NO_INSTRUCTION) break;
      code.set(pc, bits);
      const word = expand(bits);
      const opcode = word & 0x7f;
      const next: number = (pc + lengthOf(bits)) | 0;
      if (!isPlain(word)) {
        if (hasRun(next)) reach(next);
        break;
      }
      if (opcode === BRANCH) {
        // The last one reached is followed first, which finishes a loop before what comes after it.
        reach(next);
        reach((pc + branchOffset(word)) | 0);
        break;
      }
      if (opcode === JAL || opcode === JALR) {
        const isCall = (word & 0xf80) !== 0;
        if (isCall) reach(next);
        if (isCall) landings.add(next);
        if (opcode === JAL) reach((pc + jumpOffset(word)) | 0);
        break;
      }
      pc = next;
    }
  }
  const within = (addresses: Set<number>): number[] =>
    [...addresses].filter((pc) => code.has(pc)).sort((a, b) => a - b);
  return { code, leaders: within(leaders), landings: within(landings) };
}
