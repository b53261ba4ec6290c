import { describeValue, TickbackError } from "@tickback/archdata";
import { StorageError } from "../../storage-error.js";

const DAMAGE_CODES = ["DAMAGED", "NOT_FOUND", "AUTHENTICATION", "WRONG_FORMAT"];

/** Whether stored bytes are bad for good. A failing disk or network is not that: it may pass. */
export function isDamage(error: unknown): error is StorageError {
  return error instanceof StorageError && DAMAGE_CODES.includes(error.code);
}

export function hasCode(error: unknown, code: StorageError["code"]): boolean {
  return error instanceof StorageError && error.code === code;
}

export function damaged(where: string, problem: string): StorageError {
  return new StorageError("DAMAGED", `${where} ${problem}`);
}

/** What a back end threw, as a `StorageError` that says what was being done. */
export function inContext(action: string, error: unknown): StorageError {
  const reason = error instanceof Error ? error.message : describeValue(error);
  let code: StorageError["code"] = error instanceof StorageError ? error.code : "IO";
  // The history asked for it, so a volume that is not there is a loss and not a wrong name.
  if (code === "NOT_FOUND") code = "DAMAGED";
  return new StorageError(code, `${action}: ${reason}`, { cause: error });
}

/** As `inContext`, but a wrong id, label, tick or shape keeps its own type and code. */
export function inContextIfStorage(action: string, error: unknown): Error {
  const isOther = error instanceof TickbackError && !(error instanceof StorageError);
  return isOther ? error : inContext(action, error);
}

/** Gives damage as a result, and throws any other failure. */
export async function orDamage<T>(reading: Promise<T>): Promise<T | StorageError> {
  try {
    return await reading;
  } catch (error) {
    if (isDamage(error)) return error;
    throw error;
  }
}
