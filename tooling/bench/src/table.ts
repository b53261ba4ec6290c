import type { Row } from "./measurement.js";

const HEADING = ["Work", "Cost", "Floor", "Ratio", "Target", "Spread", ""];
const UNITS = {
  ns: { step: 1000, names: ["ns", "µs", "ms", "s"] },
  bytes: { step: 1024, names: ["B", "KiB", "MiB", "GiB"] },
  count: { step: 1, names: [""] },
};

/** How a table is printed. */
export interface TableStyle {
  readonly isMarkdown: boolean;
  /** Whether a row above its target says "over". */
  readonly marksOver: boolean;
}

const round = (value: number, digits: number): string => String(Number(value.toPrecision(digits)));

/** As in "58 µs" or "256 MiB". */
export function formatCost(cost: number, unit: Row["unit"]): string {
  const { step, names } = UNITS[unit];
  let index = 0;
  for (; cost >= step && index < names.length - 1; index++) cost /= step;
  return `${round(cost, 3)} ${names[index]}`.trimEnd();
}

function formatCells(row: Row, marksOver: boolean): string[] {
  const [low, high] = row.spread;
  return [
    row.work,
    formatCost(row.subjectCost, row.unit),
    `${row.floor} ${formatCost(row.floorCost, row.unit)}`,
    round(row.ratio, 3),
    row.target === undefined ? "" : `≤ ${row.target}`,
    low === high ? "" : `${round(low, 2)}–${round(high, 2)}`,
    marksOver && row.ratio > (row.target ?? Infinity) ? "over" : "",
  ];
}

/** Each column is as wide as its widest cell, and one with nothing in it is left out. */
export function formatTable(rows: readonly Row[], { isMarkdown, marksOver }: TableStyle): string {
  const body = rows.map((row) => formatCells(row, marksOver));
  const columns = HEADING.map((title, index) => [title, ...body.map((cells) => cells[index])])
    .filter((column) => column.slice(1).some((cell) => cell !== ""))
    .map((column) => {
      const width = Math.max(...column.map((cell) => cell.length));
      const padded = column.map((cell) => cell.padEnd(width));
      return isMarkdown ? padded.toSpliced(1, 0, "-".repeat(width)) : padded;
    });
  return (columns.at(0) ?? [])
    .map((_, line) => columns.map((column) => column[line]))
    .map((cells) => (isMarkdown ? `| ${cells.join(" | ")} |` : cells.join("  ").trimEnd()))
    .join("\n");
}
