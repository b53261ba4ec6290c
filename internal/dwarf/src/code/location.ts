import type { SourceLine } from "../format/line-program.js";
import type { CodeMap } from "./code-map.js";
import { isSameLine } from "./line-table.js";
import { inlinedAt, type Routine, type Scope } from "./routines.js";

/** Where an address is in the source of one function. */
export interface Location {
  /** The inlined calls that hold it, outermost first. */
  readonly scopes: readonly Scope[];
  /** The line in the function, and then the line in each of those calls. */
  readonly lines: readonly (SourceLine | undefined)[];
  /** Whether a statement of the function, or of one of those calls, starts there. */
  readonly isStatement?: boolean;
}

/** Which of the nested functions has the line in its text: an index, or -1 for none of them. */
function depthOf(routine: Routine, scopes: readonly Scope[], { file, line }: SourceLine): number {
  let nearest: SourceLine | undefined;
  for (const heading of routine.headings ?? []) {
    if (heading.file === file && heading.line <= line && heading.line > (nearest?.line ?? 0))
      nearest = heading;
  }
  if (!nearest) return scopes.length;
  return [routine, ...scopes].findLastIndex(({ heading }) => isSameLine(heading, nearest));
}

/** Unless `isExact`, a statement that starts at the address comes before the instruction's own line. */
export function locate(
  code: CodeMap,
  routine: Routine | undefined,
  address: number,
  isExact = false,
): Location {
  const scopes = routine ? inlinedAt(routine, address) : [];
  const own = code.lines.lineFor(address, routine?.entry ?? address);
  const lines = [...scopes.map(({ call }) => call), own];
  const span = code.lines.spanAt(address);
  let isStatement = false;
  for (const row of span?.start === address && !isExact ? span.statements : []) {
    // GCC can start a statement at an instruction of another function, if one is inlined in the other.
    const depth = row === own || !routine ? scopes.length : depthOf(routine, scopes, row);
    if (depth < 0) continue;
    lines[depth] = row;
    isStatement = true;
  }
  return { scopes, lines, isStatement };
}

/** How many inlined calls, from the outermost, hold both locations. */
export function sharedDepth(a: Location, b: Location): number {
  const depth = a.scopes.findIndex((scope, index) => scope !== b.scopes[index]);
  return depth < 0 ? a.scopes.length : depth;
}

/** Whether the lines differ in the innermost function that holds both. */
export function isOtherLine(a: Location, b: Location): boolean {
  const depth = sharedDepth(a, b);
  return !isSameLine(a.lines[depth], b.lines[depth]);
}

/** The location as seen from outside all inlined calls but the first `depth`. */
export function cutLocation({ scopes, lines }: Location, depth: number): Location {
  return { scopes: scopes.slice(0, depth), lines: lines.slice(0, depth + 1) };
}
