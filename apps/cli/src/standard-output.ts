import { CommandError, describeCause } from "./command-error.js";
import { printable, UNPRINTABLE } from "./message.js";

async function print(text: string): Promise<void> {
  const cause = await new Promise((resolve) => process.stdout.write(text, resolve));
  // A reader such as head(1) may leave once it has enough.
  if (!cause || (cause as NodeJS.ErrnoException).code === "EPIPE") return;
  throw new CommandError("OUTPUT", `cannot print: ${describeCause(cause)}`, { cause });
}

/** Prints lines as text, whatever characters they hold. */
export function printLines(lines: readonly string[]): Promise<void> {
  return print(lines.map((line) => `${printable(line)}\n`).join(""));
}

export function printJson(value: unknown): Promise<void> {
  return print(formatJson(value));
}

/** JSON that cannot steer a terminal. A bigint becomes a string of its digits. */
export function formatJson(value: unknown): string {
  const text = JSON.stringify(
    value,
    (_key, inner: unknown) => (typeof inner === "bigint" ? String(inner) : inner),
    2,
  );
  const escape = (character: string): string =>
    character === "\n" ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${text.replace(UNPRINTABLE, escape)}\n`;
}

/** Pads rows into columns. Those whose index is in `rightAligned` are for numbers. */
export function alignColumns(
  rows: readonly (readonly string[])[],
  rightAligned: readonly number[],
): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  const pad = (cell: string, column: number): string =>
    rightAligned.includes(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd());
}
