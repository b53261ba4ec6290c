import { describe, expect, test } from "vitest";
import { markOf, openTour } from "../../test/tour.js";
import { stepSource } from "../index.js";

/** Each compiler at each level, with both widths and both versions. */
const RECIPES = [
  "gcc 32 -O0 -gdwarf-4",
  "gcc 64 -O2 -gdwarf-5",
  "clang 64 -O0 -gdwarf-5",
  "clang 32 -O2 -gdwarf-4",
  "gcc 32 -Os -g -msave-restore",
];
const MAIN = new RegExp(
  "^call-fib call-hop call-bump ((loop|body|loop-end) )+spin call-drain call-crowd call-rename " +
    "set call-give-up (set )?after-jump$",
);

/** The line, the depth and the instruction count after each step, up to a line. */
function walk(tour, kind, direction, end, budget?) {
  const places = [];
  while (places.at(-1)?.line !== end && places.length < 400) {
    const line = tour.step(kind, direction, budget);
    places.push({ line, count: tour.replay.position.instructions });
  }
  return places;
}

const linesOf = (places) => places.map(({ line }) => line);

describe.each(RECIPES)("%s", (recipe) => {
  test("steps over pass calls, loops on one line and a longjmp", () => {
    const tour = openTour(recipe);
    tour.runTo("main-first");
    const lines = linesOf(walk(tour, "over", "forward", "after-jump"));
    expect(lines.join(" ")).toMatch(MAIN);
  });

  test.each(["over", "into"])("steps %s in reverse retrace those forward", (kind) => {
    const tour = openTour(recipe);
    tour.runTo("main-first");
    const forward = walk(tour, kind, "forward", kind === "over" ? "after-jump" : "jump");
    expect(walk(tour, kind, "reverse", "call-fib").reverse()).toEqual(forward.slice(0, -1));
    if (kind === "over") return;
    expect(linesOf(forward).filter((line) => line === "fib-test")).toHaveLength(9);
    expect(linesOf(forward).join(" ")).toMatch(
      /call-hop hop-first hop-call leaf-first .*call-bump bump-first bump-call other-first .*bump-last .* copy strcpy.c/,
    );
  });

  test("steps over and out stay with their own call of a recursive function", () => {
    const { runTo, step, stack, replay } = openTour(recipe);
    const depth = () => stack().filter(({ name }) => name === "fib").length;
    runTo("fib-first");
    runTo("fib-first");
    const start = replay.position;
    expect([step("over"), depth()]).toEqual(["fib-second", 2]);
    expect([step("over", "reverse"), replay.position]).toEqual(["fib-first", start]);
    const { pc } = stack()[1];
    step("out");
    expect([replay.readPc(0), depth()]).toEqual([pc, 1]);
    replay.goTo(start).advance(Infinity);
    expect([step("out", "reverse"), depth()]).toEqual(["fib-first", 1]);
    replay.step("forward").advance(1);
    expect(depth()).toBe(2);
  });

  test("a step out leaves an inlined call, a function that loops to its entry, and a chosen frame", () => {
    const { runTo, step, stack, select, replay, program } = openTour(recipe);
    runTo("bump-last");
    expect(stack()[0]).toMatchObject({ name: "bump", isInlined: true });
    expect(step("out", "reverse")).toBe("call-bump");
    runTo("bump-last");
    expect(step("out")).toMatch(/^(loop|body)$/);

    runTo("drain");
    replay.goTo({ branch: 0, instructions: replay.position.instructions + 200 }).advance(Infinity);
    expect([stack()[0].name, step("out", "reverse")]).toEqual(["drain", "call-drain"]);
    replay.step("forward").advance(1);
    expect(replay.readPc(0)).toBe(program.symbols.find(({ name }) => name === "drain").address);

    runTo("fib-store", "reverse");
    select(stack().findIndex(({ name }) => name === "main"));
    expect(step("over")).toBe("call-hop");
  });
});

test.each([
  ["a timer's interrupts", "gcc 32 -O0 -gdwarf-4 -DPERIOD=97", 1, Infinity],
  ["another hart in the same code", RECIPES[0], 2, Infinity],
  ["small slices", RECIPES[0], 1, 7],
])("%s change no step", (_, recipe, harts, budget) => {
  const [plain, tour] = [openTour(RECIPES[0]), openTour(recipe, harts)];
  for (const each of [plain, tour]) each.runTo("call-hop");
  for (const [kind, direction, end] of [
    ["into", "forward", "call-rename"],
    ["over", "reverse", "call-hop"],
    ["over", "forward", "call-rename"],
    ["into", "reverse", "call-hop"],
  ]) {
    const lines = linesOf(walk(tour, kind, direction, end, budget));
    expect(lines).toEqual(linesOf(walk(plain, kind, direction, end)));
  }
});

test("steps leave the routines of -msave-restore for the function that uses them", () => {
  const { runTo, step, stack, replay } = openTour(RECIPES[4]);
  const goInto = (name) => {
    while (!stack()[0].name.startsWith(name)) replay.step("forward").advance(1);
    replay.step("forward").advance(1);
  };
  runTo("call-fib");
  goInto("__riscv_save");
  expect(step("over")).toBe("fib-test");
  goInto("__riscv_restore");
  const { instructions } = replay.position;
  step("out", "reverse");
  expect([stack()[0].name, replay.position.instructions]).toEqual(["fib", instructions - 2]);
});

test("a breakpoint, a watchpoint or an end of history stops a step", () => {
  const { runTo, step, where, replay, addressesOf, evaluate, stack } = openTour(RECIPES[0]);
  runTo("call-hop");
  const [address] = addressesOf("leaf-first");
  replay.addBreakpoint(address);
  expect([step("over"), where()]).toEqual(["breakpoint", "leaf-first"]);
  runTo("call-bump");
  expect([step("over", "reverse"), where()]).toEqual(["breakpoint", "leaf-first"]);
  replay.removeBreakpoint(address);
  runTo("call-rename");
  replay.addWatchpoint({ kind: "write", address: evaluate("sensors[1].gain").address, size: 1 });
  expect(step("over")).toBe("watchpoint");
  expect(
    stack()
      .slice(1, 3)
      .map(({ source }) => markOf(source)),
  ).toEqual(["copy", "call-rename"]);

  const fresh = openTour(RECIPES[0]);
  expect(fresh.step("into", "reverse")).toBe("start");
  fresh.runTo("main-last");
  expect([fresh.step("out"), fresh.step("over"), fresh.step("out")].at(-1)).toBe("exit");
});

test("a breakpoint in an earlier line's call does not stop a step back", () => {
  const { runTo, step, replay, addressesOf } = openTour(RECIPES[0]);
  runTo("call-bump");
  replay.addBreakpoint(addressesOf("fib-store")[0]);
  expect(step("over", "reverse")).toBe("call-hop");
});

test("a step that is dropped leaves no stop behind", () => {
  const { runTo, replay, info } = openTour(RECIPES[0]);
  runTo("call-fib");
  const motion = stepSource(replay, info, { kind: "over", direction: "forward", hart: 0 });
  expect(motion.advance(50).reason).toBe("budget");
  expect(replay.run("forward").advance(Infinity).reason).toBe("exit");
});
