import type { Address } from "../values/address.js";
import { describeValue, MemoryAccessError } from "../values/errors.js";

/** Eight bytes, with a view of each length that an accessor needs. */
class Scratch {
  readonly view = new DataView(new ArrayBuffer(8));
  readonly bytes = Array.from(
    { length: 9 },
    (_, size) => new Uint8Array(this.view.buffer, 0, size),
  );
}

// A stack, since a device or an observer may make a typed access in the middle of another.
const scratches: Scratch[] = [];
let depth = 0;

function borrowScratch(): Scratch {
  if (depth === scratches.length) scratches.push(new Scratch());
  return scratches[depth++];
}

export function badValue(
  where: string,
  value: unknown,
  type: "number" | "bigint",
): MemoryAccessError {
  const rule = type === "bigint" ? "a bigint" : "a whole number within ±2^53";
  return new MemoryAccessError(
    "BAD_VALUE",
    `${where}: cannot write ${describeValue(value)}; the value must be ${rule}`,
  );
}

function swap16(value: number): number {
  return ((value & 0xff) << 8) | ((value >>> 8) & 0xff);
}

function swap32(value: number): number {
  return ((swap16(value) << 16) | swap16(value >>> 16)) >>> 0;
}

/**
 * Typed accessors on top of `read` and `write`: little-endian, or big-endian with `BE`. A value
 * must be a whole number, and is stored modulo its width, so -1 sets every bit.
 */
export abstract class TypedAccess {
  /** Fills `into` from `address` on, or throws a `MemoryAccessError`. */
  abstract read(address: Address, into: Uint8Array): void;
  /** Stores `bytes` from `address` on, or throws a `MemoryAccessError`. */
  abstract write(address: Address, bytes: Uint8Array): void;

  /** What an error calls this object. */
  protected abstract get accessName(): string;

  /** Reads one byte. */
  readUint8(address: Address): number {
    return this.readWord(address, 1);
  }

  /** Reads 16 bits, little-endian. */
  readUint16(address: Address): number {
    return this.readWord(address, 2);
  }

  /** Reads 32 bits, little-endian. */
  readUint32(address: Address): number {
    return this.readWord(address, 4);
  }

  /** Reads 64 bits, little-endian. */
  readBigUint64(address: Address): bigint {
    return this.#readBig(address, true);
  }

  /** Reads 16 bits, big-endian. */
  readUint16BE(address: Address): number {
    return swap16(this.readWord(address, 2));
  }

  /** Reads 32 bits, big-endian. */
  readUint32BE(address: Address): number {
    return swap32(this.readWord(address, 4));
  }

  /** Reads 64 bits, big-endian. */
  readBigUint64BE(address: Address): bigint {
    return this.#readBig(address, false);
  }

  /** Writes one byte. */
  writeUint8(address: Address, value: number): void {
    this.writeWord(address, 1, this.#checked(value));
  }

  /** Writes 16 bits, little-endian. */
  writeUint16(address: Address, value: number): void {
    this.writeWord(address, 2, this.#checked(value));
  }

  /** Writes 32 bits, little-endian. */
  writeUint32(address: Address, value: number): void {
    this.writeWord(address, 4, this.#checked(value));
  }

  /** Writes 64 bits, little-endian. */
  writeBigUint64(address: Address, value: bigint): void {
    this.#writeBig(address, value, true);
  }

  /** Writes 16 bits, big-endian. */
  writeUint16BE(address: Address, value: number): void {
    this.writeWord(address, 2, swap16(this.#checked(value)));
  }

  /** Writes 32 bits, big-endian. */
  writeUint32BE(address: Address, value: number): void {
    this.writeWord(address, 4, swap32(this.#checked(value)));
  }

  /** Writes 64 bits, big-endian. */
  writeBigUint64BE(address: Address, value: bigint): void {
    this.#writeBig(address, value, false);
  }

  /** Reads an unsigned little-endian word. Override it to do so without `read`. */
  protected readWord(address: Address, size: 1 | 2 | 4): number {
    const { view, bytes } = borrowScratch();
    try {
      view.setUint32(0, 0);
      this.read(address, bytes[size]);
      return view.getUint32(0, true);
    } finally {
      depth--;
    }
  }

  /** Writes the low `size` bytes of a whole number. Override it to do so without `write`. */
  protected writeWord(address: Address, size: 1 | 2 | 4, value: number): void {
    const { view, bytes } = borrowScratch();
    try {
      view.setUint32(0, value, true);
      this.write(address, bytes[size]);
    } finally {
      depth--;
    }
  }

  #readBig(address: Address, littleEndian: boolean): bigint {
    const { view, bytes } = borrowScratch();
    try {
      view.setFloat64(0, 0);
      this.read(address, bytes[8]);
      return view.getBigUint64(0, littleEndian);
    } finally {
      depth--;
    }
  }

  #writeBig(address: Address, value: bigint, littleEndian: boolean): void {
    if (typeof value !== "bigint") throw badValue(this.accessName, value, "bigint");
    const { view, bytes } = borrowScratch();
    try {
      view.setBigUint64(0, value, littleEndian);
      this.write(address, bytes[8]);
    } finally {
      depth--;
    }
  }

  #checked(value: number): number {
    if (Number.isSafeInteger(value)) return value;
    throw badValue(this.accessName, value, "number");
  }
}
