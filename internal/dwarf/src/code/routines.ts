import type { ProgramSymbol } from "@tickback/harness";
import { type AddressRange, byStart, findRange, holds } from "../address-range.js";
import { At, Tag } from "../format/constants.js";
import type { Entry } from "../format/entry.js";
import type { SourceLine } from "../format/line-program.js";
import type { Unit } from "../format/unit.js";
import type { LineTable, Span } from "./line-table.js";

/** The code of a function, or of one inlined call. */
export interface Scope {
  readonly name: string | undefined;
  readonly ranges: readonly AddressRange[];
  /** For an inlined call, the line that makes it. */
  readonly call?: SourceLine;
  /** Where its function's definition starts. */
  readonly heading?: SourceLine;
  readonly inlined: readonly Scope[];
}

/** A function that has a frame of its own, as opposed to an inlined one. */
export interface Routine extends Scope {
  readonly entry: number;
  /** `undefined` if only a symbol tells of it. */
  readonly unit?: Unit;
  /** Those of all functions in its unit. */
  readonly headings?: readonly SourceLine[];
}

type Stretch<T> = AddressRange & { readonly of: T };

const stretchesOf = <T>(of: T, ranges: readonly AddressRange[]): Stretch<T>[] =>
  ranges.map((range) => ({ ...range, of }));

/** The inlined calls that hold `address`, outermost first. */
export function inlinedAt(scope: Scope, address: number): Scope[] {
  const inner = scope.inlined.find(({ ranges }) => holds(ranges, address));
  return inner ? [inner, ...inlinedAt(inner, address)] : [];
}

/** A label with no size reaches to the next symbol, unless it lies within one that has a size. */
function stretchesOfSymbols(symbols: readonly ProgramSymbol[]): Stretch<Routine>[] {
  const sorted = symbols.toSorted((a, b) => a.address - b.address || b.size - a.size);
  const stretches: Stretch<Routine>[] = [];
  let end = -Infinity;
  for (const [index, { name, address: start, size, isFunction }] of sorted.entries()) {
    if (start < end) continue;
    end = size > 0 ? start + size : (sorted.at(index + 1)?.address ?? start);
    if (start === end || (size > 0 && !isFunction)) continue;
    stretches.push({
      start,
      end,
      of: { name, entry: start, ranges: [{ start, end }], inlined: [] },
    });
  }
  return stretches;
}

/** Finds the function at an address, in the debug information or else among the symbols. */
export class Routines {
  readonly #lines: LineTable;
  readonly #units: Stretch<Unit>[];
  readonly #symbols: Stretch<Routine>[];
  readonly #byUnit = new Map<Unit, Stretch<Routine>[]>();

  constructor(units: readonly Unit[], lines: LineTable, symbols: readonly ProgramSymbol[]) {
    this.#lines = lines;
    this.#symbols = stretchesOfSymbols(symbols);
    this.#units = units
      .flatMap((unit) =>
        stretchesOf(unit, unit.file.attempt(".debug_info", () => unit.root.ranges()) ?? []),
      )
      .sort(byStart);
  }

  find(address: number): Routine | undefined {
    const unit = findRange(this.#units, address)?.of;
    const described = unit && findRange(this.#routinesOf(unit), address);
    return (described ?? findRange(this.#symbols, address))?.of;
  }

  /** The spans of a function at which a statement starts. */
  statementsOf({ ranges }: Routine): Span[] {
    return ranges
      .flatMap((range) => this.#lines.spansIn(range))
      .filter(({ statements }) => statements.length > 0);
  }

  /** Where the prologue ends. Clang marks that, and GCC starts its second statement there. */
  bodyOf(routine: Routine): number {
    if (!routine.unit) return routine.entry;
    const spans = this.#lines.spansIn(routine.ranges[0]);
    const rows = spans.flatMap(({ statements }) => statements);
    return (spans.find(({ endsPrologue }) => endsPrologue) ?? rows.at(1))?.start ?? routine.entry;
  }

  #routinesOf(unit: Unit): Stretch<Routine>[] {
    let stretches = this.#byUnit.get(unit);
    if (stretches) return stretches;
    const routines: Routine[] = [];
    const headings: SourceLine[] = [];
    const visit = (entry: Entry, siblings: Scope[]): void => {
      let inlined = siblings;
      if (entry.tag === Tag.subprogram || entry.tag === Tag.inlinedSubroutine) {
        const [ranges, isRoutine] = [entry.ranges(), entry.tag === Tag.subprogram];
        const heading = this.#lineOf(entry, At.declFile, At.declLine);
        if (heading && isRoutine && !entry.has(At.declaration)) headings.push(heading);
        const scope = { name: entry.name, ranges, heading, inlined: (inlined = []) };
        if (ranges.length === 0) return;
        if (isRoutine) routines.push({ ...scope, entry: ranges[0].start, unit, headings });
        else siblings.push({ ...scope, call: this.#lineOf(entry, At.callFile, At.callLine) });
      }
      for (const child of entry.children) visit(child, inlined);
    };
    for (const entry of unit.tree.children)
      unit.file.attempt(".debug_info", () => visit(entry, []));
    stretches = routines.flatMap((routine) => stretchesOf(routine, routine.ranges)).sort(byStart);
    this.#byUnit.set(unit, stretches);
    return stretches;
  }

  #lineOf(entry: Entry, fileAttribute: number, lineAttribute: number): SourceLine | undefined {
    const holder = entry.holderOf(fileAttribute);
    const file = this.#lines.fileOf(holder.unit, holder.number(fileAttribute) ?? -1);
    const line = entry.holderOf(lineAttribute).number(lineAttribute);
    return file && line ? { file, line } : undefined;
  }
}
