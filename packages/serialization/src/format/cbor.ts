// The numbers of RFC 8949 and of the IANA tag registry that docs/formats/values.md uses.

/** Major types, in the top three bits of an item's first byte. */
export const UNSIGNED = 0x00;
export const NEGATIVE = 0x20;
export const BYTES = 0x40;
export const TEXT = 0x60;
export const ARRAY = 0x80;
export const MAP = 0xa0;
export const TAG = 0xc0;

/** Whole first bytes. */
export const FALSE = 0xf4;
export const TRUE = 0xf5;
export const NULL = 0xf6;
export const UNDEFINED = 0xf7;
export const FLOAT64 = 0xfb;

export const TAG_EPOCH_SECONDS = 1;
export const TAG_BIGNUM = 2;
export const TAG_NEGATIVE_BIGNUM = 3;
export const TAG_NAMED = 27;
export const TAG_SHAREABLE = 28;
export const TAG_REFERENCE = 29;
export const TAG_SET = 258;
export const TAG_MAP = 259;
export const TAG_WTF8 = 273;
export const TAG_REGEXP = 21066;

export const MAX_HEAD_BYTES = 9;

/** The length of the shortest head that holds `argument`. */
export function headSize(argument: number): number {
  if (argument < 24) return 1;
  return argument < 2 ** 8 ? 2 : argument < 2 ** 16 ? 3 : argument < 2 ** 32 ? 5 : 9;
}

/** Writes the shortest head at `at`, and gives the position after it. */
export function putHead(bytes: Uint8Array, at: number, major: number, argument: number): number {
  if (argument < 24) {
    bytes[at] = major | argument;
    return at + 1;
  }
  const width = headSize(argument) - 1;
  bytes[at] = major | (55 - Math.clz32(width));
  let rest = argument;
  for (let index = width; index > 0; index--) {
    bytes[at + index] = rest & 0xff;
    rest = Math.floor(rest / 256);
  }
  return at + 1 + width;
}
