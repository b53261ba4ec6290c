import { type Address, type ByteRange, toAddress } from "@tickback/archdata";
import type { StoredHistory } from "@tickback/checkpoint-storage";
import { nameMembers } from "@tickback/dwarf";
import { buildMachine, listStateFields, RAM_BASE, type StateField } from "@tickback/harness";
import type { Command } from "commander";
import { CommandError } from "../command-error.js";
import { alignColumns, printJson, printLines } from "../standard-output.js";
import { type Change, gatherChanges } from "../store/changes.js";
import { STORE_HELP } from "../store/location.js";
import { readStore } from "../store/store-access.js";
import { StoreView } from "../store/store-view.js";
import { countOf, formatLabel } from "../store/wording.js";

/** Enough for all of a hart's registers. */
const MOST_ROWS = 36;
/** A field up to this size is shown as a number. */
const MAX_VALUE_BYTES = 8;
const RAM_PATH = "top.ram";

interface DiffOptions {
  readonly json?: boolean;
  readonly all?: boolean;
}

interface ChangeReport {
  readonly name: string | null;
  readonly offset: Address;
  /** For a run's RAM, the guest's address. */
  readonly address?: number;
  readonly size: number;
  readonly bytes: number;
  readonly before?: string;
  readonly after?: string;
}

interface PathReport {
  readonly path: string;
  readonly bytes: number;
  readonly changes: readonly ChangeReport[];
}

type Pair = readonly [number, number];

const sumOfBytes = (items: readonly { bytes: number }[]): number =>
  items.reduce((sum, { bytes }) => sum + bytes, 0);

function choosePair(view: StoreView, a: string | undefined, b: string | undefined): Pair {
  const ids = view.history.getCheckpoints();
  if (a !== undefined) return [view.resolve(a), b === undefined ? ids.at(-1)! : view.resolve(b)];
  if (ids.length >= 2) return [ids.at(-2)!, ids.at(-1)!];
  const message = `${view.location} has ${countOf(ids.length, "checkpoint")}, and a diff needs two`;
  throw new CommandError("NO_CHECKPOINT", message);
}

/** Gives a function that reads a field in a checkpoint, as a little-endian number in hexadecimal. */
async function openValues(
  history: StoredHistory,
  id: number,
  path: string,
): Promise<(field: StateField) => string> {
  const state = await history.readState(id, path);
  return ({ offset, size }) => {
    const bytes = new Uint8Array(size);
    state.read(offset, bytes);
    return `0x${Buffer.from(bytes.reverse()).toString("hex")}`;
  };
}

async function reportChanges(
  { history, run }: StoreView,
  pair: Pair,
  path: string,
  changes: readonly Change[],
): Promise<ChangeReport[]> {
  const isValue = (field?: StateField): field is StateField =>
    field !== undefined && field.size <= MAX_VALUE_BYTES;
  const readers = [];
  if (changes.some(({ field }) => isValue(field))) {
    for (const id of pair) readers.push(await openValues(history, id, path));
  }
  const [before, after] = readers;
  return changes.map(({ field, start, end, bytes }) => {
    const offset = field?.offset ?? toAddress(start, path);
    return {
      name: field?.name ?? null,
      offset,
      address: run && path === RAM_PATH ? RAM_BASE + Number(offset) : undefined,
      size: field?.size ?? Number(end - start),
      bytes,
      ...(isValue(field) && { before: before(field), after: after(field) }),
    };
  });
}

async function compare(view: StoreView, pair: Pair): Promise<PathReport[]> {
  const { history, run } = view;
  const fieldsByPath = run && listStateFields(buildMachine(run));
  const rangesByPath = new Map<string, ByteRange[]>();
  for (const range of await history.diff(...pair)) {
    if (!rangesByPath.has(range.path)) rangesByPath.set(range.path, []);
    rangesByPath.get(range.path)!.push(range);
  }
  const reports: PathReport[] = [];
  for (const [path, ranges] of rangesByPath) {
    let fields = fieldsByPath?.get(path) ?? [];
    if (run && path === RAM_PATH) fields = nameMembers(run.program, fields, ranges);
    const changes = gatherChanges(ranges, fields);
    const bytes = sumOfBytes(changes);
    reports.push({ path, bytes, changes: await reportChanges(view, pair, path, changes) });
  }
  return reports;
}

function describePath({ path, bytes, changes }: PathReport, all = false): string[] {
  const largest = new Set(changes.toSorted((a, b) => b.bytes - a.bytes).slice(0, MOST_ROWS));
  const shown = all ? changes : changes.filter((change) => largest.has(change));
  const rows = shown.map(({ name, offset, address, size, bytes, before, after }) => [
    address === undefined ? `+0x${offset.toString(16)}` : `0x${address.toString(16)}`,
    name ?? "",
    before === undefined
      ? `${countOf(bytes, "byte")} of ${countOf(size, "byte")}`
      : `${before} → ${after}`,
  ]);
  const lines = alignColumns(rows, []).map((line) => `  ${line}`);
  if (shown.length < changes.length) {
    const rest = countOf(bytes - sumOfBytes(shown), "byte");
    lines.push(`  and ${rest} in ${countOf(changes.length - shown.length, "place")} (--all)`);
  }
  return ["", `${path}: ${countOf(bytes, "byte")}`, ...lines];
}

function describeCheckpoint(view: StoreView, id: number): string {
  const label = view.labelOf(id);
  const position = countOf(view.history.findCheckpoint(id)!.tick, view.tickUnit);
  return `#${id} (${label === undefined ? "" : `${formatLabel(label)}, `}${position})`;
}

async function diff(
  location: string,
  a: string | undefined,
  b: string | undefined,
  options: DiffOptions,
): Promise<void> {
  const { pair, title, paths } = await readStore(location, async (storage) => {
    const view = await StoreView.open(location, storage);
    const pair = choosePair(view, a, b);
    const title = pair.map((id) => describeCheckpoint(view, id)).join(" → ");
    return { pair, title, paths: await compare(view, pair) };
  });
  const bytes = sumOfBytes(paths);
  if (options.json) return printJson({ a: pair[0], b: pair[1], bytes, paths });
  return printLines([
    `${title}: ${bytes === 0 ? "no difference" : `${countOf(bytes, "byte")} changed`}`,
    ...paths.flatMap((path) => describePath(path, options.all)),
  ]);
}

/** Adds `tickback diff`. */
export function addDiffCommand(program: Command): void {
  program
    .command("diff")
    .description("show what differs between two checkpoints")
    .argument("<store>", STORE_HELP)
    .argument("[a]", "an id or a label (default: the one before the newest)")
    .argument("[b]", "an id or a label (default: the newest)")
    .option("--all", "show every change, not only the largest")
    .option("--json", "print JSON")
    .action(diff);
}
