import { type CheckpointStorage, StoredHistory } from "@tickback/checkpoint-storage";
import type { Command } from "commander";
import { STORE_HELP } from "../store/location.js";
import { readStore } from "../store/store-access.js";
import { announce, judge, judgeSnapshot, type Verdict } from "../store/verdict.js";

async function judgeStore(storage: CheckpointStorage): Promise<Verdict> {
  // The verdict lists every flaw, so those that a read mends need no notice of their own.
  const history = await StoredHistory.open(storage, { onRepair() {} });
  return judge(await history.verify(), storage);
}

async function verify(location: string, options: { readonly json?: boolean }): Promise<void> {
  const verdict =
    (await judgeSnapshot(location, false)) ??
    (await readStore(location, judgeStore, ({ ok, flaws }) => !ok || flaws.length > 0));
  await announce(location, verdict, options.json);
}

/** Adds `tickback verify`. */
export function addVerifyCommand(program: Command): void {
  program
    .command("verify")
    .description("check every byte of a store's checkpoints; exit 1 if any is beyond repair")
    .argument("<store>", `a snapshot file, ${STORE_HELP}`)
    .option("--json", "print JSON")
    .action(verify);
}
