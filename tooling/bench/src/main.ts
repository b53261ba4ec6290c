import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, InvalidArgumentError, Option } from "commander";
import { GROUPS, PROGRAMS } from "./catalog.js";
import { drawPlot } from "./growth/plot.js";
import { compareSizes, planGrowth } from "./growth/point.js";
import type { Row, Settings } from "./measurement.js";
import { findMissingPackages } from "./programs.js";
import { formatCost, formatTable } from "./table.js";

const KIB = 2 ** 10;
const MIB = 2 ** 20;
const FULL = { stateBytes: 256 * MIB, rounds: 15 };
const SHORT = { stateBytes: 8 * MIB, rounds: 3 };

interface Flags {
  readonly only?: string[];
  readonly guest?: string[];
  readonly icount?: boolean;
  readonly json?: string;
  readonly plot?: string;
  readonly growth?: boolean;
  readonly markdown?: boolean;
  readonly short?: boolean;
  readonly lineSize: number;
  readonly stateSize?: number;
}

function sizeParser(rule: string, obeys: (bytes: number) => boolean): (text: string) => number {
  return (text) => {
    const match = /^(\d+)(?:([kmg])(?:i?b)?)?$/.exec(text.toLowerCase());
    const bytes = match ? Number(match[1]) * KIB ** " kmg".indexOf(match[2] ?? " ") : NaN;
    if (!obeys(bytes)) throw new InvalidArgumentError(`It must be ${rule}.`);
    return bytes;
  };
}

function addGuest(path: string, earlier: string[] = []): string[] {
  let magic: string;
  try {
    magic = readFileSync(path).toString("latin1", 0, 4);
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message}.`);
  }
  if (magic !== "\x7fELF") throw new InvalidArgumentError("It must be an ELF file.");
  return [...earlier, resolve(path)];
}

const command = new Command("npm run bench --")
  .description("Measures each piece of work against a floor taken in the same run.")
  .addOption(new Option("--only <name...>", "measure these groups").choices(Object.keys(GROUPS)))
  .addOption(
    new Option("--growth", "measure cost against the size of state and history instead").conflicts([
      "only",
      "lineSize",
      "stateSize",
    ]),
  )
  .addOption(
    new Option("--guest <file...>", "time these RISC-V ELF files beside QEMU instead")
      .argParser(addGuest)
      .implies({ only: ["run"] })
      .conflicts("growth"),
  )
  .option("--icount", "make QEMU's clock follow the instructions; needs --guest")
  .option("--plot <file>", "draw cost against state size as an SVG; needs --growth")
  .option("--markdown", "print the tables as Markdown")
  .option("--json <file>", "also write the rows to a file")
  .option("--short", "a small state and few rounds: checks the results, but the times mean little")
  .option(
    "--line-size <size>",
    "bytes in a line",
    sizeParser("a power of two from 64 to 64K", (bytes) => {
      return bytes >= 64 && bytes <= 64 * KIB && Number.isInteger(Math.log2(bytes));
    }),
    4 * KIB,
  )
  .option(
    "--state-size <size>",
    "bytes of state (default: 256M, or 8M with --short)",
    sizeParser("a multiple of 1M from 8M to 4G", (bytes) => {
      return bytes >= 8 * MIB && bytes <= 4096 * MIB && bytes % MIB === 0;
    }),
  );

function measureInChild(name: string, settings: Settings): Row[] {
  const child = fileURLToPath(new URL("child.js", import.meta.url));
  const { status, signal, stdout } = spawnSync(
    process.execPath,
    ["--expose-gc", child, name, JSON.stringify(settings)],
    { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] },
  );
  if (status === 0) return JSON.parse(stdout) as Row[];
  console.error(`The group ${name} failed (${signal ?? `status ${status}`}).`);
  process.exitCode = 1;
  return [];
}

const flags = command.parse().opts<Flags>();
const { stateBytes, rounds } = flags.short ? SHORT : FULL;
const settings = {
  stateBytes: flags.stateSize ?? stateBytes,
  lineBytes: flags.lineSize,
  rounds,
  isShort: flags.short === true,
  guests: flags.guest,
  isCounted: flags.icount,
};
const machine = { node: process.version, cpu: cpus().at(0)?.model, cores: cpus().length };
const rows: (Row & { group: string })[] = [];

const growthRows: typeof rows = [];
const hasGrowth = flags.growth ?? (settings.isShort && !flags.only);

function writeOutput(flag: "json" | "plot", content: string, mode = "w"): void {
  const file = flags[flag];
  if (file === undefined) return;
  try {
    writeFileSync(resolve(file), content, { flag: mode });
  } catch (error) {
    command.error(`error: cannot write --${flag}: ${(error as Error).message}`);
  }
}

function saveRows(): void {
  const growth = hasGrowth ? { rows: growthRows, checks: compareSizes(growthRows) } : undefined;
  writeOutput("json", `${JSON.stringify({ machine, settings, rows, growth }, null, 2)}\n`);
}

function measureInto(table: typeof rows, group: string, groupSettings: Settings): void {
  if (process.stderr.isTTY) console.error(`Measuring ${group}`);
  for (const row of measureInChild(group, groupSettings)) table.push({ group, ...row });
  saveRows();
}

function printTable(title: string, table: readonly Row[]): void {
  if (table.length === 0) return;
  const style = { isMarkdown: flags.markdown === true, marksOver: !settings.isShort };
  console.log(`\n${style.isMarkdown ? "### " : ""}${title}\n\n${formatTable(table, style)}`);
}

if (flags.plot !== undefined && !hasGrowth) {
  command.error(`error: --plot ${flags.plot} needs --growth`);
}
if (flags.icount && !flags.guest) command.error("error: --icount needs --guest");
// Both files are tried first, so that a bad path costs no measurements.
writeOutput("plot", "", "a");
saveRows();
console.log(
  `Node ${machine.node}; ${machine.cores} × ${machine.cpu}\n` +
    "The ratio is cost over floor: the median of the rounds. The spread is their middle half.",
);

for (const group of flags.growth ? [] : (flags.only ?? Object.keys(GROUPS))) {
  const missing = findMissingPackages(PROGRAMS[group] ?? []).join(" ");
  if (missing === "") {
    measureInto(rows, group, settings);
  } else {
    console.log(`The group ${group} is skipped: it needs the Debian packages ${missing}.`);
    if (flags.only) process.exitCode = 1;
  }
}
const stateSize = formatCost(settings.stateBytes, "bytes");
const isPeer = ({ group }: (typeof rows)[number]): boolean => group.endsWith("-peers");
printTable(
  `${stateSize} in lines of ${formatCost(settings.lineBytes, "bytes")}`,
  rows.filter((row) => !isPeer(row)),
);
printTable("Peers on the same work", rows.filter(isPeer));

if (hasGrowth) {
  for (const run of planGrowth(settings)) measureInto(growthRows, run.group, run.settings);
  const along = (axis: string): Row[] => growthRows.filter(({ point }) => point?.axis === axis);
  printTable("Growth of state", along("state"));
  printTable(`Growth of history, on ${stateSize}`, along("history"));
  printTable("Each ratio over the ratio at the size before", compareSizes(growthRows));
  if (!process.exitCode) writeOutput("plot", drawPlot(growthRows));
}
