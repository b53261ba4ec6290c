import { type DebugInfo, matchFile, type SourceLine } from "@tickback/dwarf";
import type { SourceFile, SourceWindow } from "../protocol.js";

/** A window moves by this many lines at a time, and holds five times as many. More would make the page slow. */
const STRIDE = 200;

/** The text of those source files of a program that the page has been given. */
export class SourceShelf {
  readonly #info: DebugInfo;
  readonly #lines = new Map<string, readonly string[]>();

  constructor(info: DebugInfo) {
    this.#info = info;
  }

  get all(): SourceFile[] {
    return Array.from(this.#lines, ([path, lines]) => ({ path, text: `${lines.join("\n")}\n` }));
  }

  /** Keeps the files that the debug information names, and gives their number. */
  add(files: readonly SourceFile[]): number {
    let count = 0;
    for (const { path, text } of files) {
      const matches = matchFile(this.#info.files, path);
      for (const file of matches) this.#lines.set(file, text.replace(/\r?\n$/, "").split(/\r?\n/));
      if (matches.length > 0) count++;
    }
    return count;
  }

  has(file: string): boolean {
    return this.#lines.has(file);
  }

  around({ file, line: focus }: SourceLine): SourceWindow {
    const whole = this.#lines.get(file);
    const lineCount = whole?.length ?? 0;
    const skipped = Math.max(0, Math.floor(Math.min(focus, lineCount) / STRIDE) - 2) * STRIDE;
    const lines = whole?.slice(skipped, skipped + 5 * STRIDE);
    const linesWithCode = lines
      ? this.#info.linesWithCode(file).filter((n) => n > skipped && n <= skipped + lines.length)
      : [];
    return { file, focus, first: skipped + 1, lines, lineCount, linesWithCode };
  }
}
