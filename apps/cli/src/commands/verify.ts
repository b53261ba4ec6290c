import { quoteLabel } from "@tickback/checkpoint-core";
import { type CheckpointStorage, StorageError, StoredHistory } from "@tickback/checkpoint-storage";
import type { Command } from "commander";
import { STATUS_DAMAGED } from "../exit-status.js";
import { printMessage } from "../message.js";
import { printJson, printLines } from "../standard-output.js";
import { STORE_HELP } from "../store/location.js";
import { listOtherCheckpoints, readStore } from "../store/store-access.js";
import { countOf } from "../store/wording.js";

/** A checkpoint goes by its id in the history, and by its name outside it. */
type Key = number | string;

interface Verdict {
  readonly ok: boolean;
  readonly whole: readonly Key[];
  readonly damaged: readonly Key[];
  /** One for each of `damaged`. */
  readonly errors: readonly { readonly code: string; readonly message: string }[];
}

/** Reads every value, so that the storage checks what it can. */
async function findDamage(
  storage: CheckpointStorage,
  name: string,
): Promise<StorageError | undefined> {
  try {
    const checkpoint = await storage.load(name);
    for (const key of await checkpoint.keys()) await checkpoint.get(key);
    await checkpoint.close();
    return undefined;
  } catch (error) {
    if (error instanceof StorageError && error.code === "DAMAGED") return error;
    throw error;
  }
}

async function judge(storage: CheckpointStorage): Promise<Verdict> {
  const result = await (await StoredHistory.open(storage)).verify();
  const whole: Key[] = [...result.whole];
  const damaged: Key[] = [...result.damaged];
  const errors = [...result.errors];
  for (const name of await listOtherCheckpoints(storage)) {
    const error = await findDamage(storage, name);
    (error ? damaged : whole).push(name);
    if (error) errors.push(error);
  }
  return {
    ok: result.ok && errors.length === 0,
    whole,
    damaged,
    errors: errors.map(({ code, message }) => ({ code, message })),
  };
}

function describe({ ok, whole, damaged, errors }: Verdict): string[] {
  const total = countOf(whole.length + damaged.length, "checkpoint");
  const causes = errors.map(({ message }, index) => {
    const key = damaged.at(index);
    if (key === undefined) return message;
    return `${typeof key === "number" ? `#${key}` : quoteLabel(key)} is damaged: ${message}`;
  });
  const summary = ok ? "none damaged" : `${whole.length} whole, ${damaged.length} damaged`;
  return [...causes, `${total}: ${summary}`];
}

async function verify(location: string, options: { readonly json?: boolean }): Promise<void> {
  const verdict = await readStore(location, judge, ({ ok }) => !ok);
  await (options.json ? printJson(verdict) : printLines(describe(verdict)));
  if (verdict.ok) return;
  process.exitCode = STATUS_DAMAGED;
  if (verdict.whole.length === 0 && !options.json) {
    printMessage("no checkpoint is whole; keep the store, and restore those volumes from a backup");
  }
}

/** Adds `tickback verify`. */
export function addVerifyCommand(program: Command): void {
  program
    .command("verify")
    .description("check every byte of a store's checkpoints; exit 1 if any is damaged")
    .argument("<store>", STORE_HELP)
    .option("--json", "print JSON")
    .action(verify);
}
