import { TickbackError } from "@tickback/archdata";
import { StorableObjects } from "@tickback/checkpoint-core";
import { Random } from "@tickback/test-kit";
import { afterEach, expect, test, vi } from "vitest";
import { fullCopy } from "../../../test/twins.js";

const ROUNDS = process.env.TICKBACK_FUZZ === "long" ? 5000 : 200;
const AREA_LINES = 2 ** 24;

afterEach(() => vi.restoreAllMocks());

function setUp() {
  class Part {
    run() {}
  }
  class Late {}
  const roots = {
    box: { part: new Part(), ram: new Uint8Array(5000), list: [1, {}], when: new Date(1) },
  };
  const remake = {
    event: { match: (value) => value.isEvent, save: () => [1, { a: "b" }], make: () => () => {} },
  };
  const state = new StorableObjects(null, "state", roots, { classes: [Late], remake });
  return { roots, state, Late };
}

/** The lines of a program that has one of everything. */
function storedLines() {
  vi.spyOn(crypto, "getRandomValues").mockImplementation((array) => array);
  const { roots, state, Late } = setUp();
  const { box } = roots;
  box.ram.fill(3, 1000, 3000);
  const words = new Uint16Array(20).fill(9);
  box.later = [new Late(), box.part.run, Math.abs, Symbol.for("a key"), /a/g, 2n ** 80n, "€uro"];
  box.later.push(
    Object.assign(() => {}, { isEvent: true }),
    words,
    words.buffer,
    box.ram.subarray(9),
  );
  box.later.push(new Map([[box, new Set(["a longer text"])]]), Object.assign([], { 9000: 1 }));
  box.later.push(
    Array.from({ length: 150 }, (_, i) => i),
    Object.create(box.list[1]),
  );
  box.later.push(Object.freeze(Object.defineProperty({}, "a", { get: box.part.run })));
  const image = state.capture();
  const lines = new Map();
  for (const line of image.lines()) {
    lines.set(line, new Uint8Array(1024));
    image.copyLine(line, lines.get(line), 0);
  }
  return { shape: image.shape, lines };
}

function build(state, shape, lines) {
  const builder = state.rebuild(shape, undefined, { maxBytes: 2 ** 20 });
  for (const [line, bytes] of lines) builder.setLine(line, bytes);
  return builder;
}

function damage(random, lines) {
  const numbers = [...lines.keys()];
  const cellLines = numbers.filter((line) => line < AREA_LINES);
  const wordIn = (line) => new DataView(lines.get(line).buffer, 8 * random.below(128), 8);
  const anyWord = () => wordIn(random.pick(cellLines.length > 0 ? cellLines : numbers));
  const choice = random.below(12);
  if (choice < 4) anyWord().setBigUint64(0, anyWord().getBigUint64(0));
  else if (choice < 7)
    anyWord().setFloat64(0, random.pick([0, 1, 2, 3, 5, 8, 13, -1, 0.5, 2 ** 32, 2 ** 52]), true);
  else if (choice < 9) anyWord().setUint8(random.pick([0, 0, 6, 7]), random.below(24));
  else if (choice < 10)
    lines.get(random.pick(numbers))[random.below(400)] = random.pick([48, 49, 57, 34, 91, 255]);
  else if (choice < 11) lines.delete(random.pick(numbers));
  else
    lines.set(
      random.below(4) * AREA_LINES + random.below(9),
      lines.get(random.pick(numbers)).slice(),
    );
}

test.each([1, 2, 3])(
  "damaged lines load, or give a typed error and change nothing (seed %i)",
  (seed) => {
    const random = new Random(seed);
    const { shape, lines: sound } = storedLines();
    const untouched = fullCopy(setUp().roots);
    const builtIns = () => [Object.prototype, Array.prototype, Math].map(Reflect.ownKeys);
    const before = builtIns();
    const outcomes = { loaded: 0, refused: 0 };
    for (let round = 0; round < ROUNDS; round++) {
      const lines = new Map([...sound].map(([line, bytes]) => [line, bytes.slice()]));
      for (let i = random.below(3); i >= 0; i--) damage(random, lines);
      const { roots, state } = setUp();
      const builder = build(state, shape, lines);
      const attempt = (action) => {
        try {
          return action();
        } catch (error) {
          if (!(error instanceof TickbackError)) throw error;
        }
      };
      attempt(() => builder.readValue());
      const image = attempt(() => builder.finish());
      expect(fullCopy(roots)).toEqual(untouched);
      const undo = image && attempt(() => state.restoreWithUndo(image));
      outcomes[undo ? "loaded" : "refused"]++;
      if (undo) {
        // What was loaded can be saved again, and what that save holds is sound.
        const next = state.capture();
        if (attempt(() => next.lines(image))) state.release(state.rebuild(shape, next).finish());
        state.restore(undo);
      }
      expect(fullCopy(roots)).toEqual(untouched);
    }
    expect(builtIns()).toEqual(before);
    expect(Math.min(outcomes.loaded, outcomes.refused)).toBeGreaterThan(ROUNDS / 10);
  },
);

/** The sound lines, with the characters of one stored text replaced. */
function withText(lines, from, to) {
  const word = (text) =>
    Buffer.concat([Buffer.from(text.padEnd(6, "\0")), Buffer.of(0xf1 + text.length, 0xff)]);
  const words = (text) => Buffer.concat([word(text.slice(0, 6)), word(text.slice(6))]);
  const line = [...lines.values()].find((bytes) => Buffer.from(bytes).includes(words(from)));
  line.set(words(to), Buffer.from(line).indexOf(words(from)));
  return lines;
}

test.each(["eval", "Function", "Reflect.set", "process", "constructor"])(
  "no stored name gives %s",
  (name) => {
    const { shape, lines } = storedLines();
    const builder = build(setUp().state, shape, withText(lines, "Math.abs", name));
    expect(() => builder.finish()).toThrow(`needs the built-in "${name}", which is not here`);
  },
);

test("buffers that take no lines count against the limit", () => {
  const { roots, state } = setUp();
  roots.box.zeros = new Uint8Array(2 ** 20 + 1);
  const image = state.capture();
  const builder = state.rebuild(image.shape, image, { maxBytes: 2 ** 20 });
  expect(() => builder.finish()).toThrow(/raise maxStateBytes/);
});

test("another version of the format is refused", () => {
  const { state } = setUp();
  const shape = { ...state.capture().shape, layout: { version: 2 } };
  expect(() => state.rebuild(shape)).toThrow(/another version/);
});
