import { join } from "node:path";
import { Linter } from "eslint";
import { expect, test } from "vitest";
import { forbiddenDependency, forbiddenImport, layers } from "./layers.js";
import { MEMBERS, ROOT } from "./src/workspace.js";

test.each(MEMBERS)("$name declares only the dependencies it may have", (member) => {
  const faults = member.dependencies.flatMap((name) => forbiddenDependency(member, name) ?? []);
  expect(faults).toEqual([]);
});

test.each([
  ["packages/archdata/src/a.ts", "@tickback/memory-if", /may not depend/],
  ["packages/memory-map/src/a.ts", "@tickback/checkpoint-core", /may not depend/],
  ["packages/memory-if/src/a.ts", "@tickback/archdata/src/line.js", /past the public exports/],
  ["packages/memory-if/src/a.test.ts", "../../archdata/src/line.js", /leaves memory-if/],
  ["packages/archdata/src/a.ts", "node:fs", /runs in a browser/],
  ["apps/harness/src/a.ts", "zlib", /runs in a browser/],
  ["internal/checks/src/a.ts", "@tickback/archdata", /may not depend/],
  ["packages/archdata/src/a.ts", "fast-check", /not a dependency/],
])("%s may not import %s", (file, specifier, reason) => {
  expect(forbiddenImport(join(ROOT, file), specifier)).toMatch(reason);
});

test.each([
  ["packages/memory-if/src/a.ts", "@tickback/archdata"],
  ["packages/archdata/src/a.test.ts", "node:zlib"],
  ["apps/cli/src/a.ts", "node:fs"],
])("%s may import %s", (file, specifier) => {
  expect(forbiddenImport(join(ROOT, file), specifier)).toBeUndefined();
});

test("the rule sees imports, re-exports and dynamic imports", () => {
  const messages = new Linter({ cwd: ROOT }).verify(
    `import "node:fs"; export * from "node:os"; export { a } from "node:v8"; import("node:vm");`,
    { plugins: { tickback: { rules: { layers } } }, rules: { "tickback/layers": "error" } },
    join(ROOT, "packages/archdata/src/a.js"),
  );
  expect(messages.map((message) => message.ruleId)).toEqual(Array(4).fill("tickback/layers"));
});
