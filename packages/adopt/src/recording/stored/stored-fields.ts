import { describeValue } from "@tickback/archdata";
import { StorageError } from "@tickback/checkpoint-storage";

export function damaged(problem: string, cause?: unknown): StorageError {
  const message = `the stored recording is damaged: ${problem}; nothing was loaded`;
  return new StorageError("DAMAGED", message, cause === undefined ? undefined : { cause });
}

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export function toList(value: unknown, what: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw damaged(`it has ${describeValue(value)} for ${what}, and not a list`);
}
