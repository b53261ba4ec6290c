import type { FrameRule, Saved } from "../format/call-frames.js";
import { FP, RA, SP } from "../hart.js";
import { type Instruction, isCall } from "./instruction.js";

/** A rule that was read off the code. */
export interface ScannedRule extends FrameRule {
  /** Whether the frame is being taken down. */
  readonly isEpilogue: boolean;
}

interface State {
  /** How far sp is below the base, if that is known. */
  readonly depth: number | undefined;
  /** Whether s0 holds the base. */
  readonly hasPointer: boolean;
  readonly saved: ReadonlyMap<number, Saved & { offset: number }>;
  readonly isEpilogue: boolean;
}

function stateAfter(state: State, { kind, register, base, offset }: Instruction): State {
  const { depth, hasPointer, saved } = state;
  if (register === SP && kind !== "store") {
    const from = base === SP ? depth : base === FP && hasPointer ? 0 : undefined;
    const next = kind === "add" && from !== undefined ? from - offset : undefined;
    return { ...state, depth: next, isEpilogue: state.isEpilogue || (base === SP && next === 0) };
  }
  // A call that links through another register goes to code that builds the frame.
  if (kind === "jump" && register > RA) return { ...state, depth: undefined };
  if (base !== SP || depth === undefined || (register !== RA && register !== FP)) return state;
  const place = offset - depth;
  if (kind === "add" && register === FP && place === 0) return { ...state, hasPointer: true };
  if (kind === "store" && !saved.has(register)) {
    return { ...state, saved: new Map(saved).set(register, { offset: place }) };
  }
  if (kind !== "load" || saved.get(register)?.offset !== place) return state;
  const left = new Map([...saved].filter(([other]) => other !== register));
  return { depth, hasPointer: hasPointer && register !== FP, saved: left, isEpilogue: true };
}

/** Works out a rule for each instruction of a function, from what its code does to sp, ra and s0. */
export function scanFrame(instructions: readonly Instruction[]): ScannedRule[] {
  const atTargets = new Map<number, State>();
  let state: State = { depth: 0, hasPointer: false, saved: new Map(), isEpilogue: false };
  let body = state;
  return instructions.map((instruction) => {
    const { start, end, kind, base, offset } = instruction;
    const { depth, hasPointer, saved, isEpilogue } = state;
    state = stateAfter(state, instruction);
    if (!state.isEpilogue && state.depth !== 0) body = state;
    const leaves = kind === "trap return" || (kind === "jump" && !isCall(instruction));
    if (kind === "branch" || (leaves && base === 0)) atTargets.set(offset, state);
    if (leaves) state = atTargets.get(end) ?? body;
    const register = hasPointer ? FP : depth === undefined ? undefined : SP;
    return { start, register, offset: hasPointer ? 0 : (depth ?? 0), saved, isEpilogue };
  });
}
