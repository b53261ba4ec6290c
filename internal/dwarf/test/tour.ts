import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Machine, parseElf, Replay } from "@tickback/harness";
import { requireProgram } from "@tickback/test-kit";
import { afterAll } from "vitest";
import { readDebugInfo, stepSource } from "../src/index.js";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const SOURCES = ["start.c", "tour.c", "other.c"];
const LIBC = "/usr/lib/picolibc/riscv64-unknown-elf";
const TARGETS = { 32: ["rv32imac", "ilp32"], 64: ["rv64imac", "lp64"] };

const folder = mkdtempSync(join(tmpdir(), "tickback-dwarf-"));
afterAll(() => rmSync(folder, { recursive: true }));

const marks = new Map(
  SOURCES.flatMap((file) =>
    readFileSync(join(HERE, file), "utf8")
      .split("\n")
      .map((text, index) => [/\/\* ([\w-]+) \*\/$/.exec(text)?.[1], { file, line: index + 1 }]),
  ).filter(([mark]) => mark),
);

/** The line that has this word in its comment. */
export const lineOf = (mark: string) => marks.get(mark);

/** The word in a line's comment, or else its file and number. */
export function markOf(source): string | undefined {
  if (!source) return undefined;
  const file = source.file.split("/").at(-1);
  const found = [...marks].find(([, at]) => at.file === file && at.line === source.line);
  return found?.[0] ?? `${file}:${source.line}`;
}

export const run = (program: string, args: string[], input?: string): string =>
  execFileSync(program, args, { cwd: HERE, input, encoding: "utf8", stdio: "pipe" });

/** Builds the tour from a recipe such as "gcc 32 -O2 -gdwarf-5". GNU's linker is the default. */
export function buildTour(recipe: string) {
  const [compiler, xlen, ...flags] = recipe.split(" ");
  const [march, mabi] = TARGETS[xlen];
  const path = join(folder, recipe.replace(/\W+/g, "_"));
  if (existsSync(path)) return path;
  const gcc = requireProgram("riscv64-unknown-elf-gcc", "gcc-riscv64-unknown-elf");
  const target = [`-march=${march}`, `-mabi=${mabi}`];
  const linker = flags.includes("-fuse-ld=lld")
    ? requireProgram("ld.lld", "lld")
    : requireProgram("riscv64-unknown-elf-ld", "binutils-riscv64-unknown-elf");
  run(compiler === "gcc" ? gcc : requireProgram("clang", "clang"), [
    ...(compiler === "gcc"
      ? ["-misa-spec=2.2"]
      : [`--target=riscv${xlen}`, `--ld-path=${linker}`, `-Wl,-melf${xlen}lriscv`]),
    ...[...target, "-mcmodel=medany", `-isystem${LIBC}/include`, ...flags],
    ...["-ffunction-sections", "-fdata-sections", "-nostdlib", "-Tlink.ld", "-Wl,--gc-sections"],
    ...[...SOURCES, `${LIBC}/lib/${march}/${mabi}/libc.a`, "-o", path],
    run(gcc, [...target, "-print-libgcc-file-name"]).trim(),
  ]);
  return path;
}

/** A replay of a build, with words for moving it and for saying where it is. */
export function openTour(recipe: string, harts = 1) {
  const path = buildTour(recipe);
  const bytes = readFileSync(path);
  const program = parseElf(bytes, path);
  const info = readDebugInfo(program, bytes);
  const replay = new Replay(new Machine(program, { harts, ramSize: 2 ** 16 }));
  let frame = 0;
  const addressesOf = (mark) => info.findLine(lineOf(mark).file, lineOf(mark).line).addresses;
  const stack = (options?) => info.callStack(replay, 0, options);
  const where = () => markOf(stack()[frame].source);
  return {
    path,
    bytes,
    program,
    info,
    replay,
    addressesOf,
    stack,
    where,
    evaluate: (expression) => info.evaluate(expression, replay, 0),
    select: (index) => (frame = index),
    runTo(mark, direction = "forward") {
      const addresses = new Set(addressesOf(mark));
      replay.runUntil(direction, { hart: 0, addresses, accepts: () => true }).advance(Infinity);
      frame = stack().findIndex(({ source }) => markOf(source) === mark);
      if (frame < 0) throw new Error(`the run did not come to ${mark}`);
    },
    /** Gives the line that it arrives at, or else why it stopped. */
    step(kind, direction = "forward", budget = Infinity) {
      const motion = stepSource(replay, info, { kind, direction, hart: 0, frame });
      let stop;
      while ((stop = motion.advance(budget)).reason === "budget");
      frame = motion.frame;
      return stop.reason === "arrived" ? where() : stop.reason;
    },
  };
}
