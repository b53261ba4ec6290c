import type { SourceLine } from "../format/line-program.js";
import type { CodeMap } from "./code-map.js";
import { locate } from "./location.js";
import type { Activation } from "./unwinder.js";

/** One row of a call stack. */
export interface Frame {
  /** The function, if it is known. */
  readonly name: string | undefined;
  /** Where it is, or will go on. An inlined frame has the pc of the frame that holds it. */
  readonly pc: number;
  /** The line that it is at. For a caller, that is the line of the call. */
  readonly source: SourceLine | undefined;
  /** Whether its code was inlined into that of the next frame. */
  readonly isInlined: boolean;
  /** Whether a trap left it. The frame before it is then the handler. */
  readonly isInterrupted: boolean;
  /** Whether it was found by reading code, for lack of call frame information. */
  readonly isGuess: boolean;
}

/** The frames of one activation, innermost first. */
export function framesOf(code: CodeMap, activation: Activation, isExact: boolean): Frame[] {
  const { pc, site, routine, isInterrupted, isGuess } = activation;
  const { scopes, lines } = locate(code, routine, site, isExact);
  return [routine, ...scopes]
    .map((scope, depth) => ({
      name: scope?.name,
      pc,
      source: lines[depth] && { file: lines[depth].file, line: lines[depth].line },
      isInlined: depth > 0,
      isInterrupted: isInterrupted && depth === scopes.length,
      isGuess,
    }))
    .reverse();
}
