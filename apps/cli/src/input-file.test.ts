import { closeSync, openSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useScratchFolder } from "../test/command.js";
import { InputFile } from "./input-file.js";

const scratch = useScratchFolder();

const [A, B] = ["a", "b"].map((letter) => letter.repeat(200));

/** Feeds a file to its end, and gives what the guest got and the record after that. */
function feed(name, content, sources = { unknown: 0, files: [] }, log = []) {
  writeFileSync(scratch(name), content);
  const descriptor = openSync(scratch(name), "r");
  const file = new InputFile(descriptor);
  const skipped = file.skipFed(
    sources,
    log.map((text) => ({ instructions: 0, bytes: Buffer.from(text) })),
  );
  let rest = "";
  for (let chunk; (chunk = file.read());) {
    rest += Buffer.from(chunk).toString();
    sources = file.recordIn(sources);
  }
  closeSync(descriptor);
  expect(skipped).toBe(content.length - rest.length);
  return { rest, sources };
}

test.each([
  ["the same file, grown", "ab", "first", "abcd", "cd"],
  ["a file that was used up", "ab", "first", "ab", ""],
  ["a file that repeats itself", "aa", "first", "aaaaaa", "aaaa"],
  ["a rewritten file", "ab", "first", "axyz", "axyz"],
  ["a shorter file", "abc", "first", "ab", "ab"],
  ["an empty file", "abc", "first", "", ""],
  ["another short file with the same bytes", "ab", "second", "ab", "ab"],
  ["another file with the same long start", A + B, "second", A + B + "c", A + B + "c"],
  ["a copy of a long file", A + B, "second", A + B, ""],
])("%s gives what the run lacks", (_, first, name, content, expected) => {
  expect(feed(name, content, feed("first", first).sources).rest).toBe(expected);
});

test.each([
  ["consecutive entries", ["x", A, B], A + B + "c", "c"],
  ["a file that was used up before other input", [A, B, "x"], A + B, ""],
  ["a short match", [A], A + "c", A + "c"],
  ["entries with a gap", [A, "x", B], A + B + "c", A + B + "c"],
  ["another file with the same start", [A, B, "x"], A + B + "c", A + B + "c"],
])("with no record, %s", (_, log, content, expected) => {
  expect(feed("old", content, { unknown: log.length, files: [] }, log).rest).toBe(expected);
  expect(feed("old", content, { unknown: 0, files: [] }, log).rest).toBe(content);
});
