import type { SourceLine } from "../format/line-program.js";
import type { CodeMap } from "./code-map.js";
import { inlinedAt, type Routine, type Scope } from "./routines.js";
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

/** Where an address is in the source of one function. */
export interface Location {
  /** The inlined calls that hold it, outermost first. */
  readonly scopes: readonly Scope[];
  /** The line in the function, and then the line in each of those calls. */
  readonly lines: readonly (SourceLine | undefined)[];
}

export function locate(
  { lines }: CodeMap,
  routine: Routine | undefined,
  address: number,
  isExact = false,
): Location {
  const scopes = routine ? inlinedAt(routine, address) : [];
  const line = lines.lineFor(address, routine?.entry ?? address, isExact);
  return { scopes, lines: [...scopes.map(({ call }) => call), line] };
}

/** The frames of one activation, innermost first. */
export function framesOf(code: CodeMap, activation: Activation, isExact: boolean): Frame[] {
  const { pc, site, routine, isInterrupted, isGuess } = activation;
  const { scopes, lines } = locate(code, routine, site, isExact);
  return [routine, ...scopes]
    .map((scope, depth) => ({
      name: scope?.name,
      pc,
      source: lines[depth],
      isInlined: depth > 0,
      isInterrupted: isInterrupted && depth === scopes.length,
      isGuess,
    }))
    .reverse();
}
