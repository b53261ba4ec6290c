import { isBytes } from "@tickback/archdata";
import { quote } from "@tickback/checks";
import { StorageError } from "./storage-error.js";
import type { CheckpointStorage, ValueRange } from "./storage.js";

/** In UTF-8. A back end may lower it. */
export const MAX_NAME_BYTES = 1024;
/** In UTF-8. */
export const MAX_KEY_BYTES = 4096;

const encoder = new TextEncoder();

export function badArgument(message: string): StorageError {
  return new StorageError("BAD_ARGUMENT", message);
}

/** Lone surrogates are refused because UTF-8 would turn different strings into the same bytes. */
export function checkText(what: string, text: unknown, maxBytes: number): void {
  if (typeof text !== "string" || !text.isWellFormed()) {
    throw badArgument(`${what} is ${quote(text)}; it must be well-formed text`);
  }
  if (text.length * 3 <= maxBytes) return;
  if (text.length > maxBytes || encoder.encode(text).length > maxBytes) {
    throw badArgument(`${what} is ${quote(text)}; it must fit in ${maxBytes} bytes of UTF-8`);
  }
}

export function checkBytes(what: string, bytes: unknown): void {
  if (!isBytes(bytes)) throw badArgument(`${what} is ${quote(bytes)}; it must be a Uint8Array`);
}

/** The usual slip is to pass the promise that opens a storage. */
export function isStorage(value: CheckpointStorage): boolean {
  const methods = ["create", "load", "list", "remove", "close"] as const;
  return methods.every((method) => typeof value?.[method] === "function");
}

export function checkCount(what: string, count: unknown): number {
  if (typeof count === "number" && Number.isSafeInteger(count) && count >= 0) return count;
  throw badArgument(`${what} is ${quote(count)}; it must be a safe integer, 0 or more`);
}

/** Gives a copy, so that the caller may reuse its object at once. */
export function checkRange(subject: string, range: ValueRange | undefined): ValueRange | undefined {
  if (range === undefined) return undefined;
  return {
    offset: checkCount(`${subject}: the offset of a range`, range?.offset),
    length: checkCount(`${subject}: the length of a range`, range.length),
    ...(range.isCheckedByCaller === true && { isCheckedByCaller: true }),
  };
}

/** Where a range starts and ends within a value of `size` bytes. */
export function clampRange(size: number, range?: ValueRange): [start: number, end: number] {
  if (!range) return [0, size];
  return [Math.min(range.offset, size), Math.min(range.offset + range.length, size)];
}
