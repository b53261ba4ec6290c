/** Where a value lies in the data that a table describes. */
export type Span = Readonly<{ offset: number; length: number }>;

interface TableReader {
  /** A number too large to be exact is also larger than any data, and is refused as that. */
  uint(size: 2 | 4 | 6 | 8): number;
  raw(length: number): Buffer;
  /** Reads the rest as entries. No key may come twice, and no span may end beyond `dataBytes`. */
  entries<E extends Span | Buffer>(dataBytes: number, next: () => [string, E]): Map<string, E>;
}

/** Reads a little-endian table that has passed its checksum, and still trusts none of its fields. */
export function tableReader(bytes: Buffer, malformed: () => Error): TableReader {
  let at = 0;
  const take = (length: number): number => {
    if (length > bytes.length - at) throw malformed();
    return (at += length) - length;
  };
  return {
    uint: (size) =>
      size < 8 ? bytes.readUIntLE(take(size), size) : Number(bytes.readBigUInt64LE(take(8))),
    raw: (length) => bytes.subarray(take(length), at),
    entries(dataBytes, next) {
      const entries = new Map<string, ReturnType<typeof next>[1]>();
      while (at < bytes.length) {
        const [key, entry] = next();
        const isOutside = !Buffer.isBuffer(entry) && entry.offset + entry.length > dataBytes;
        if (isOutside || entries.has(key)) throw malformed();
        entries.set(key, entry);
      }
      return entries;
    },
  };
}
