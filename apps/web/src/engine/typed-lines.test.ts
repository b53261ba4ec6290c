import { expect, test } from "vitest";
import { listTypedLines } from "./typed-lines.js";

test("a line starts before its first key, and leaves out replies and what was deleted", () => {
  const log = Object.entries({ 0: "a\r\r", 5: "\x1b[9;3R", 10: "l", 20: "x\x7fs\rpwd" }).map(
    ([count, text]) => ({ instructions: Number(count), bytes: new TextEncoder().encode(text) }),
  );
  expect(listTypedLines(log, 0)).toEqual([
    { instructions: 0, text: "a" },
    { instructions: 9, text: "ls" },
    { instructions: 19, text: "pwd" },
  ]);
});
