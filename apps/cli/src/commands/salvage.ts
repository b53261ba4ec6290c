import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { type Address, type ByteRange, formatAddress, TickbackError } from "@tickback/archdata";
import type { StoredHistory } from "@tickback/checkpoint-storage";
import type { Command } from "commander";
import { CommandError, describeCause } from "../command-error.js";
import { STATUS_DAMAGED } from "../exit-status.js";
import { formatJson, printJson, printLines } from "../standard-output.js";
import { STORE_HELP } from "../store/location.js";
import { type Extent, writeState } from "../store/state-file.js";
import { useStore } from "../store/store-access.js";
import { StoreView } from "../store/store-view.js";
import { countOf } from "../store/wording.js";
import { expandPath } from "../typed-path.js";

const LIST_FILE = "salvage.json";
const MOST_RANGES = 20;

interface SalvagedState {
  readonly path: string;
  readonly file: string;
  readonly size: Address;
  readonly fill: string;
  readonly extents: readonly Extent[];
  readonly missing: readonly ByteRange[];
}

interface Salvage {
  readonly id: number;
  readonly states: SalvagedState[];
}

/** It removes the files that it made if it fails. */
async function writeSalvage(history: StoredHistory, id: number, folder: string): Promise<Salvage> {
  const paths = await history.salvagePaths(id);
  const salvage: Salvage = { id, states: [] };
  const made: string[] = [];
  const write = <T>(name: string, fill: (file: number) => T): T => {
    const file = openSync(join(folder, name), "wx");
    made.push(name);
    try {
      return fill(file);
    } finally {
      closeSync(file);
    }
  };
  try {
    if (existsSync(folder) && readdirSync(folder).length > 0) throw new Error("it is not empty");
    mkdirSync(folder, { recursive: true });
    for (const [index, path] of paths.entries()) {
      const state = await history.salvageState(id, path);
      // A path comes from the store, so it may hold anything. The number keeps the names apart.
      const file = `${index}-${path.replace(/[^\w.-]/g, "_").slice(0, 100)}.bin`;
      const extents = write(file, (opened) => writeState(opened, state));
      const { size, shape, missing } = state;
      salvage.states.push({ path, file, size, fill: shape.fill, extents, missing });
    }
    write(LIST_FILE, (file) => writeFileSync(file, formatJson(salvage)));
    return salvage;
  } catch (cause) {
    for (const name of made) rmSync(join(folder, name), { force: true });
    if (cause instanceof TickbackError) throw cause;
    const message = `cannot write to ${folder}: ${describeCause(cause)}`;
    throw new CommandError("OUTPUT", message, { cause });
  }
}

function describe({ id, states }: Salvage, folder: string): string[] {
  const ranges = states.flatMap(({ path, missing }) =>
    missing.map((range) => ({ path, ...range })),
  );
  const total = ranges.reduce((sum, { size }) => sum + size, 0);
  const loss = total === 0 ? "nothing is missing" : `${countOf(total, "byte")} missing`;
  const lines = ranges
    .slice(0, MOST_RANGES)
    .map(
      ({ path, offset, size }) =>
        `${path}: ${countOf(size, "byte")} missing at ${formatAddress(offset)}`,
    );
  if (ranges.length > MOST_RANGES)
    lines.push(`and ${countOf(ranges.length - MOST_RANGES, "more range")}`);
  return [...lines, `wrote #${id} to ${folder}: ${loss}; see ${join(folder, LIST_FILE)}`];
}

async function salvage(
  location: string,
  name: string,
  folder: string,
  options: { readonly json?: boolean },
): Promise<void> {
  const result = await useStore(location, "read", async (storage) => {
    const view = await StoreView.open(location, storage);
    return writeSalvage(view.history, view.resolve(name), folder);
  });
  await (options.json ? printJson(result) : printLines(describe(result, folder)));
  if (result.states.some(({ missing }) => missing.length > 0)) process.exitCode = STATUS_DAMAGED;
}

/** Adds `tickback salvage`. */
export function addSalvageCommand(program: Command): void {
  program
    .command("salvage")
    .description("write out what is left of a checkpoint; exit 1 if any of it is missing")
    .argument("<store>", STORE_HELP)
    .argument("<id|label>", "the checkpoint")
    .argument("<folder>", "a folder that is new or empty", expandPath)
    .option("--json", "print JSON")
    .action(salvage);
}
