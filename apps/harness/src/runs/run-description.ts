import { StorageError } from "@tickback/checkpoint-storage";
import type { InputFileRecord, InputSources } from "./input-sources.js";
import { MAX_HARTS, MAX_RAM_SIZE, PAGE_SIZE, RAM_BASE } from "../isa/layout.js";
import type { Program, ProgramSymbol } from "../program/program.js";

const FORMAT = "tickback-run";
const VERSION = 2;
/** Room for millions of symbols. */
const MAX_BYTES = 256 * 2 ** 20;

/** When a stored run saves, and how much of its history stays. */
export interface RunSchedule {
  /** Instructions between two checkpoints. Without it, a run saves only as it starts and stops. */
  readonly every?: number;
  /** How many of the newest checkpoints are kept. Without it, all are. */
  readonly keep?: number;
  /** Each this many checkpoints, one shares nothing with earlier ones. Without it, none need. */
  readonly independentEvery?: number;
}

/** All that it takes to build a machine into which a checkpoint can be loaded. */
export interface MachineDescription {
  /** The size of RAM in bytes. */
  readonly ramSize: number;
  /** How many harts the machine has. */
  readonly harts: number;
  /** The program's name, width, entry and symbols. A store has its segments only as state. */
  readonly program: Program;
  /** The kind of machine. A run of format version 1 has none, and is on `basic`. */
  readonly machine?: "basic" | "virt";
  /** The command line, after the program's name. */
  readonly append?: string;
  /** @internal A run of format version 1 has none, and semihosting is off. */
  readonly semihosting?: {
    /** The first address of the free RAM that a guest is told of. */
    readonly heapStart: number;
    /** The address just past that RAM. */
    readonly heapEnd: number;
  };
}

/** What a store says about its run, besides the machine's state. */
export interface RunDescription extends MachineDescription {
  /** When the run saves, and what it keeps. */
  readonly schedule: RunSchedule;
  /** Where the input came from, if that was recorded. */
  readonly inputSources?: InputSources;
}

type Fields = Readonly<Partial<Record<string, unknown>>>;

function fieldsOf(value: unknown): Fields {
  return typeof value === "object" && value !== null ? (value as Fields) : {};
}

function isWhole(value: unknown, least: number, most = Number.MAX_SAFE_INTEGER): value is number {
  return Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
}

function symbolOf(entry: unknown, isWide: boolean): ProgramSymbol | undefined {
  if (!Array.isArray(entry)) return undefined;
  const [name, address, size, isFunction] = entry as unknown[];
  if (typeof name !== "string" || typeof isFunction !== "boolean") return undefined;
  const most = isWide ? Number.MAX_SAFE_INTEGER : 0xffff_ffff;
  if (!isWhole(address, isWide ? -most : 0, most) || !isWhole(size, 0, most)) return undefined;
  return { name, address, size, isFunction };
}

function isFileRecord(entry: unknown): entry is InputFileRecord {
  const { identity, size, offset, sha256 } = fieldsOf(entry);
  const hasTexts = typeof identity === "string" && typeof sha256 === "string";
  return hasTexts && isWhole(size, 0) && isWhole(offset, 1);
}

/** The field is informative, so a broken one counts as none. */
function sourcesOf(value: unknown): InputSources | undefined {
  const { unknown, files } = fieldsOf(value);
  const isValid = isWhole(unknown, 0) && Array.isArray(files) && files.every(isFileRecord);
  return isValid ? { unknown, files } : undefined;
}

/** Throws if a description of `size` bytes is too large to store or to read. */
export function checkDescriptionSize(size: number, source: string): void {
  if (size <= MAX_BYTES) return;
  const message = `${source}: the run's description is ${size} bytes; the limit is ${MAX_BYTES}`;
  throw new StorageError("LIMIT", message);
}

/** The bytes that docs/formats/run.md defines. It refuses what could not be read back. */
export function encodeDescription({
  ramSize,
  harts,
  program,
  machine: kind,
  append,
  semihosting,
  schedule,
  inputSources,
}: RunDescription): Uint8Array {
  const text = JSON.stringify({
    format: FORMAT,
    // A run goes on in the version in which it began.
    version: kind ? VERSION : 1,
    machine: {
      ramSize,
      harts,
      ...(kind && { kind, xlen: program.xlen ?? 32, append, semihosting }),
    },
    program: {
      name: program.name,
      entry: program.entry,
      symbols: program.symbols.map((s) => [s.name, s.address, s.size, s.isFunction]),
      variables: program.variables,
    },
    schedule: {
      every: schedule.every,
      keep: schedule.keep,
      independentEvery: schedule.independentEvery,
    },
    inputSources,
  });
  const bytes = new TextEncoder().encode(text);
  checkDescriptionSize(bytes.length, program.name);
  decodeDescription(bytes, program.name);
  return bytes;
}

