import { expect, test } from "vitest";
import { bytesBetween } from "./terminal-feed.js";

const tail = (text, start = 0) => ({ bytes: new TextEncoder().encode(text), start });
const feed = (drawn, next) => new TextDecoder().decode(bytesBetween(drawn, next));

test("output that goes on is appended", () => {
  expect(feed(tail("ab"), tail("ab"))).toBe("");
  expect(feed(tail("ab"), tail("abcd"))).toBe("cd");
  expect(feed(tail("ab"), tail("bcd", 1))).toBe("cd");
});

test.each([
  ["an earlier position", tail("a"), "a"],
  ["another branch", tail("axc"), "axc"],
  ["a tail far ahead, from its first whole line", tail("1m\nz", 2), "z"],
])("%s is drawn afresh", (_, next, text) => {
  const reset = feed(undefined, tail(""));
  expect(reset).toContain("\x1bc");
  expect(feed(tail("ab"), next)).toBe(reset + text);
});
