import { expect, test } from "vitest";
import { formatSize, visible, visibleLabel } from "./text.js";

test("control characters become symbols", () => {
  expect(visible("\x1b[2J<b>\r\n\x7f\x9b\u202e")).toBe("␛[2J<b>␍␊␡\\u009b\\u202e");
});

test("a long label is cut between characters", () => {
  expect(visibleLabel("a\nb")).toBe("a␊b");
  expect(visibleLabel(`a${"😀".repeat(500)}`)).toBe(`a${"😀".repeat(49)}…`);
});

test("a size has one to three digits at every scale", () => {
  expect(
    [0, 812, 1023, 37_000, 2 ** 20 - 1, 1.5 * 2 ** 20, 300e6, 2 ** 31].map(formatSize),
  ).toEqual(["0 B", "812 B", "1 KiB", "36.1 KiB", "1 MiB", "1.5 MiB", "286 MiB", "2 GiB"]);
});
