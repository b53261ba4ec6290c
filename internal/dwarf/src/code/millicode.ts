import type { FrameRule, Saved } from "../format/call-frames.js";
import { RA, SP } from "../hart.js";
import { type Instruction, isReturn } from "./instruction.js";
import type { Routine } from "./routines.js";

/** The link of a call to a routine that saves. */
const T0 = 5;
/** Holds how much of its largest frame a routine that saves gives back. */
export const T1 = 6;

/** `link` is the register that holds the return address. */
export type LinkedRule = FrameRule & { link: number };

/**
 * Millicode is the prologues and epilogues that functions share under -msave-restore. One routine
 * has many entries, and no call frame information that holds for all of them.
 */
export function isMillicode(routine: Routine | undefined): boolean {
  return /^__riscv_(save|restore)_/.test(routine?.name ?? "");
}

const isStackAdd = ({ kind, register, base }: Instruction): boolean =>
  kind === "add" && register === SP && base === SP;

/** Each entry first takes the largest frame. The instruction before the last gives some back. */
function ruleOfSave(done: readonly Instruction[], next: Instruction, t1: number): LinkedRule {
  const taken = isStackAdd(next) ? 0 : -(done.findLast(isStackAdd)?.offset ?? 0);
  const last = done.at(-1);
  const givenBack = last?.kind === "other" && last.register === SP ? Math.abs(t1 | 0) : 0;
  return { start: next.start, register: SP, offset: taken - givenBack, saved: new Map(), link: T0 };
}

/** What is still to run shows where the caller's registers are. */
function ruleOfRestore(rest: readonly Instruction[]): LinkedRule {
  const saved = new Map<number, Saved>();
  let offset = 0;
  for (const instruction of rest.slice(0, rest.findIndex(isReturn)).reverse()) {
    if (isStackAdd(instruction)) offset += instruction.offset;
    else if (instruction.kind === "load") {
      saved.set(instruction.register, { offset: instruction.offset - offset });
    }
  }
  return { start: rest[0].start, register: SP, offset, saved, link: RA };
}

/** The rule at an address in millicode, where the register t1 has the given value. */
export function ruleOfMillicode(
  instructions: readonly Instruction[],
  address: number,
  t1: number,
): LinkedRule | undefined {
  const index = instructions.findIndex(({ start }) => start === address);
  if (index < 0) return undefined;
  const rest = instructions.slice(index);
  return rest.some(isReturn)
    ? ruleOfRestore(rest)
    : ruleOfSave(instructions.slice(0, index), rest[0], t1);
}
