import { closeSync, openSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useScratchFolder } from "../test/command.js";
import { InputFile } from "./input-file.js";

const path = useScratchFolder()("input");

test.each([
  ["a new run", [], "abc", "abc"],
  ["the same file", ["ab", "cd"], "abcdef", "ef"],
  ["a file that was used up", ["ab", "cd"], "abcd", ""],
  ["a file that came after other input", ["a", "x", "ab", "cd"], "abcdef", "ef"],
  ["a file with other input in between", ["ab", "x", "cd"], "abcdef", "ef"],
  ["a file that was used up before other input", ["ab", "x"], "ab", ""],
  ["a file whose start was fed twice", ["ab", "ab", "cd"], "abcdef", "ef"],
  ["a file that repeats itself", ["aa", "aa"], "aaaaaa", "aa"],
  ["another file", ["ab"], "xyz", "xyz"],
  ["another file with the same start", ["ab", "cd"], "abxyz", "abxyz"],
  ["a shorter file", ["abc"], "ab", "ab"],
  ["an empty file", ["abc"], "", ""],
])("%s gives what the log lacks", (_, log, content, expected) => {
  writeFileSync(path, content);
  const descriptor = openSync(path, "r");
  const file = new InputFile(descriptor);
  const skipped = file.skipLogged(
    log.map((text) => ({ instructions: 0, bytes: Buffer.from(text) })),
  );
  let rest = "";
  for (let chunk; (chunk = file.read());) rest += Buffer.from(chunk).toString();
  closeSync(descriptor);
  expect([skipped, rest]).toEqual([content.length - expected.length, expected]);
});
