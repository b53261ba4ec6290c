import type { Serializer } from "@tickback/serialization";

/** An input as the log keeps it: a primitive as itself, and any other value serialized. */
export type LoggedInput = undefined | null | boolean | number | bigint | string | Uint8Array;

/** Whether `value` is an input that needs no serializing. */
export function isPrimitive(value: unknown): value is Exclude<LoggedInput, Uint8Array> {
  return value === null || !["object", "function", "symbol"].includes(typeof value);
}

/** A copy that no later change to `input` can reach. */
export function packInput(input: unknown, serializer: Serializer): LoggedInput {
  return isPrimitive(input) ? input : serializer.saveCheckpointSync(input).bytes;
}

/** A fresh copy each time, so that a step may change its input or keep it. */
export function unpackInput(input: LoggedInput, serializer: Serializer): unknown {
  return isPrimitive(input) ? input : serializer.restoreCheckpoint(input)[0];
}

export function isSameInput(a: LoggedInput, b: LoggedInput): boolean {
  if (isPrimitive(a) || isPrimitive(b)) return Object.is(a, b);
  return a.length === b.length && a.every((byte, at) => byte === b[at]);
}
