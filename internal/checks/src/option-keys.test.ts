import { expect, test } from "vitest";
import { checkOptionKeys } from "./option-keys.js";

const check = (options: unknown, describe?: () => string) => () =>
  checkOptionKeys(options, ["a", "b"], "top", (message) => new RangeError(message), describe);

test("known keys pass, and an unknown key throws the caller's error", () => {
  expect(check({ b: 1 })).not.toThrow();
  expect(check({ c: 1 })).toThrow(
    new RangeError('top: "c" is not an option; the options are a, b'),
  );
});

test.each([
  [null, "null"],
  [8n, "8n"],
  ["8", '"8"'],
  [() => 8, "a function"],
  ["x".repeat(81), `"${"x".repeat(80)}…"`],
])("%s is refused as no object", (options, shown) => {
  expect(check(options)).toThrow(`top: the options must be an object, not ${shown}`);
});

test("the caller may keep the value out of the message", () => {
  expect(check("secret", () => "text")).toThrow(/not text$/);
});
