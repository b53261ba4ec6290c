import { RAM_BASE } from "@tickback/harness";
import { expect, test } from "vitest";
import { nameMembers } from "../index.js";

const SENSOR = [
  ["name", 0, 0],
  ["gain", 8, 1],
  ["", 12, 2],
];
const TYPES = [
  { size: 8 },
  { size: 2 },
  {
    size: 4,
    members: [
      ["low", 0, 1],
      ["high", 2, 1],
    ],
  },
  { size: 16, members: SENSOR },
  { size: 1600, element: 3 },
];
const LAYOUT = { types: TYPES, variables: [["sensors", RAM_BASE + 64, 4]] };
const FIELDS = [
  { name: "count", offset: 0, size: 4 },
  { name: "sensors", offset: 64, size: 1600 },
];

/** The fields after a change to these offsets and sizes within `sensors`. */
function name(changes, variables: unknown = LAYOUT) {
  const ranges = changes.map(([offset, size]) => ({ offset: 64 + offset, size }));
  return nameMembers({ variables }, FIELDS, ranges).map(
    ({ name, offset, size }) => `${name} ${offset} ${size}`,
  );
}

test("a change is cut into members, anonymous members and padding", () => {
  expect(
    name([
      [23, 4],
      [30, 1],
      [1599, 50],
    ]),
  ).toEqual([
    "count 0 4",
    "sensors[1].name 80 8",
    "sensors[1].gain 88 2",
    "sensors[1] (padding) 90 2",
    "sensors[1].high 94 2",
    "sensors[99].high 1662 2",
  ]);
});

test("a variable with no change, or with over 32 changed parts, stays whole", () => {
  const gains = (count) => Array.from({ length: count }, (_, index) => [16 * index + 8, 1]);
  expect(name(gains(32))).toHaveLength(1 + 32);
  for (const count of [0, 33]) expect(name(gains(count))).toEqual(["count 0 4", "sensors 64 1600"]);
});

test.each([
  null,
  "text",
  { ...LAYOUT, variables: [["sensors", RAM_BASE + 64, 5]] },
  { ...LAYOUT, variables: [["sensors", RAM_BASE + 64, 3]] },
  { ...LAYOUT, types: TYPES.with(4, { size: 1600, element: 4 }) },
  { ...LAYOUT, types: TYPES.with(3, { size: 0 }) },
  { ...LAYOUT, types: TYPES.with(3, { size: 16, members: SENSOR.toReversed() }) },
  { ...LAYOUT, types: TYPES.with(1, { size: -2 }) },
])("broken layout %# names no member", (layout) => {
  expect(name([[24, 1]], layout)).toEqual(["count 0 4", "sensors 64 1600"]);
});
