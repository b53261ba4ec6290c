type NativeCompare = (
  this: Uint8Array,
  other: Uint8Array,
  otherStart: number,
  otherEnd: number,
  start: number,
  end: number,
) => number;

interface NodeGlobals {
  process?: {
    getBuiltinModule?(id: "node:buffer"): { Buffer: { prototype: { compare: NativeCompare } } };
  };
}

const nativeCompare = (globalThis as NodeGlobals).process?.getBuiltinModule?.("node:buffer").Buffer
  .prototype.compare;

/** Up to here a loop beats a call into the engine and the view that the call needs. */
const SHORT_BYTES = 32;

/** From here the native comparison repays its call. Below, the word loop is faster. */
const NATIVE_BYTES = 2048;

/** The same bytes, both ways that they are reached. */
export interface Slab {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

export function toSlab(bytes: Uint8Array): Slab {
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

export function equalSpans(
  a: Slab,
  aStart: number,
  b: Slab,
  bStart: number,
  length: number,
): boolean {
  if (nativeCompare && length >= NATIVE_BYTES) {
    return (
      nativeCompare.call(a.bytes, b.bytes, bStart, bStart + length, aStart, aStart + length) === 0
    );
  }
  const left = a.view;
  const right = b.view;
  const end = aStart + length;
  let i = aStart;
  let j = bStart;
  // A `DataView` takes any alignment, and unrolled it keeps up with memory. Wasm SIMD is slower,
  // since both sides must first be copied into its memory: 22 ms against 19 for 128 MiB in Chromium.
  for (; i + 16 <= end; i += 16, j += 16) {
    const difference =
      (left.getInt32(i, true) ^ right.getInt32(j, true)) |
      (left.getInt32(i + 4, true) ^ right.getInt32(j + 4, true)) |
      (left.getInt32(i + 8, true) ^ right.getInt32(j + 8, true)) |
      (left.getInt32(i + 12, true) ^ right.getInt32(j + 12, true));
    if (difference !== 0) return false;
  }
  for (; i < end; i++, j++) if (left.getUint8(i) !== right.getUint8(j)) return false;
  return true;
}

export function equalBytes(
  a: Uint8Array,
  aStart: number,
  b: Uint8Array,
  bStart: number,
  length: number,
): boolean {
  if (length > SHORT_BYTES) return equalSpans(toSlab(a), aStart, toSlab(b), bStart, length);
  for (let i = 0; i < length; i++) if (a[aStart + i] !== b[bStart + i]) return false;
  return true;
}

/** The two ranges must not overlap. */
export function copyBytes(
  from: Uint8Array,
  fromStart: number,
  to: Uint8Array,
  toStart: number,
  length: number,
): void {
  if (length <= SHORT_BYTES) {
    for (let i = 0; i < length; i++) to[toStart + i] = from[fromStart + i];
  } else if (length === from.length) {
    to.set(from, toStart);
  } else {
    to.set(from.subarray(fromStart, fromStart + length), toStart);
  }
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** `value` as `size` little-endian bytes, if it is a whole number that fits them. */
export function littleEndian(value: unknown, size: number): Uint8Array | undefined {
  if (typeof value !== "bigint" && !Number.isSafeInteger(value)) return undefined;
  let rest = BigInt(value as number | bigint);
  if (rest < 0n) return undefined;
  const bytes = new Uint8Array(size);
  for (let i = 0; i < size && rest > 0n; i++, rest >>= 8n) bytes[i] = Number(rest & 0xffn);
  return rest === 0n ? bytes : undefined;
}
