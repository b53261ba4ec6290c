import { ConfigurationError, describeValue } from "@tickback/archdata";
import { isStorage } from "../arguments.js";
import type { CheckpointStorage } from "../storage.js";

export function checkStorage(storage: CheckpointStorage): void {
  if (isStorage(storage)) return;
  throw new ConfigurationError(
    "BAD_OPTION",
    `the storage is ${describeValue(storage)}; give a CheckpointStorage, and await it if need be`,
  );
}

export function checkOnRepair(onRepair: unknown): void {
  if (onRepair === undefined || typeof onRepair === "function") return;
  throw new ConfigurationError(
    "BAD_OPTION",
    `onRepair is ${describeValue(onRepair)}; give a function`,
  );
}

export function checkLimit(option: string, value: number): void {
  if (value === Infinity || (Number.isSafeInteger(value) && value >= 1)) return;
  throw new ConfigurationError(
    "BAD_OPTION",
    `${option} is ${describeValue(value)}; use a whole number, 1 or more`,
  );
}
