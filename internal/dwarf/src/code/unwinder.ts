import { holds, indexAt } from "../address-range.js";
import type { FrameRule } from "../format/call-frames.js";
import { type Hart, RA, SP } from "../hart.js";
import type { CodeMap } from "./code-map.js";
import { type ScannedRule, scanFrame } from "./frame-scan.js";
import {
  findCallBefore,
  type Instruction,
  isDirectJump,
  MEPC,
  readInstruction,
  readInstructions,
  SEPC,
} from "./instruction.js";
import { isMillicode, type LinkedRule, ruleOfMillicode, T1 } from "./millicode.js";
import type { Routine } from "./routines.js";

const MAX_ACTIVATIONS = 256;
/** The CSRs of a trap into machine mode, and into supervisor mode. */
const TRAPS = [
  { vector: 0x305, pc: MEPC },
  { vector: 0x105, pc: SEPC },
];
/** In vectored mode, there is one for each standard interrupt. */
const NUM_VECTORS = 12;
const AS_A_LEAF: FrameRule = { start: 0, register: SP, offset: 0, saved: new Map() };

/** One call of a function that has not returned. */
export interface Activation {
  /** Where it is, or will go on. */
  readonly pc: number;
  /** Within the instruction that it is at: for a caller, the call. */
  readonly site: number;
  readonly routine: Routine | undefined;
  /** The stack pointer as it was called. With the routine, this tells it from any other. */
  readonly base: number | undefined;
  readonly isInterrupted: boolean;
  readonly isGuess: boolean;
}

type Trap = (typeof TRAPS)[number];
type Registers = readonly (number | undefined)[];

/** Walks a hart's stack. It keeps the code that it has read, so it serves one question or step. */
export class Unwinder {
  readonly code: CodeMap;
  readonly hart: Hart;
  readonly #scans = new Map<Routine, { instructions: Instruction[]; rules: ScannedRule[] }>();

  constructor(code: CodeMap, hart: Hart) {
    this.code = code;
    this.hart = hart;
  }

  instructionsOf(routine: Routine): readonly Instruction[] {
    return this.#scan(routine).instructions;
  }

  /** From the call frame information where that can be trusted, and else from the code. */
  ruleAt(address: number, registers?: Registers): LinkedRule & { isGuess: boolean } {
    const shared = this.#ruleOfMillicode(address, registers);
    if (shared) return { ...shared, isGuess: false };
    const routine = this.code.routines.find(address);
    const table = this.code.frames.find(address);
    const rules = routine && !table?.coversEpilogues ? this.#scan(routine).rules : [];
    const scanned = rules[indexAt(rules, address)] as ScannedRule | undefined;
    if (!table) return { ...(scanned ?? AS_A_LEAF), link: RA, isGuess: true };
    const isStale = scanned?.isEpilogue && scanned.register !== undefined;
    const rule = isStale ? scanned : table.rules[Math.max(0, indexAt(table.rules, address))];
    return { ...rule, link: table.link, isGuess: false };
  }

  /** The addresses at which traps start. */
  get vectors(): number[] {
    return TRAPS.flatMap((trap) => this.#vectorsOf(trap));
  }

  /** Innermost first. */
  walk(): Activation[] {
    const { hart, code } = this;
    const stack: Activation[] = [];
    const traps = new Set(TRAPS);
    let registers: Registers = Array.from({ length: 32 }, (_, index) => hart.register(index));
    let next = { pc: hart.pc, site: hart.pc, isInterrupted: false, isGuess: false };
    for (;;) {
      const routine = code.routines.find(next.site);
      const rule = this.ruleAt(next.site, registers);
      const isFirst = routine !== undefined && holds(routine.ranges, code.entry);
      const from = rule.register === undefined || isFirst ? undefined : registers[rule.register];
      const base = from === undefined ? undefined : from + rule.offset;
      stack.push({ ...next, routine, base });
      if (base === undefined || stack.length === MAX_ACTIVATIONS) return stack;
      if (!(base >= registers[SP]!)) return stack;

      const restored = this.#restore(registers, rule, base);
      const trap = routine && [...traps].find((trap) => this.#isHandler(routine, trap));
      const pc = trap ? hart.csr(trap.pc) : restored[rule.link];
      if (!pc || !Number.isSafeInteger(pc)) return stack;
      if (rule.isGuess && !trap && !findCallBefore(hart, pc)) return stack;
      // The CSRs tell only of the last trap, and a call leaves nothing of the caller's link.
      if (trap) traps.delete(trap);
      registers = trap
        ? restored
        : restored.map((value, i) => (i === rule.link ? undefined : value));
      next = { pc, site: trap ? pc : pc - 1, isInterrupted: !!trap, isGuess: rule.isGuess };
    }
  }

  /** A jump to millicode has the rule of its target, since GCC 12 gives it a wrong one. */
  #ruleOfMillicode(address: number, registers?: Registers): LinkedRule | undefined {
    const { hart, code } = this;
    let routine = code.routines.find(address);
    if (!isMillicode(routine)) {
      // A caller's site is odd, and lies within its call.
      const jump = address % 2 === 0 ? readInstruction(hart, address) : undefined;
      if (!jump || !isDirectJump(jump)) return undefined;
      routine = code.routines.find((address = jump.offset));
    }
    if (!routine || !isMillicode(routine)) return undefined;
    const t1 = registers?.[T1] ?? hart.register(T1);
    return ruleOfMillicode(this.instructionsOf(routine), address, t1);
  }

  #restore(registers: Registers, { saved }: FrameRule, base: number): Registers {
    return registers.map((value, index) => {
      const place = saved.get(index);
      if (index === SP) return base;
      if (!place) return value;
      if (place === "lost") return undefined;
      return "offset" in place
        ? this.hart.readPointer(base + place.offset)
        : registers[place.register];
    });
  }

  /** Whether the trap's vector leads to the routine, at once or by one jump. */
  #isHandler({ ranges }: Routine, trap: Trap): boolean {
    return this.#vectorsOf(trap).some((vector) => {
      const instruction = readInstruction(this.hart, vector);
      const isJump = instruction !== undefined && isDirectJump(instruction);
      return holds(ranges, vector) || (isJump && holds(ranges, instruction.offset));
    });
  }

  #vectorsOf(trap: Trap): number[] {
    const vector = this.hart.csr(trap.vector);
    if (!vector || !Number.isSafeInteger(vector)) return [];
    const mode = vector & 3;
    return Array.from({ length: mode === 1 ? NUM_VECTORS : 1 }, (_, i) => vector - mode + 4 * i);
  }

  #scan(routine: Routine): { instructions: Instruction[]; rules: ScannedRule[] } {
    let scan = this.#scans.get(routine);
    if (!scan) {
      const instructions = routine.ranges.flatMap((range) => readInstructions(this.hart, range));
      scan = { instructions, rules: scanFrame(instructions).sort((a, b) => a.start - b.start) };
      this.#scans.set(routine, scan);
    }
    return scan;
  }
}
