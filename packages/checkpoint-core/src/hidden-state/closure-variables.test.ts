import { afterEach, expect, test, vi } from "vitest";
import { closureVariables } from "../index.js";

afterEach(() => vi.restoreAllMocks());

function makeCounter(pool) {
  let count = 0;
  return () => pool.push(++count);
}

test("it gives the objects themselves, and the present values of primitives", () => {
  const pool = [];
  const next = makeCounter(pool);
  next();
  const variables = closureVariables(next);
  expect(variables.pool).toBe(pool);
  expect(variables.count).toBe(1);
  next();
  expect([variables.count, closureVariables(next).count]).toEqual([1, 2]);
  expect("globalThis" in variables || "toString" in variables).toBe(false);
});

test("an inner variable hides an outer one, and a bound function stands for its target", () => {
  const name = "outer";
  const outer = () => name;
  const inner = (
    (name) => () =>
      name
  )("inner");
  expect(closureVariables(outer).name).toBe("outer");
  expect(closureVariables(inner.bind(null).bind(null)).name).toBe("inner");
});

test("a variable that is not yet declared is undefined, and a built-in has none", () => {
  const read = () => late;
  expect(closureVariables(read).late).toBeUndefined();
  const late = 1;
  expect(closureVariables(read).late).toBe(1);
  expect(Object.keys(closureVariables(Math.max))).toEqual([]);
});

test("what is not a function is refused, and so is a runtime with no inspector", () => {
  expect(() => closureVariables({})).toThrow(/not a function/);
  vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
  expect(() => closureVariables(() => 1)).toThrow(
    expect.objectContaining({ code: "NO_INSPECTOR", message: expect.stringContaining("Node") }),
  );
});
