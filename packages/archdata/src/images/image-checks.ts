import type { LineGeometry } from "../lines/line-geometry.js";
import { type Address, addAddress, formatAddress, toAddress } from "../values/address.js";
import { checkBytes } from "../values/arguments.js";
import { describeValue, MemoryAccessError, StateMismatchError } from "../values/errors.js";

/** `given` is the path of the image's own state, or whatever came in place of an image. */
export function foreignImage(path: string, given: unknown): StateMismatchError {
  const what = typeof given === "string" ? `one of ${given}` : describeValue(given);
  return new StateMismatchError(
    "FOREIGN_IMAGE",
    `${path}: it takes only its own images, not ${what}`,
  );
}

export function usedAfterEnd(path: string, thing: "image" | "builder"): StateMismatchError {
  const ended = thing === "image" ? "released" : "finished or aborted";
  return new StateMismatchError(
    "RELEASED_IMAGE",
    `${path}: the ${thing} was ${ended}, and cannot be used again`,
  );
}

/** Checks a read of an image, and calls `copy` for the part of it that lies in each line. */
export function readByLine(
  path: string,
  geometry: LineGeometry,
  offset: Address,
  into: Uint8Array,
  copy: (line: Address, within: number, at: number, length: number) => void,
): void {
  const start = toAddress(offset, path);
  checkBytes(into, path);
  if (addAddress(start, into.length) > geometry.size) {
    throw new MemoryAccessError(
      "OUT_OF_RANGE",
      `${path}: ${into.length} bytes at ${formatAddress(start)} pass the end, ` +
        formatAddress(geometry.size),
    );
  }
  let line = geometry.lineOf(start);
  let within = geometry.within(start);
  for (let at = 0; at < into.length; line = addAddress(line, 1), within = 0) {
    const length = Math.min(geometry.lineSize - within, into.length - at);
    copy(line, within, at, length);
    at += length;
  }
}

export function checkRoom(path: string, length: number, into: Uint8Array, at: number): void {
  checkBytes(into, path);
  if (Number.isInteger(at) && at >= 0 && at + length <= into.length) return;
  throw new MemoryAccessError(
    "BAD_SIZE",
    `${path}: a ${length}-byte line does not fit at ${describeValue(at)} in ${into.length} bytes`,
  );
}

/** Checks that `bytes` is the whole of a line that exists, and gives the line's canonical number. */
export function checkWholeLine(
  path: string,
  geometry: LineGeometry,
  line: Address,
  bytes: Uint8Array,
): Address {
  const canonical = toAddress(line, path);
  checkBytes(bytes, path);
  if (canonical >= geometry.numLines) {
    throw new StateMismatchError(
      "SHAPE",
      `${path}: there is no line ${canonical}; it has ${geometry.numLines} lines`,
    );
  }
  const length = geometry.lengthOf(canonical);
  if (bytes.length === length) return canonical;
  throw new StateMismatchError(
    "SHAPE",
    `${path}: line ${canonical} has ${length} bytes here, but ${bytes.length} were given`,
  );
}
