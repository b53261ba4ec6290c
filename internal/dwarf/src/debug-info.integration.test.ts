import { posix } from "node:path";
import { requireProgram, thrownBy } from "@tickback/test-kit";
import { describe, expect, test } from "vitest";
import { lineOf, markOf, openTour, run } from "../test/tour.js";
import { readDebugInfo } from "./index.js";

const RECIPES = [
  ...["gcc", "clang"].flatMap((compiler) =>
    [32, 64].flatMap((xlen) =>
      ["-O0", "-O2"].flatMap((level) =>
        [4, 5].map((version) => `${compiler} ${xlen} ${level} -gdwarf-${version}`),
      ),
    ),
  ),
  "clang 64 -O2 -gdwarf-5 -mno-relax -fuse-ld=lld",
  "clang 32 -O2 -gdwarf-4 -mno-relax -fuse-ld=lld",
  "gcc 64 -O2 -g -fasynchronous-unwind-tables",
];

/** GDB and the reader write these values alike. */
const VALUES = `sensors[1].gain sensors[0].mode sensors[1].mode sensors[1].scale flags flags.bias
  flags.wide word packet packet.high grid grid[1] *row (*row)[2] grid[chosen][last.value] first
  head->next->value *head anything hook wild greeting greeting[4] least most ratio 'other.c'::total
  other::calls leaf::calls`.split(/\s+/);
const TYPES = [...VALUES.filter((text) => !text.startsWith("flags.")), "sensors", "row", "head"];
const STOPS = ["fib-store", "leaf-first", "bump-last", "other-first", "drain", "copy", "jump"];

const textOf = (source) => source && `${source.file}:${source.line}`;

/** For each address, its frames as `addr2line` gives them, innermost first. */
function askAddr2line(path, addresses) {
  const program = requireProgram("riscv64-unknown-elf-addr2line", "binutils-riscv64-unknown-elf");
  const input = addresses.map((address) => `${address.toString(16)}\n`).join("");
  const answers = run(program, ["-afie", path], input).split(/^0x\w+\n/m);
  return answers.slice(1).map((answer) =>
    [...answer.matchAll(/(.+)\n(.+):(\d+|\?).*\n/g)].map(([, name, file, line]) => ({
      name,
      line: Number(line) > 0 ? `${posix.normalize(file)}:${line}` : undefined,
    })),
  );
}

/** What each command prints in GDB, while QEMU runs the program. */
function askGdb(path, xlen, commands) {
  const qemu = requireProgram(`qemu-system-riscv${xlen}`, "qemu-system-misc");
  const target = `${qemu} -M virt -bios none -nodefaults -display none -S -gdb stdio -kernel ${path}`;
  const script = commands.flatMap((command) => ["echo <next>", command]);
  // GDB's status is that of its last command, and `kill` fails if QEMU goes before it has replied.
  const lines = [`target remote | exec ${target}`, ...script, "echo <next>", "kill", "echo"];
  const args = ["-nx", "-batch", path, ...lines.flatMap((line) => ["-ex", line])];
  const answers = run(requireProgram("gdb-multiarch", "gdb-multiarch"), args).split("<next>");
  return answers.slice(1, -1).map((answer) => answer.trim());
}

/** GDB puts a pointer's type before its value, and has shorter names for GCC's integer types. */
const withoutCast = (value) => value.replace(/^\(.*?\) (?=0x)/, "");
const shortened = (typeName) => typeName.replace("short int", "short");

/** Runs to the `longjmp`. `visit` gets each new pair of a pc and the returns that are still to come. */
function followCalls({ replay, addressesOf }, visit) {
  const [returns, seen, [end]] = [[], new Set(), addressesOf("jump")];
  for (let pc = replay.readPc(0); pc !== end; pc = replay.readPc(0)) {
    const key = [pc, ...returns].join();
    if (!seen.has(key)) visit(pc, returns);
    seen.add(key);
    replay.step("forward").advance(1);
    const next = replay.readPc(0);
    const follows = (address) => address > pc && address <= pc + 4;
    // A call links through ra, or under -msave-restore through t0.
    const link = [1, 5].map((n) => Number(replay.readBigRegister(0, n))).find(follows);
    if (next === returns[0]) returns.shift();
    // The first call's target can be the very next instruction.
    else if (link && (!follows(next) || !returns[0])) returns.unshift(link);
  }
}

