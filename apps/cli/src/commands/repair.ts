import { StoredHistory } from "@tickback/checkpoint-storage";
import type { Command } from "commander";
import { STORE_HELP } from "../store/location.js";
import { useStore } from "../store/store-access.js";
import { announce, judge, judgeSnapshot } from "../store/verdict.js";

async function repair(location: string, options: { readonly json?: boolean }): Promise<void> {
  const verdict =
    (await judgeSnapshot(location, true)) ??
    (await useStore(location, "write", async (storage) => {
      const history = await StoredHistory.open(storage, { onRepair() {} });
      return judge(await history.repair(), storage);
    }));
  await announce(location, verdict, options.json);
}

/** Adds `tickback repair`. */
export function addRepairCommand(program: Command): void {
  program
    .command("repair")
    .description("rewrite what is repairable, and verify; exit 1 if a checkpoint is beyond repair")
    .argument("<store>", `a snapshot file, ${STORE_HELP}`)
    .option("--json", "print JSON")
    .action(repair);
}
