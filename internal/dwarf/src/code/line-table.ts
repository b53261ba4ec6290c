import { type AddressRange, byStart, findRange, indexAt } from "../address-range.js";
import { type LineRow, runLineProgram, type Sequence } from "../format/line-program.js";
import type { SourceLine } from "../format/line-program.js";
import type { Unit } from "../format/unit.js";

/** The code from one address that has rows to the next. Optimized code has several rows at one. */
export interface Span extends AddressRange {
  /** The row that the instructions belong to, unless they belong to no line. */
  readonly own: LineRow | undefined;
  /** The statements that start here. All but the last have no code of their own. */
  readonly statements: readonly LineRow[];
  readonly endsPrologue: boolean;
}

export function isSameLine(a: SourceLine | undefined, b: SourceLine | undefined): boolean {
  return a?.line === b?.line && a?.file === b?.file;
}

/** The source line of each address, from all units. */
export class LineTable {
  /** Ascending. */
  readonly spans: Span[] = [];
  /** The statements of each file that has code, by ascending address. */
  readonly statements = new Map<string, LineRow[]>();
  readonly #files = new Map<Unit, string[] | undefined>();

  constructor(units: readonly Unit[]) {
    for (const unit of units) {
      const add = (sequence: Sequence): void => {
        if (sequence.rows.length > 0 && unit.file.isCode(sequence.rows[0].start))
          this.#add(sequence);
      };
      this.#files.set(
        unit,
        unit.file.attempt(".debug_line", () => runLineProgram(unit, add)),
      );
    }
    for (const { own, statements } of this.spans.sort(byStart)) {
      if (own) this.#statementsOf(own.file);
      for (const row of statements) this.#statementsOf(row.file).push(row);
    }
  }

  /** The path of a file that a unit knows by its number. */
  fileOf(unit: Unit, index: number): string | undefined {
    return this.#files.get(unit)?.[index];
  }

  spanAt(address: number): Span | undefined {
    return findRange(this.spans, address);
  }

  /** The spans that start in a range. */
  spansIn({ start, end }: AddressRange): Span[] {
    return this.spans.slice(indexAt(this.spans, start - 1) + 1, indexAt(this.spans, end - 1) + 1);
  }

  /** The line of an address. Code with no line counts to the last line before it, from `floor` on. */
  lineFor(address: number, floor: number): LineRow | undefined {
    if (!this.spanAt(address)) return undefined;
    let index = indexAt(this.spans, address);
    while (!this.spans[index].own && index > 0 && this.spans[index].start > floor) index--;
    return this.spans[index].own;
  }

  #statementsOf(file: string): LineRow[] {
    if (!this.statements.has(file)) this.statements.set(file, []);
    return this.statements.get(file)!;
  }

  #add({ rows, end: lastEnd }: Sequence): void {
    for (let first = 0, next = 1; first < rows.length; first = next++) {
      const { start } = rows[first];
      while (next < rows.length && rows[next].start === start) next++;
      const end = next < rows.length ? rows[next].start : lastEnd;
      if (!(start < end && Number.isSafeInteger(start) && Number.isSafeInteger(end))) continue;
      const here = rows.slice(first, next);
      this.spans.push({
        start,
        end,
        own: rows[next - 1].line > 0 ? rows[next - 1] : undefined,
        statements: here.filter(({ isStatement, line }) => isStatement && line > 0),
        endsPrologue: here.some(({ endsPrologue }) => endsPrologue),
      });
    }
  }
}
