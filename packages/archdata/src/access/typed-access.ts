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

const VALUE_RULES = {
  number: "a whole number within ±2^53",
  bigint: "a bigint",
  float: "a number",
};

export function badValue(
  where: string,
  value: unknown,
  type: keyof typeof VALUE_RULES,
): MemoryAccessError {
  return new MemoryAccessError(
    "BAD_VALUE",
    `${where}: cannot write ${describeValue(value)}; the value must be ${VALUE_RULES[type]}`,
  );
}

function swap16(value: number): number {
  return ((value & 0xff) << 8) | ((value >>> 8) & 0xff);
}

function swap32(value: number): number {
  return ((swap16(value) << 16) | swap16(value >>> 16)) >>> 0;
}

// No access runs between the two steps of a conversion, so all of them share one view.
const conversion = new DataView(new ArrayBuffer(8));

function float32Of(bits: number): number {
  conversion.setUint32(0, bits, true);
  return conversion.getFloat32(0, true);
}

function float64Of(bits: bigint): number {
  conversion.setBigUint64(0, bits, true);
  return conversion.getFloat64(0, true);
}

function bitsOfFloat32(value: number): number {
  conversion.setFloat32(0, value, true);
  return conversion.getUint32(0, true);
}

function bitsOfFloat64(value: number): bigint {
  conversion.setFloat64(0, value, true);
  return conversion.getBigUint64(0, true);
}

/**
 * Typed accessors on top of `read` and `write`: little-endian, or big-endian with `BE`. An integer
 * must be a whole number, and is stored modulo its width, so -1 sets every bit. A float may be any
 * `number`, and is rounded as a `DataView` rounds it.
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

  // Each signed or floating-point accessor is one call of the unsigned accessor of its width and
  // order, so it has the checks and the fast path of whichever subclass it is called on.

  /** Reads a signed byte. */
  readInt8(address: Address): number {
    return (this.readUint8(address) << 24) >> 24;
  }

  /** Reads a signed 16-bit integer, little-endian. */
  readInt16(address: Address): number {
    return (this.readUint16(address) << 16) >> 16;
  }

  /** Reads a signed 32-bit integer, little-endian. */
  readInt32(address: Address): number {
    return this.readUint32(address) | 0;
  }

  /** Reads a signed 64-bit integer, little-endian. */
  readBigInt64(address: Address): bigint {
    return BigInt.asIntN(64, this.readBigUint64(address));
  }

  /** Reads a 32-bit float, little-endian. */
  readFloat32(address: Address): number {
    return float32Of(this.readUint32(address));
  }

  /** Reads a 64-bit float, little-endian. */
  readFloat64(address: Address): number {
    return float64Of(this.readBigUint64(address));
  }

  /** Reads a signed 16-bit integer, big-endian. */
  readInt16BE(address: Address): number {
    return (this.readUint16BE(address) << 16) >> 16;
  }

  /** Reads a signed 32-bit integer, big-endian. */
  readInt32BE(address: Address): number {
    return this.readUint32BE(address) | 0;
  }

  /** Reads a signed 64-bit integer, big-endian. */
  readBigInt64BE(address: Address): bigint {
    return BigInt.asIntN(64, this.readBigUint64BE(address));
  }

  /** Reads a 32-bit float, big-endian. */
  readFloat32BE(address: Address): number {
    return float32Of(this.readUint32BE(address));
  }

  /** Reads a 64-bit float, big-endian. */
  readFloat64BE(address: Address): number {
    return float64Of(this.readBigUint64BE(address));
  }

  /** Writes a signed byte. */
  writeInt8(address: Address, value: number): void {
    this.writeUint8(address, value);
  }

  /** Writes a signed 16-bit integer, little-endian. */
  writeInt16(address: Address, value: number): void {
    this.writeUint16(address, value);
  }

  /** Writes a signed 32-bit integer, little-endian. */
  writeInt32(address: Address, value: number): void {
    this.writeUint32(address, value);
  }

  /** Writes a signed 64-bit integer, little-endian. */
  writeBigInt64(address: Address, value: bigint): void {
    this.writeBigUint64(address, value);
  }

  /** Writes a 32-bit float, little-endian. */
  writeFloat32(address: Address, value: number): void {
    this.writeUint32(address, bitsOfFloat32(this.#checkedFloat(value)));
  }

  /** Writes a 64-bit float, little-endian. */
  writeFloat64(address: Address, value: number): void {
    this.writeBigUint64(address, bitsOfFloat64(this.#checkedFloat(value)));
  }

  /** Writes a signed 16-bit integer, big-endian. */
  writeInt16BE(address: Address, value: number): void {
    this.writeUint16BE(address, value);
  }

  /** Writes a signed 32-bit integer, big-endian. */
  writeInt32BE(address: Address, value: number): void {
    this.writeUint32BE(address, value);
  }

  /** Writes a signed 64-bit integer, big-endian. */
  writeBigInt64BE(address: Address, value: bigint): void {
    this.writeBigUint64BE(address, value);
  }

  /** Writes a 32-bit float, big-endian. */
  writeFloat32BE(address: Address, value: number): void {
    this.writeUint32BE(address, bitsOfFloat32(this.#checkedFloat(value)));
  }

  /** Writes a 64-bit float, big-endian. */
  writeFloat64BE(address: Address, value: number): void {
    this.writeBigUint64BE(address, bitsOfFloat64(this.#checkedFloat(value)));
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

  #checkedFloat(value: number): number {
    if (typeof value === "number") return value;
    throw badValue(this.accessName, value, "float");
  }

  #checked(value: number): number {
    if (Number.isSafeInteger(value)) return value;
    throw badValue(this.accessName, value, "number");
  }
}
