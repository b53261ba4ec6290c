import { TickbackError } from "@tickback/archdata";
import type { Command } from "commander";
import { CommandError } from "../command-error.js";
import { printMessage } from "../message.js";
import { formatSize, parsePositiveCount } from "../quantity.js";
import { printJson, printLines } from "../standard-output.js";
import { STORE_HELP } from "../store/location.js";
import { useStore } from "../store/store-access.js";
import { StoreView } from "../store/store-view.js";
import { commandLine, countOf, formatIds } from "../store/wording.js";

interface PruneOptions {
  readonly keep?: number;
  readonly damaged?: boolean;
  readonly drop?: readonly string[];
  readonly json?: boolean;
}

function describeTotalLoss(location: string): string {
  return (
    `no checkpoint of ${location} is whole; keep the store, and restore from a backup the ` +
    `volumes that this names: ${commandLine("verify", location)}`
  );
}

/**
 * The ids to delete, ascending. Only whole checkpoints count towards `--keep`. Gives `undefined` if
 * the store must stay as it is, so that a backup can complete it.
 */
async function chooseDeletions(
  view: StoreView,
  options: PruneOptions,
): Promise<number[] | undefined> {
  const { history, location } = view;
  const { keep, drop = [] } = options;
  const doomed = new Set(drop.map((name) => view.resolve(name)));
  const { whole, damaged } = await history.verify();
  if (whole.length === 0 && damaged.length > 0) {
    if (keep === undefined && !options.damaged && doomed.size === 0) return undefined;
    throw new CommandError("BAD_USAGE", `${describeTotalLoss(location)}; nothing was deleted`);
  }
  if (options.damaged) for (const id of damaged) doomed.add(id);
  const isUnlabelled = (id: number): boolean => history.findCheckpoint(id)?.label === undefined;
  const candidates = whole.filter((id) => !doomed.has(id) && isUnlabelled(id));
  const oldestKept = keep === undefined ? undefined : candidates.slice(-keep).at(0);
  const ids = history.getCheckpoints();
  for (const id of ids) if (id < (oldestKept ?? 0) && isUnlabelled(id)) doomed.add(id);

  if (whole.length > 0 && whole.every((id) => doomed.has(id))) {
    const message = `that would leave ${location} with no whole checkpoint; nothing was deleted`;
    throw new CommandError("BAD_USAGE", message);
  }
  return ids.filter((id) => doomed.has(id));
}

async function prune(location: string, options: PruneOptions): Promise<void> {
  let isPruned = false;
  const result = await useStore(location, "write", async (storage) => {
    const view = await StoreView.open(location, storage);
    const { history } = view;
    const bytesBefore = history.storedBytes;
    const deleted = await chooseDeletions(view, options);
    if (deleted) await history.prune(deleted);
    else printMessage(describeTotalLoss(location));
    isPruned = true;
    const { compactionError } = history;
    if (compactionError) {
      printMessage(`not all of the unused space came back: ${compactionError.message}`);
    }
    const deadUploads = await storage.collectGarbage?.();
    return {
      deleted: deleted ?? [],
      kept: history.getCheckpoints(),
      bytesBefore,
      bytesAfter: history.storedBytes,
      deadUploads,
    };
  }).catch((cause: unknown) => {
    if (isPruned || !(cause instanceof TickbackError) || cause.code !== "NO_SPACE") throw cause;
    // A database can lack the room even to open.
    const outcome = cause.message.includes("nothing was deleted") ? "" : "; nothing was deleted";
    const message = `${cause.message}${outcome}; make some room on the disk, and prune again`;
    throw new TickbackError(cause.code, message, { cause });
  });
  if (options.json) return printJson(result);
  const describe = (ids: number[]): string =>
    countOf(ids.length, "checkpoint") + (ids.length > 0 ? `: ${formatIds(ids)}` : "");
  const { objects = 0, bytes = 0 } = result.deadUploads ?? {};
  const collected = `Deleted ${countOf(objects, "object")} of dead uploads, ${formatSize(bytes)}`;
  return printLines([
    `Deleted ${describe(result.deleted)}`,
    `Kept ${describe(result.kept)}`,
    `The store took ${formatSize(result.bytesBefore)}, and takes ${formatSize(result.bytesAfter)}`,
    ...(objects > 0 ? [collected] : []),
  ]);
}

/** Adds `tickback prune`. */
export function addPruneCommand(program: Command): void {
  program
    .command("prune")
    .description("give back a store's unused space, and delete the checkpoints that flags name")
    .argument("<store>", STORE_HELP)
    .option("--keep <count>", "delete what is older than the newest <count>", parsePositiveCount)
    .option("--damaged", "delete the damaged checkpoints")
    .option(
      "--drop <id|label>",
      "delete this checkpoint; may be repeated",
      (name: string, names: string[] = []) => [...names, name],
    )
    .option("--json", "print JSON")
    .action(prune);
}