describe.each(RECIPES)("%s", (recipe) => {
  test("each address has the line that addr2line gives", () => {
    const { path, program, info } = openTour(recipe);
    const addresses = program.symbols
      .filter(({ isFunction }) => isFunction)
      .flatMap(({ address, size }) => Array.from({ length: size / 2 }, (_, i) => address + 2 * i));
    expect(addresses.length).toBeGreaterThan(300);
    expect(addresses.map((address) => textOf(info.lineAt(address)))).toEqual(
      askAddr2line(path, addresses).map(([{ line }]) => line),
    );
    expect(info.notes).toEqual([]);
  });

  test("at each instruction, the stack has the calls that were made, and addr2line's frames", () => {
    const tour = openTour(recipe);
    const stacks = [];
    followCalls(tour, (pc, returns) => {
      // The first call is from assembly with no lines.
      const sites = [pc, ...returns.map((address) => address - 1)].slice(0, -1);
      if (sites.length > 0) stacks.push({ sites, frames: tour.stack({ isExact: true }) });
    });
    const addresses = [...new Set(stacks.flatMap(({ sites }) => sites))];
    const answers = askAddr2line(tour.path, addresses);
    expect(stacks.length).toBeGreaterThan(200);
    for (const { sites, frames } of stacks) {
      const wanted = sites.flatMap((site) => answers[addresses.indexOf(site)]);
      // Code with no line counts to the line before it.
      const found = frames.map(({ name, source }, i) => [name, wanted[i]?.line && textOf(source)]);
      expect(found.slice(0, -1).join("\n"), sites[0].toString(16)).toBe(
        wanted.map(({ name, line }) => [name, line]).join("\n"),
      );
    }
  });
});

