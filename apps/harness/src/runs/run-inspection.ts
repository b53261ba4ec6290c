import { StorageError, type StoredHistory } from "@tickback/checkpoint-storage";
import { decodeInput, type InputEntry } from "../devices/input-log.js";
import type { InputSources } from "./input-sources.js";
import { checkDescriptionSize, decodeDescription, type RunDescription } from "./run-description.js";

const DESCRIPTION_PATH = "run.description";
const INPUT_PATH = "run.input";
export const DESCRIPTION_KIND = "tickback-run";

export function isDamage(error: unknown): error is StorageError {
  return error instanceof StorageError && error.code === "DAMAGED";
}

async function readInput(history: StoredHistory, id: number): Promise<InputEntry[]> {
  const shape = (await history.getShapes(id)).get(INPUT_PATH);
  if (!shape) throw new StorageError("WRONG_FORMAT", `checkpoint ${id} has no ${INPUT_PATH}`);
  const state = await history.readState(id, INPUT_PATH);
  const bytes = new Uint8Array(Number(shape.size));
  state.read(0, bytes);
  return decodeInput(bytes);
}

/** The description in one checkpoint, or `undefined` if that is no run's. */
export async function readDescriptionAt(
  history: StoredHistory,
  id: number,
): Promise<RunDescription | undefined> {
  const shape = (await history.getShapes(id)).get(DESCRIPTION_PATH);
  if (shape?.kind !== DESCRIPTION_KIND) return undefined;
  checkDescriptionSize(Number(shape.size), `checkpoint ${id}`);
  const bytes = new Uint8Array(Number(shape.size));
  (await history.readState(id, DESCRIPTION_PATH)).read(0, bytes);
  return decodeDescription(bytes, `checkpoint ${id}`);
}

/** The input of the newest whole checkpoint that descends from `from`, which knows what came after. */
export async function readLaterInput(
  history: StoredHistory,
  from: number,
): Promise<{ log: InputEntry[]; sources: InputSources | undefined } | undefined> {
  const descendants = new Set([from]);
  for (const id of history.getCheckpoints()) {
    const parentId = history.findCheckpoint(id)?.parentId;
    if (parentId !== undefined && descendants.has(parentId)) descendants.add(id);
  }
  for (const id of [...descendants].slice(1).reverse()) {
    try {
      const log = await readInput(history, id);
      return { log, sources: (await readDescriptionAt(history, id))?.inputSources };
    } catch (error) {
      if (!isDamage(error)) throw error;
    }
  }
  return undefined;
}

/**
 * The description in the newest checkpoint where it is whole. It is `undefined` if the store is
 * empty or holds another program's history.
 */
export async function readRunDescription(
  history: StoredHistory,
): Promise<RunDescription | undefined> {
  let damage: StorageError | undefined;
  for (const id of history.getCheckpoints().reverse()) {
    try {
      return await readDescriptionAt(history, id);
    } catch (error) {
      if (!isDamage(error)) throw error;
      damage ??= error;
    }
  }
  if (!damage) return undefined;
  throw new StorageError("DAMAGED", `no checkpoint is whole: ${damage.message}`, { cause: damage });
}

/**
 * The labels of a run's checkpoints, by id: "start" where no instruction has run, and "exit" at the
 * newest one where the guest has exited. They are worked out and never stored, since a stored label
 * would exempt its checkpoint from `keep`.
 */
export async function findRunLabels(history: StoredHistory): Promise<Map<number, string>> {
  const checkpoints = history.getCheckpoints().map((id) => history.findCheckpoint(id)!);
  const labels = new Map<number, string>();
  const start = checkpoints.find(({ tick, isDamaged }) => tick === 0 && !isDamaged);
  if (start) labels.set(start.id, "start");
  const parents = new Set(checkpoints.map(({ parentId }) => parentId));
  for (const { id } of checkpoints.filter(({ id }) => !parents.has(id)).reverse()) {
    const hasExited = new Uint8Array(1);
    try {
      (await history.readState(id, "top.exit")).read(0, hasExited);
    } catch (error) {
      if (!isDamage(error)) throw error;
    }
    if (hasExited[0] !== 0) return labels.set(id, "exit");
  }
  return labels;
}
