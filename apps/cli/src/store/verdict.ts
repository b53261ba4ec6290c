import { closeSync, openSync, readSync, statSync } from "node:fs";
import { quoteLabel } from "@tickback/checkpoint-core";
import {
  type CheckpointStorage,
  type Flaw,
  StorageError,
  type Verification,
} from "@tickback/checkpoint-storage";
import { STATUS_DAMAGED } from "../exit-status.js";
import { printMessage } from "../message.js";
import { printJson, printLines } from "../standard-output.js";
import { parseLocation } from "./location.js";
import { listOtherCheckpoints, withLocation } from "./store-access.js";
import { commandLine, countOf } from "./wording.js";

const SQLITE_MAGIC = "SQLite format 3";

/** A checkpoint goes by its id in the history, and by its name outside it. */
type Key = number | string;

type Findings = Verification & { readonly repaired?: readonly Flaw[] };

/** What `verify` and `repair` print. */
export interface Verdict {
  readonly ok: boolean;
  readonly whole: readonly Key[];
  /** Those of `whole` that rest on repairable damage. */
  readonly repairable: readonly number[];
  readonly damaged: readonly Key[];
  /** One for each of `damaged`. */
  readonly errors: readonly { readonly code: string; readonly message: string }[];
  readonly flaws: readonly Flaw[];
  readonly repaired?: readonly Flaw[];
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

/** Adds to a history's findings those on the other entries of its storage. */
export async function judge(findings: Findings, storage?: CheckpointStorage): Promise<Verdict> {
  const whole: Key[] = [...findings.whole];
  const damaged: Key[] = [...findings.damaged];
  const errors = [...findings.errors];
  for (const name of storage ? await listOtherCheckpoints(storage) : []) {
    const error = await findDamage(storage!, name);
    (error ? damaged : whole).push(name);
    if (error) errors.push(error);
  }
  const { repairable, flaws, repaired } = findings;
  return {
    ok: findings.ok && errors.length === 0,
    whole,
    repairable,
    damaged,
    errors: errors.map(({ code, message }) => ({ code, message })),
    flaws,
    repaired,
  };
}

function isDatabase(path: string): boolean {
  const [file, start] = [openSync(path, "r"), Buffer.alloc(SQLITE_MAGIC.length)];
  try {
    readSync(file, start);
  } finally {
    closeSync(file);
  }
  return start.toString() === SQLITE_MAGIC;
}

/** Gives `undefined` unless `location` is a file that may be a snapshot. */
export async function judgeSnapshot(
  location: string,
  repair: boolean,
): Promise<Verdict | undefined> {
  const place = parseLocation(location);
  if (place.kind !== "folder") return undefined;
  try {
    if (!statSync(place.path).isFile() || isDatabase(place.path)) return undefined;
  } catch {
    // Opening it as a store says what is wrong.
    return undefined;
  }
  const { verifySnapshotFile } = await import("@tickback/checkpoint-file");
  try {
    const findings = await verifySnapshotFile(place.path, { repair });
    return await judge({ ...findings, repaired: repair ? findings.repaired : undefined });
  } catch (cause) {
    throw withLocation(location, cause);
  }
}

function summarize({ ok, whole, repairable, damaged }: Verdict): string {
  if (repairable.length > 0) {
    const numSound = whole.length - repairable.length;
    return `${numSound} whole, ${repairable.length} repairable, ${damaged.length} lost`;
  }
  return ok ? "none damaged" : `${whole.length} whole, ${damaged.length} damaged`;
}

function describe(verdict: Verdict): string[] {
  const { whole, damaged, errors, flaws, repaired = [] } = verdict;
  const causes = errors.map(({ message }, index) => {
    const key = damaged.at(index);
    if (key === undefined) return message;
    return `${typeof key === "number" ? `#${key}` : quoteLabel(key)} is damaged: ${message}`;
  });
  return [
    ...repaired.map(({ message }) => `repaired: ${message}`),
    ...flaws.map(
      (flaw) => `${flaw.isRepairable ? "repairable" : "beyond repair"}: ${flaw.message}`,
    ),
    ...causes,
    `${countOf(whole.length + damaged.length, "checkpoint")}: ${summarize(verdict)}`,
  ];
}

/** Prints a verdict with what to do about it, and sets the exit status. */
export async function announce(location: string, verdict: Verdict, json = false): Promise<void> {
  await (json ? printJson(verdict) : printLines(describe(verdict)));
  if (!verdict.ok) process.exitCode = STATUS_DAMAGED;
  if (json) return;
  if (!verdict.repaired && verdict.flaws.some((flaw) => flaw.isRepairable)) {
    printMessage(`to rewrite what is repairable: ${commandLine("repair", location)}`);
  }
  if (!verdict.ok && verdict.whole.length === 0) {
    printMessage("no checkpoint is whole; keep the store, and restore those volumes from a backup");
  }
}