/** The fields of `machine` that version 2 added. */
function decodeBoard(
  fields: Fields,
  ramSize: number,
  refuse: (rule: string) => never,
): Pick<MachineDescription, "machine" | "append" | "semihosting"> {
  const { kind, xlen, append } = fields;
  const { heapStart, heapEnd } = fieldsOf(fields.semihosting);
  if (kind !== "basic" && kind !== "virt") return refuse('machine.kind must be "basic" or "virt"');
  if (xlen !== 32 && !(xlen === 64 && kind === "virt"))
    return refuse("machine.xlen must be 32, or 64 on virt");
  if (typeof append !== "string" || append.includes("\0"))
    return refuse("machine.append must be text with no null character");
  if (!isWhole(heapStart, RAM_BASE) || !isWhole(heapEnd, heapStart, RAM_BASE + ramSize))
    return refuse("machine.semihosting must have a heapStart and a heapEnd in RAM");
  return { machine: kind, append, semihosting: { heapStart, heapEnd } };
}

/** Reads and checks a description. `source` is what messages call the place that it came from. */
export function decodeDescription(bytes: Uint8Array, source: string): RunDescription {
  const refuse = (rule: string): never => {
    throw new StorageError("WRONG_FORMAT", `${source}: in the run's description, ${rule}`);
  };
  let document: Fields;
  try {
    document = fieldsOf(JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes)));
  } catch {
    return refuse("the text must be JSON in UTF-8");
  }
  const { format, version } = document;
  if (format !== FORMAT) refuse(`format must be "${FORMAT}"`);
  if (!isWhole(version, 1)) return refuse("version must be a whole number from 1");
  const refuseNewer = (what: string): never => {
    throw new StorageError("NEWER_FORMAT", `${source}: ${what}; use a later release of Tickback`);
  };
  if (version > VERSION)
    refuseNewer(`the run has format version ${version}, and the newest known is ${VERSION}`);

  const machine = fieldsOf(document.machine);
  const { ramSize, harts } = machine;
  if (!isWhole(harts, 1)) return refuse("machine.harts must be a whole number from 1");
  if (harts > MAX_HARTS) refuseNewer(`the run has ${harts} harts, and the limit is ${MAX_HARTS}`);
  if (!isWhole(ramSize, PAGE_SIZE, MAX_RAM_SIZE) || ramSize % PAGE_SIZE !== 0) {
    return refuse(`machine.ramSize must be a multiple of ${PAGE_SIZE}, up to 2 GiB`);
  }

  const board = version === 1 ? undefined : decodeBoard(machine, ramSize, refuse);
  const isWide = board !== undefined && machine.xlen === 64;

  const { name, entry, symbols: entries, variables } = fieldsOf(document.program);
  if (typeof name !== "string") return refuse("program.name must be text");
  if (!isWhole(entry, RAM_BASE, RAM_BASE + ramSize - 1) || entry % 2 !== 0) {
    return refuse("program.entry must be an even address in RAM");
  }
  if (!Array.isArray(entries)) return refuse("program.symbols must be a list");
  const symbols = entries.map(
    (symbol, index) =>
      symbolOf(symbol, isWide) ??
      refuse(`program.symbols[${index}] must be [name, address, size, isFunction]`),
  );

  const count = (key: keyof RunSchedule): number | undefined => {
    const value = fieldsOf(document.schedule)[key];
    if (value === undefined || isWhole(value, 1)) return value;
    return refuse(`schedule.${key} must be a whole number from 1`);
  };
  const independentEvery = count("independentEvery");
  const inputSources = sourcesOf(document.inputSources);
  return {
    ramSize,
    harts,
    ...board,
    program: {
      name,
      entry,
      segments: [],
      symbols,
      ...(isWide && { xlen: 64 }),
      ...(board?.machine === "virt" && { needsVirt: true }),
      ...(variables !== undefined && { variables }),
    },
    schedule: {
      every: count("every"),
      keep: count("keep"),
      ...(independentEvery && { independentEvery }),
    },
    ...(inputSources && { inputSources }),
  };
}
