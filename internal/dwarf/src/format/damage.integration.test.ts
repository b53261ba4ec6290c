import { readFileSync, writeFileSync } from "node:fs";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { openTour, run } from "../../test/tour.js";
import { nameMembers, readDebugInfo, SourceError, stepSource } from "../index.js";

const CASES = process.env.TICKBACK_FUZZ === "long" ? 10_000 : 150;
const RECIPES = ["gcc 32 -O2 -gdwarf-4", "clang 64 -O2 -gdwarf-5"];
const EXPRESSIONS = ["sensors", "flags", "packet.high", "head->next", "hook", "*row", "greeting"];
/** Each step of the tour ends within far fewer slices. */
const MAX_SLICES = 1000;

/** The sections that the reader takes, and the table of sections. */
function partsOf(path, bytes) {
  const table = run("riscv64-unknown-elf-readelf", ["-hSW", path]);
  const rows = table.matchAll(/(\.debug_(?!loc|aranges)\w+|\.eh_frame) +\w+ +\w+ (\w+) (\w+)/g);
  const start = Number(/Start of section headers: +(\d+)/.exec(table)[1]);
  return [...rows]
    .map(([, name, at, size]) => ({ name, start: parseInt(at, 16), size: parseInt(size, 16) }))
    .filter(({ size }) => size > 0)
    .concat({ name: "table", start, size: bytes.length - start });
}

function damage(random, original, parts) {
  const bytes = Uint8Array.from(original);
  for (let count = 1 + random.below(4); count > 0; count--) {
    const { start, size } = random.pick(parts);
    // Headers come first, and decide how all else is read.
    const at = start + random.below(random.pick([Math.min(size, 48), size, size]));
    const end = Math.min(start + size, at + random.pick([1, 1, 2, 4, 8, 64]));
    random.pick([
      () => (bytes[at] ^= 1 << random.below(8)),
      () => bytes.fill(random.pick([0, 1, 0x7f, 0x80, 0xff]), at, end),
      () => bytes.set(random.bytes(end - at), at),
      () => bytes.copyWithin(at, start + random.below(size)).set(original.subarray(end), end),
    ])();
  }
  return random.below(30) === 0 ? bytes.subarray(0, random.below(bytes.length)) : bytes;
}

/** Asks all that a debugger does. Only a `SourceError` may come of it. */
function askEverything({ program, replay }, info, random) {
  const orRefusal = (ask) => {
    try {
      ask();
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
    }
  };
  for (const file of info.files.slice(0, 4)) {
    orRefusal(() => info.findLine(file, info.linesWithCode(file).at(-1) ?? 1));
  }
  for (const text of [...EXPRESSIONS, ...info.variableNames.slice(0, 4)]) {
    orRefusal(() => info.evaluate(text, replay, 0));
  }
  const variables = JSON.parse(JSON.stringify(info.layout ?? null));
  const fields = program.symbols.map(({ name, address, size }) => ({
    name,
    offset: address - 2 ** 31,
    size,
  }));
  nameMembers({ ...program, variables }, fields, [{ offset: 0, size: 2 ** 16 }]);

  const frames = info.callStack(replay, 0);
  expect(frames[0].pc).toBe(replay.readPc(0));
  const [kind, direction] = [
    random.pick(["into", "over", "out"]),
    random.pick(["forward", "reverse"]),
  ];
  const motion = stepSource(replay, info, {
    kind,
    direction,
    hart: 0,
    frame: random.below(frames.length),
  });
  let slices = 0;
  while (motion.advance(100_000).reason === "budget") expect(++slices).toBeLessThan(MAX_SLICES);
}

test.each(RECIPES)(
  "no damage to %s makes the reader throw or hang",
  (recipe) => {
    const tour = openTour(recipe);
    const { path, bytes, program, replay } = tour;
    const parts = partsOf(path, bytes);
    const random = new Random(1);
    tour.runTo("main-last");
    const end = replay.position.instructions;
    let noted = 0;
    for (let left = CASES; left > 0; left--) {
      replay.goTo({ branch: 0, instructions: random.below(end) }).advance(Infinity);
      const info = readDebugInfo(program, damage(random, bytes, parts));
      askEverything(tour, info, random);
      if (info.notes.length > 0) noted++;
    }
    // The format has no checksums, so much damage only gives other answers.
    expect(noted).toBeGreaterThan(CASES / 4);
  },
  3_600_000,
);

test.each([
  [".debug_line", { lines: false, values: true }],
  [".debug_frame", { lines: true, values: true }],
  [".debug_info", { lines: false, values: false }],
  [".debug_abbrev", { lines: false, values: false }],
  ["table", { lines: false, values: false }],
])("with its %s ruined, a program has a note, a stack, and what else is whole", (name, whole) => {
  const { path, bytes, program, replay, runTo } = openTour(RECIPES[0]);
  const { start, size } = partsOf(path, bytes).find((part) => part.name === name);
  const info = readDebugInfo(program, Uint8Array.from(bytes).fill(0xee, start, start + size));
  runTo("renamed");
  const frames = info.callStack(replay, 0);
  expect(frames.map(({ name }) => name)).toEqual(["rename_sensor", "main", "start", "_start"]);
  const values = info.variableNames.includes("sensors");
  expect({ lines: frames[0].source !== undefined, values }).toEqual(whole);
  expect(info.notes[0]).toMatch(/cannot be read in full/);

  const { instructions } = replay.position;
  const stop = stepSource(replay, info, { kind: "over", direction: "reverse", hart: 0 }).advance(
    Infinity,
  );
  expect([stop.reason, replay.position.instructions === instructions - 1]).toEqual([
    "arrived",
    !whole.lines,
  ]);
});

test.each([
  [".debug_info", "Variables"],
  [".debug_line", "Source lines"],
])("a huge %s is not read whole, and the rest still is", (name, what) => {
  const { path, bytes, program } = openTour(RECIPES[0]);
  const { start, size } = partsOf(path, bytes).find((part) => part.name === name);
  writeFileSync(
    `${path}.section`,
    Buffer.concat([bytes.subarray(start, start + size)], 2 ** 24 + 1),
  );
  run("riscv64-unknown-elf-objcopy", [
    `--update-section=${name}=${path}.section`,
    path,
    `${path}.huge`,
  ]);
  const info = readDebugInfo(program, readFileSync(`${path}.huge`));
  expect([info.layout === undefined, info.files.length === 0]).toEqual([
    what === "Variables",
    what !== "Variables",
  ]);
  expect(info.notes).toContain(`${what} are left out, since ${name} is over 16 MiB.`);
});
