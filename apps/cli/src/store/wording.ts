import { quoteLabel } from "@tickback/checkpoint-core";
import { formatCount } from "../quantity.js";

const MOST_IDS = 10;
const MOST_LABEL_CHARACTERS = 100;

/** As in "1 checkpoint" and "1,200 checkpoints". */
export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** As in "#3, #4". A long list ends in a count. */
export function formatIds(ids: readonly number[]): string {
  const shown = ids.slice(0, MOST_IDS).map((id) => `#${id}`);
  const rest = ids.length - shown.length;
  return shown.join(", ") + (rest > 0 ? ` and ${formatCount(rest)} more` : "");
}

/** A label for a person to read, as `quote` writes it. A long one is cut, and ends in its length. */
export function formatLabel(label: string, quote: (text: string) => string = quoteLabel): string {
  if (label.length <= MOST_LABEL_CHARACTERS) return quote(label);
  const start = label.slice(0, MOST_LABEL_CHARACTERS).replace(/\p{Surrogate}$/u, "");
  return `${quote(start)}... (${countOf(label.length, "character")})`;
}

/** A path as one word of a shell command. */
export function quoteForShell(path: string): string {
  const word = path.startsWith("-") ? `./${path}` : path;
  return /^[\w./:@+,=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A command on a store, to paste into a shell. */
export function commandLine(command: string, location: string): string {
  return `tickback ${command} ${quoteForShell(location)}`;
}
