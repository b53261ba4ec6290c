import { ByteReader, ByteWriter } from "./varints.js";

// A patch is a series of edits to one line, each an offset and a block of bytes. They apply in
// order, so two patches that are laid end to end are one patch.

/** The most that an edit's offset and length take in a line of ordinary size. */
const EDIT_OVERHEAD_BYTES = 4;

/** Compares two versions of a line, which the caller copies into `before` and `after`. */
export class PatchFinder {
  readonly before: Uint8Array;
  readonly after: Uint8Array;
  readonly #beforeWords: Int32Array;
  readonly #afterWords: Int32Array;
  readonly #patch = new ByteWriter();

  constructor(maxLength: number) {
    this.#beforeWords = new Int32Array(Math.ceil(maxLength / 4));
    this.#afterWords = new Int32Array(Math.ceil(maxLength / 4));
    this.before = new Uint8Array(this.#beforeWords.buffer);
    this.after = new Uint8Array(this.#afterWords.buffer);
  }

  /**
   * The patch, which is empty if nothing differs, or `undefined` if it would pass `maxBytes`. It is
   * good until the next call.
   */
  find(length: number, maxBytes: number): Uint8Array | undefined {
    const { before, after } = this;
    const [was, is] = [this.#beforeWords, this.#afterWords];
    const numWords = (length + 3) >> 2;
    for (let at = length; at < numWords * 4; at++) before[at] = after[at];
    const patch = this.#patch;
    patch.length = 0;
    for (let word = 0; word < numWords; word++) {
      if (was[word] === is[word]) continue;
      let start = word * 4;
      const limit = Math.min(numWords, word + 2 + ((maxBytes - patch.length) >> 2));
      while (word < limit && was[word] !== is[word]) word++;
      if (word === limit && limit < numWords) return undefined;
      let end = word * 4;
      while (before[start] === after[start]) start++;
      while (before[end - 1] === after[end - 1]) end--;
      if (patch.length + EDIT_OVERHEAD_BYTES + end - start > maxBytes) return undefined;
      patch.count(start);
      patch.count(end - start);
      patch.raw(after, start, end);
    }
    return patch.bytes;
  }
}

/** Changes `line` in place. Fails with `DAMAGED` if an edit lies outside it. */
export function applyPatch(line: Uint8Array, patch: Uint8Array): void {
  const edits: ByteReader = new ByteReader(patch, "its index");
  while (!edits.isAtEnd) {
    const offset = edits.count();
    const length = edits.count();
    const from = edits.position;
    edits.check(offset + length <= line.length && from + length <= patch.length, "patch");
    for (let i = 0; i < length; i++) line[offset + i] = patch[from + i];
    edits.position += length;
  }
}

/** What `later` adds to `earlier`, or `undefined` unless it starts with all of that. */
export function patchSince(
  earlier: Uint8Array | undefined,
  later: Uint8Array | undefined,
): Uint8Array | undefined {
  if (!earlier || !later) return earlier ? undefined : later;
  if (earlier.length > later.length) return undefined;
  for (let i = 0; i < earlier.length; i++) if (earlier[i] !== later[i]) return undefined;
  return later.subarray(earlier.length);
}