// addr2line 2.40 finds no lines in the 64-bit format.
describe.each([...RECIPES, "gcc 64 -O2 -g -gdwarf64"])("%s", (recipe) => {
  test("values, types, breakpoints and stacks are those of GDB", () => {
    const tour = openTour(recipe);
    const cases = [];
    tour.runTo("call-fib");
    cases.push([`tbreak *${tour.replay.readPc(0)}`], ["continue"], ["set backtrace past-main"]);
    for (const text of VALUES) cases.push([`output ${text}`, tour.evaluate(text).value]);
    for (const text of TYPES) {
      const { typeName, address, size } = tour.evaluate(text);
      cases.push([`whatis ${text}`, `type = ${shortened(typeName)}`]);
      cases.push([`printf "%lu %d", &(${text}), sizeof(${text})`, `${address} ${size}`]);
    }
    for (const mark of STOPS) {
      const { file, line } = lineOf(mark);
      tour.runTo(mark);
      cases.push([`tbreak ${file}:${line}`], ["continue"]);
      cases.push([`printf "%lu", $pc`, `${tour.replay.readPc(0)}`]);
      const frames = tour.stack().filter(({ source }) => source);
      cases.push([
        "backtrace",
        frames.map(({ name, source }) => `${name} ${markOf(source)}`).join(),
      ]);
    }
    const commands = cases.map(([command]) => command);
    const answers = askGdb(tour.path, tour.program.xlen ?? 32, commands).map((answer, index) => {
      if (cases[index].length === 1) return [commands[index]];
      if (commands[index] !== "backtrace") return [commands[index], withoutCast(answer)];
      const frames = [...answer.matchAll(/(\w+) \(.* at (.+):(\d+)/g)];
      const named = frames.map(
        ([, name, file, line]) => `${name} ${markOf({ file, line: +line })}`,
      );
      return [commands[index], named.join()];
    });
    expect(cases).toEqual(answers);
  });
});

test.each(["gcc 32 -O0 -g", "gcc 64 -O2 -g", "clang 32 -O2 -g", "clang 64 -O0 -g"])(
  "with no debug information, the code of %s still gives each caller",
  (recipe) => {
    const tour = openTour(recipe);
    const bare = readDebugInfo(tour.program);
    followCalls(tour, (pc, returns) => {
      expect(bare.callStack(tour.replay, 0).map(({ pc }) => pc)).toEqual([pc, ...returns]);
    });
    expect(bare.callStack(tour.replay, 0)[1]).toMatchObject({ name: "main", isGuess: true });
  },
);

test.each([32, 64])("on RV%i, a stack goes through the routines of -msave-restore", (xlen) => {
  const tour = openTour(`gcc ${xlen} -Os -g -msave-restore`);
  const names = new Set();
  followCalls(tour, (pc, returns) => {
    const frames = tour.stack().filter(({ isInlined }) => !isInlined);
    expect(frames.map(({ pc }) => pc)).toEqual([pc, ...returns]);
    names.add(frames[0].name);
  });
  expect([...names].join()).toMatch(/__riscv_save_[4-7].*__riscv_restore_[4-7]/);
});

test.each(["gcc 32 -O2 -g", "clang 64 -O0 -g"])("in %s, a stack goes through a trap", (recipe) => {
  const { runTo, stack, replay } = openTour(`${recipe} -DPERIOD=150`);
  runTo("rearm");
  const [handler, ...below] = stack();
  expect([handler.name, below[0].isInterrupted]).toEqual(["on_timer", true]);
  while (replay.readPc(0) !== below[0].pc) replay.step("forward").advance(1);
  expect(stack()).toEqual(below.with(0, { ...below[0], isInterrupted: false }));
  expect(below.map(({ name }) => name)).toContain("main");
});

test("a breakpoint goes to the next line with code, and never into discarded code", () => {
  const { info } = openTour("gcc 32 -O0 -g");
  expect(markOf(info.findLine("test/tour.c", lineOf("blank").line))).toBe("loop");
  const { file, line } = info.findLine("tour.c", lineOf("discarded").line);
  expect(line).toBe(lineOf("fib-test").line - 1);
  expect(info.linesWithCode(file)[0]).toBe(line);
  for (const [name, line, code] of [
    ["our.c", 1, "NO_FILE"],
    ["tour.c", 0, "NO_LINE"],
    ["tour.c", 1000, "NO_LINE"],
  ]) {
    expect(thrownBy(() => info.findLine(name, line))).toMatchObject({ code });
  }
});

test("a name means the variable nearest to the hart, at the present position", () => {
  const { runTo, evaluate, info } = openTour("gcc 32 -O0 -g");
  runTo("other-first");
  expect(evaluate("total").value).toBe("40");
  expect(evaluate("calls")).toEqual(evaluate("other::calls"));
  runTo("renamed");
  expect(evaluate("total")).toEqual(evaluate("'tour.c'::total"));
  expect(evaluate("sensors[1]").value).toBe(
    '{name = "much too", gain = 27680, mode = FAULT, scale = 2.5}',
  );
  runTo("copy", "reverse");
  expect(evaluate("sensors[1].gain").value).toBe("-20");
  expect(evaluate("secret->code").value).toBe(String(0x12345678));
  expect(evaluate("flags.bias")).toMatchObject({ typeName: "int : 7", size: 2 });
  expect(info.variableNames).toContain("sensors");
  expect(info.variableNames).not.toContain("unused_table");
});

test.each([
  ["", "SYNTAX", "expected a name"],
  ["sensors[1", "SYNTAX", 'expected "]"'],
  ["least + 1", "SYNTAX", 'found "+"'],
  ["*".repeat(10_000) + "head", "SYNTAX", "500 parts"],
  ["nobody", "NO_VARIABLE", "no global or static variable is named nobody"],
  ["calls", "NO_VARIABLE", "write leaf::calls or other::calls"],
  ["unused_table", "NO_VARIABLE", "optimized out"],
  ["sensors[3]", "BAD_OPERAND", "no element 3"],
  ["sensors.gain", "BAD_OPERAND", "as in sensors[0]"],
  ["sensors[0].gian", "BAD_OPERAND", "it has name, gain, mode, scale"],
  ["grid[ratio]", "BAD_OPERAND", "must be an integer"],
  ["*anything", "BAD_OPERAND", "void *"],
  ["last.next->value", "UNREADABLE", "null pointer"],
  ["*wild", "UNREADABLE", "0x40"],
])("expression %# is refused", (text, code, part) => {
  expect(thrownBy(() => openTour("gcc 32 -O0 -g").evaluate(text))).toMatchObject({
    name: "SourceError",
    code,
    message: expect.stringContaining(part),
  });
});

test.each([
  ["-Wl,--strip-debug", "Build it with -g"],
  ["-gz", "--decompress-debug-sections"],
  ["-gsplit-dwarf", "-gsplit-dwarf"],
])("a build with %s gets advice, and a stack", (flag, advice) => {
  const { info, replay, stack } = openTour(`gcc 32 -O2 -g ${flag}`);
  replay.goTo({ branch: 0, instructions: 100 }).advance(Infinity);
  expect(stack().map(({ name }) => name)).toContain("main");
  expect(info.notes).toEqual([expect.stringContaining(advice)]);
});
