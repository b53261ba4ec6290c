import type { InputEntry } from "@tickback/harness";
import type { TypedLine } from "../protocol.js";

/** Cursor keys and the terminal's replies. */
// eslint-disable-next-line no-control-regex
const SEQUENCE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|P.*?\x1b\\|O.)/g;
const DELETE = "\x7f";
const CTRL_C = "\x03";

/** The lines in a branch's input, each with the last count at which none of it had been typed. */
export function listTypedLines(log: readonly InputEntry[], start: number): TypedLine[] {
  const decoder = new TextDecoder();
  const lines: { instructions: number; text: string }[] = [];
  let line: (typeof lines)[number] | undefined;
  for (const { instructions, bytes } of log) {
    for (const key of decoder.decode(bytes, { stream: true }).replace(SEQUENCE, "")) {
      if (!line) lines.push((line = { instructions: Math.max(start, instructions - 1), text: "" }));
      if (key === "\r" || key === "\n" || key === CTRL_C) line = undefined;
      else line.text = key === DELETE ? line.text.replace(/.$/u, "") : line.text + key;
    }
  }
  return lines.filter(({ text }) => text !== "");
}
