import { expect, test } from "vitest";
import { parseValue, visible, visibleLabel, visibleLines } from "./text.js";

test("control characters become symbols, and only the console keeps lines and tabs", () => {
  expect(visibleLines("\x1b[2J<b>\r\n\tx\r\x7f\x9b\u202e")).toBe("␛[2J<b>\n\tx␍␡\\u009b\\u202e");
  expect(visible("a\nb")).toBe("a␊b");
});

test("a value is decimal or hexadecimal, and negative in two's complement", () => {
  expect([" 42 ", "0xFFFFFFFF", "-9"].map((text) => parseValue(text, 4))).toEqual([
    42,
    2 ** 32 - 1,
    2 ** 32 - 9,
  ]);
  expect(parseValue("-128", 1)).toBe(128);
});

test.each(["", "ff", "010", "1.5", "256", "-129"])("%j is refused as a byte", (text) => {
  expect(() => parseValue(text, 1)).toThrow(/is not a number|does not fit in 1 byte/);
});

test("a long label is cut between characters", () => {
  expect(visibleLabel("a\nb")).toBe("a␊b");
  expect(visibleLabel(`a${"😀".repeat(500)}`)).toBe(`a${"😀".repeat(49)}…`);
});
