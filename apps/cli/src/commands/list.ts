import type { RunDescription } from "@tickback/harness";
import type { Command } from "commander";
import { formatCount, formatSize } from "../quantity.js";
import { alignColumns, printJson, printLines } from "../standard-output.js";
import { STORE_HELP } from "../store/location.js";
import { listOtherCheckpoints, readStore } from "../store/store-access.js";
import { StoreView } from "../store/store-view.js";
import { layOutTree } from "../store/tree-rows.js";
import { countOf, formatLabel } from "../store/wording.js";

/** A longer history is folded. */
const MOST_UNFOLDED = 40;

interface ListOptions {
  readonly json?: boolean;
  readonly all?: boolean;
}

interface ListedCheckpoint {
  readonly id: number;
  readonly parentId: number | null;
  /** Of a checkpoint that `isDamaged`, only the id is known. */
  readonly tick: number | null;
  readonly label: string | null;
  readonly createdAt: string | null;
  readonly storedBytes: number;
  readonly isDamaged: boolean;
}

function listCheckpoints(view: StoreView): ListedCheckpoint[] {
  return view.history.getCheckpoints().map((id) => {
    const { parentId, tick, createdAt, storedBytes, isDamaged } = view.history.findCheckpoint(id)!;
    return {
      id,
      parentId: parentId ?? null,
      tick: isDamaged ? null : tick,
      label: view.labelOf(id) ?? null,
      createdAt: isDamaged ? null : new Date(createdAt).toJSON(),
      storedBytes,
      isDamaged,
    };
  });
}

function describeRun({
  program,
  ramSize,
  harts,
  machine,
  append,
  schedule: { every, keep },
}: RunDescription): string {
  return [
    `A run of ${program.name} in ${formatSize(ramSize)} of RAM`,
    ...(machine === "virt" ? [`--machine virt (RV${program.xlen ?? 32})`] : []),
    ...(append ? [`--append ${formatLabel(append, JSON.stringify)}`] : []),
    ...(harts === 1 ? [] : [`--harts ${harts}`]),
    ...(every === undefined ? [] : [`--every ${every}`]),
    ...(keep === undefined ? [] : [`--keep ${keep}`]),
  ].join(", ");
}

function drawTable(view: StoreView, checkpoints: ListedCheckpoint[], fold: boolean): string[] {
  const entries = checkpoints.map((checkpoint, index) => {
    const { parentId, isDamaged, label } = checkpoint;
    // Unmarked, it would seem to follow the row above it.
    const isNewRoot = index > 0 && parentId === null && !isDamaged;
    const isNotable = isDamaged || isNewRoot || label !== null;
    return { ...checkpoint, parentId: parentId ?? undefined, isNewRoot, isNotable };
  });
  const rows = layOutTree(entries, fold).map((row) => {
    if ("folded" in row) return [`${row.lead}┊ ${formatCount(row.folded)} more (--all)`];
    const { id, tick, label, createdAt, storedBytes, isDamaged, isNewRoot } = row.entry;
    const notes = [
      ...(label === null ? [] : [formatLabel(label)]),
      ...(isNewRoot ? ["new root"] : []),
      ...(isDamaged ? ["damaged"] : []),
      ...(row.entry === entries.at(-1) ? ["← newest"] : []),
    ];
    return [
      `${row.lead}${isDamaged ? "×" : "○"} #${id}`,
      tick === null ? "" : formatCount(tick),
      isDamaged ? "" : formatSize(storedBytes),
      createdAt?.replace("T", " ").replace(/\..*/, "") ?? "",
      notes.join("  "),
    ];
  });
  return alignColumns([["", `${view.tickUnit}s`, "size", "saved (UTC)"], ...rows], [1, 2]);
}

async function list(location: string, options: ListOptions): Promise<void> {
  const { view, others } = await readStore(
    location,
    async (storage) => ({
      view: await StoreView.open(location, storage),
      others: await listOtherCheckpoints(storage),
    }),
    ({ view }) => view.runError !== undefined || listCheckpoints(view).some((c) => c.isDamaged),
  );
  const { run, runError } = view;
  const { storedBytes } = view.history;
  const checkpoints = listCheckpoints(view);
  if (options.json) {
    const { every = null, keep = null } = run?.schedule ?? {};
    return printJson({
      run: run
        ? {
            program: run.program.name,
            ramSize: run.ramSize,
            harts: run.harts,
            every,
            keep,
            ...(run.machine === "virt" && { machine: run.machine, xlen: run.program.xlen ?? 32 }),
            ...(run.append && { append: run.append }),
          }
        : null,
      storedBytes,
      checkpoints,
      others,
    });
  }
  const fold = !options.all && checkpoints.length > MOST_UNFOLDED;
  return printLines([
    ...(run ? [describeRun(run)] : []),
    ...(runError ? [`It cannot be resumed: ${runError.message}`] : []),
    `${countOf(checkpoints.length, "checkpoint")} in ${formatSize(storedBytes)}`,
    ...(checkpoints.length > 0 ? ["", ...drawTable(view, checkpoints, fold)] : []),
    ...(others.length > 0 ? ["", "Outside the history:"] : []),
    ...others.map((name) => `  ${formatLabel(name)}`),
  ]);
}

/** Adds `tickback list`. */
export function addListCommand(program: Command): void {
  program
    .command("list")
    .description("show a store's checkpoints as a tree")
    .argument("<store>", STORE_HELP)
    .option("--all", "do not fold long branches")
    .option("--json", "print JSON")
    .action(list);
}
