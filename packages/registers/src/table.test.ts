import { TreeNode } from "@tickback/archdata";
import { thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { RegisterSet } from "./index.js";

const OTHERS = {
  base: { size: 4, group: "g", index: 1, offset: 4, aliases: ["taken"] },
  fixed: { size: 4, access: "read-only" },
  many: { size: 4, count: 2, group: "h", index: 0, banks: [1, 2] },
};

test.each([
  [{ size: 0 }, "BAD_OPTION", /size is 0; it must be a power of two/],
  [{ size: 3 }, "BAD_OPTION", /size is 3/],
  [{ size: 2 ** 17 }, "BAD_OPTION", /size is 131072/],
  [{ intial: 1 }, "BAD_OPTION", /intial/],
  [{ initial: 2 ** 32 }, "BAD_OPTION", /initial .* fit 32 bits/],
  [{ size: 8, initial: 2 ** 60 }, "BAD_OPTION", /initial .* bigint/],
  [{ writeMask: -1 }, "BAD_OPTION", /writeMask is -1; it must be unsigned/],
  [{ mask: 1, initial: 2 }, "BAD_OPTION", /within its mask, 0x1/],
  [{ access: "ro" }, "BAD_OPTION", /access is "ro"/],
  [{ fields: [] }, "BAD_OPTION", /fields is/],
  [{ fields: { f: 3 } }, "BAD_OPTION", /r\.f: /],
  [{ fields: { f: { bit: 32 } } }, "BAD_OPTION", /r\.f: bit is 32; .* 0 to 31/],
  [{ fields: { f: { bit: 30, width: 3 } } }, "BAD_OPTION", /r\.f: width is 3; .* 1 to 2/],
  [{ fields: { f: { bit: 0, readOnly: 1 } } }, "BAD_OPTION", /r\.f: readOnly is 1/],
  [{ fields: { "a.b": { bit: 0 } } }, "BAD_NAME", /"a\.b" is not a name/],
  [{ aliases: "x" }, "BAD_OPTION", /aliases is "x"/],
  [{ aliases: ["base"] }, "DUPLICATE_PATH", /alias base is taken/],
  [{ aliases: ["taken"] }, "DUPLICATE_PATH", /alias taken is taken/],
  [{ subsetOf: "toString" }, "BAD_OPTION", /a row of the table/],
  [{ viewOf: "r" }, "BAD_OPTION", /not itself part of r/],
  [{ viewOf: "many" }, "BAD_OPTION", /no count/],
  [{ viewOf: "base", subsetOf: "base" }, "BAD_OPTION", /left out when subsetOf/],
  [{ viewOf: "base", size: 8 }, "BAD_OPTION", /at most the 4 of base/],
  [{ viewOf: "base", initial: 0 }, "BAD_OPTION", /initial is 0; it must be left out/],
  [{ viewOf: "fixed", access: "write-only" }, "BAD_OPTION", /as that of fixed is/],
  [{ subsetOf: "base", size: 2, subsetOffset: 3 }, "BAD_OPTION", /subsetOffset is 3; .* 0 to 2/],
  [{ subsetOffset: 0 }, "BAD_OPTION", /given with subsetOf or viewOf/],
  [{ group: "g" }, "BAD_OPTION", /index is undefined/],
  [{ index: 1 }, "BAD_OPTION", /given with a group/],
  [{ banks: [1] }, "BAD_OPTION", /given with a group or an offset/],
  [{ offset: 0, banks: [] }, "BAD_OPTION", /one bank or more/],
  [{ offset: 0, banks: [256] }, "BAD_OPTION", /0 to 255/],
  [{ count: 0 }, "BAD_OPTION", /count is 0/],
  [{ count: 2, offset: 16, stride: 2 }, "BAD_OPTION", /stride is 2/],
  [{ stride: 4 }, "BAD_OPTION", /given with a count and an offset/],
  [{ group: "g", index: 1, banks: [3] }, "OVERLAP", /base has index 1 of g too/],
  [{ group: "h", index: 1, banks: [2, 3] }, "OVERLAP", /many\[1\] has index 1 of h too/],
  [{ group: "h", index: 0 }, "OVERLAP", /many\[0\] has/],
  [{ offset: 2, access: "read-only" }, "OVERLAP", /base has the byte at offset 0x4 too/],
])("%o is refused, and the tree stays as it was", (row, code, rule) => {
  const top = new TreeNode(null, "top");
  const error = thrownBy(() => new RegisterSet(top, "set", { ...OTHERS, r: { size: 4, ...row } }));
  expect(error).toMatchObject({ name: "ConfigurationError", code });
  expect(error.message).toMatch(/^top\.set\.r\b/);
  expect(error.message).toMatch(rule);
  expect(top.states).toEqual([]);
});

test.each([[null], [[]], [{}], [new Map()], [{ r: null }]])("%o is no table", (table) => {
  expect(thrownBy(() => new RegisterSet(null, "set", table))).toMatchObject({ code: "BAD_OPTION" });
});

test("views in a circle are refused", () => {
  const table = { a: { size: 4, viewOf: "b" }, b: { size: 4, subsetOf: "a" } };
  expect(() => new RegisterSet(null, "set", table)).toThrow(/set\.b: subsetOf is "a"/);
});

test("a name that every object has is an ordinary name", () => {
  const row = { size: 1, initial: 1, fields: { ["__proto__"]: { bit: 0 } } };
  const { registers } = new RegisterSet(null, "set", { ["__proto__"]: row });
  expect([registers.__proto__.fields.__proto__.read(), "toString" in registers]).toEqual([
    1,
    false,
  ]);
});
