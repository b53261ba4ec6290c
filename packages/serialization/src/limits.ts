import { checkOptionKeys } from "@tickback/checks";
import { badOption, describe, SerializationError } from "./serialization-error.js";

/** Bounds that hold for saving and restoring alike, so that what was saved can be restored. */
export interface SerializerLimits {
  /** A checkpoint's size, with the room that its resizable buffers reserve. Default: 2 GiB. */
  readonly maxBytes: number;
  /** How many containers may lie within one another. Default: 4 million. */
  readonly maxDepth: number;
  /** The keys and values of all containers together. Default: 100 million. */
  readonly maxItems: number;
}

const DEFAULTS: SerializerLimits = {
  maxBytes: 2 ** 31,
  maxDepth: 4_000_000,
  maxItems: 100_000_000,
};

export function resolveLimits(given: Partial<SerializerLimits> = {}): SerializerLimits {
  checkOptionKeys(given, Object.keys(DEFAULTS), "limits", badOption);
  const limits = { ...DEFAULTS };
  for (const [name, value] of Object.entries<number | undefined>(given)) {
    if (value === undefined) continue;
    if (value !== Infinity && !(Number.isSafeInteger(value) && value > 0)) {
      const message = `limits.${name} is ${describe(value)}; it must be a positive integer`;
      throw badOption(message);
    }
    limits[name as keyof SerializerLimits] = value;
  }
  return limits;
}

export function checkLimit(
  limits: SerializerLimits,
  name: keyof SerializerLimits,
  needed: number | bigint,
): void {
  if (needed <= limits[name]) return;
  const message = `the checkpoint needs limits.${name} of at least ${needed}, but it is ${limits[name]}`;
  throw new SerializationError("LIMIT", message);
}
