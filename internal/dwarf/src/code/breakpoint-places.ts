import type { LineRow, SourceLine } from "../format/line-program.js";
import { SourceError } from "../source-error.js";
import { isSameLine, type LineTable } from "./line-table.js";
import { endsWithPath } from "./paths.js";
import { inlinedAt, type Routines, type Scope } from "./routines.js";

const MOST_LISTED = 4;

function chooseFile(files: readonly string[], name: string): string {
  const matches = files.includes(name) ? [name] : files.filter((file) => endsWithPath(file, name));
  if (matches.length === 1) return matches[0];
  const listed = matches.slice(0, MOST_LISTED).join(", ");
  throw new SourceError(
    "NO_FILE",
    matches.length === 0
      ? `no source file with code is named "${name}"`
      : `"${name}" fits ${matches.length} files, such as ${listed}; give more of its path`,
  );
}

/** Where breakpoints go for a line, or for the next line that has code. */
export function findBreakpointPlaces(
  lines: LineTable,
  routines: Routines,
  name: string,
  wanted: number,
): SourceLine & { addresses: number[] } {
  const file = chooseFile([...lines.statements.keys()], name);
  const later = lines.statements.get(file)!.filter(({ line }) => line >= wanted);
  if (later.length === 0 || wanted < 1) {
    const rule = wanted < 1 ? "lines count from 1" : "no later line has any either";
    throw new SourceError("NO_LINE", `${file} has no code at line ${wanted}; ${rule}`);
  }
  const line = later.reduce((least, row) => Math.min(least, row.line), Infinity);
  const firsts = new Map<Scope | undefined, LineRow>();
  const addresses = new Set<number>();
  for (const row of later.filter((row) => row.line === line)) {
    const routine = routines.find(row.start);
    const scope = routine && (inlinedAt(routine, row.start).at(-1) ?? routine);
    const first = firsts.get(scope) ?? row;
    firsts.set(scope, first);
    // The same column again, apart from the first, is a copy that the optimizer made.
    const isCopy =
      row.column === first.column && !isSameLine(lines.spanAt(row.start - 1)?.own, row);
    if (row !== first && !isCopy) continue;
    addresses.add(row.start === routine?.entry ? routines.bodyOf(routine) : row.start);
  }
  return { file, line, addresses: [...addresses] };
}
