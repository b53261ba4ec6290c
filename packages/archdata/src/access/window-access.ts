import { type Address, addAddress, formatAddress, toAddress } from "../values/address.js";
import { checkBytes } from "../values/arguments.js";
import { MemoryAccessError } from "../values/errors.js";
import { TypedAccess } from "./typed-access.js";

/** It counts the arguments, so that an undefined value is an error and not a missing offset. */
function withOffset<Value>(args: [Value] | [Address, Value]): [Address, Value] {
  return args.length < 2 ? [0, args[0] as Value] : (args as [Address, Value]);
}

/**
 * Access to a part of an `ArchData`, by offsets within that part. Every offset may be left out,
 * and is then 0.
 */
export abstract class WindowAccess extends TypedAccess {
  /** Where the part starts in its `ArchData`. */
  abstract readonly offset: Address;
  /** Its length in bytes. */
  abstract readonly size: number;
  readonly #data: TypedAccess;

  constructor(data: TypedAccess) {
    super();
    this.#data = data;
  }

  /** Fills `into` from `offset` within it, or from its start. */
  read(...args: [into: Uint8Array] | [offset: Address, into: Uint8Array]): void {
    const [offset, into] = args.length === 1 ? [0, args[0]] : args;
    checkBytes(into, this.accessName);
    this.#data.read(this.#locate(offset, into.length), into);
  }

  /** Stores `bytes` at `offset` within it, or at its start. */
  write(...args: [bytes: Uint8Array] | [offset: Address, bytes: Uint8Array]): void {
    const [offset, bytes] = args.length === 1 ? [0, args[0]] : args;
    checkBytes(bytes, this.accessName);
    this.#data.write(this.#locate(offset, bytes.length), bytes);
  }

  override readUint8(offset: Address = 0): number {
    return this.#data.readUint8(this.#locate(offset, 1));
  }

  override readUint16(offset: Address = 0): number {
    return this.#data.readUint16(this.#locate(offset, 2));
  }

  override readUint32(offset: Address = 0): number {
    return this.#data.readUint32(this.#locate(offset, 4));
  }

  override readBigUint64(offset: Address = 0): bigint {
    return this.#data.readBigUint64(this.#locate(offset, 8));
  }

  override readUint16BE(offset: Address = 0): number {
    return this.#data.readUint16BE(this.#locate(offset, 2));
  }

  override readUint32BE(offset: Address = 0): number {
    return this.#data.readUint32BE(this.#locate(offset, 4));
  }

  override readBigUint64BE(offset: Address = 0): bigint {
    return this.#data.readBigUint64BE(this.#locate(offset, 8));
  }

  override readInt8(offset: Address = 0): number {
    return super.readInt8(offset);
  }

  override readInt16(offset: Address = 0): number {
    return super.readInt16(offset);
  }

  override readInt32(offset: Address = 0): number {
    return super.readInt32(offset);
  }

  override readBigInt64(offset: Address = 0): bigint {
    return super.readBigInt64(offset);
  }

  override readFloat32(offset: Address = 0): number {
    return super.readFloat32(offset);
  }

  override readFloat64(offset: Address = 0): number {
    return super.readFloat64(offset);
  }

  override readInt16BE(offset: Address = 0): number {
    return super.readInt16BE(offset);
  }

  override readInt32BE(offset: Address = 0): number {
    return super.readInt32BE(offset);
  }

  override readBigInt64BE(offset: Address = 0): bigint {
    return super.readBigInt64BE(offset);
  }

  override readFloat32BE(offset: Address = 0): number {
    return super.readFloat32BE(offset);
  }

  override readFloat64BE(offset: Address = 0): number {
    return super.readFloat64BE(offset);
  }

  // These count their arguments, so that an undefined value is an error and not a missing offset.

  /** Writes one byte at its start. */
  override writeUint8(value: number): void;
  /** Writes one byte at `offset` within it. */
  override writeUint8(offset: Address, value: number): void;
  override writeUint8(first: Address, second?: number): void {
    if (arguments.length < 2) this.#data.writeUint8(this.#locate(0, 1), first as number);
    else this.#data.writeUint8(this.#locate(first, 1), second!);
  }

  /** Writes 16 bits, little-endian, at its start. */
  override writeUint16(value: number): void;
  /** Writes 16 bits, little-endian, at `offset` within it. */
  override writeUint16(offset: Address, value: number): void;
  override writeUint16(first: Address, second?: number): void {
    if (arguments.length < 2) this.#data.writeUint16(this.#locate(0, 2), first as number);
    else this.#data.writeUint16(this.#locate(first, 2), second!);
  }

  /** Writes 32 bits, little-endian, at its start. */
  override writeUint32(value: number): void;
  /** Writes 32 bits, little-endian, at `offset` within it. */
  override writeUint32(offset: Address, value: number): void;
  override writeUint32(first: Address, second?: number): void {
    if (arguments.length < 2) this.#data.writeUint32(this.#locate(0, 4), first as number);
    else this.#data.writeUint32(this.#locate(first, 4), second!);
  }

  /** Writes 64 bits, little-endian, at its start. */
  override writeBigUint64(value: bigint): void;
  /** Writes 64 bits, little-endian, at `offset` within it. */
  override writeBigUint64(offset: Address, value: bigint): void;
  override writeBigUint64(first: Address, second?: bigint): void {
    if (arguments.length < 2) this.#data.writeBigUint64(this.#locate(0, 8), first as bigint);
    else this.#data.writeBigUint64(this.#locate(first, 8), second!);
  }

  /** Writes 16 bits, big-endian, at its start. */
  override writeUint16BE(value: number): void;
  /** Writes 16 bits, big-endian, at `offset` within it. */
  override writeUint16BE(offset: Address, value: number): void;
  override writeUint16BE(first: Address, second?: number): void {
    if (arguments.length < 2) this.#data.writeUint16BE(this.#locate(0, 2), first as number);
    else this.#data.writeUint16BE(this.#locate(first, 2), second!);
  }

  /** Writes 32 bits, big-endian, at its start. */
  override writeUint32BE(value: number): void;
  /** Writes 32 bits, big-endian, at `offset` within it. */
  override writeUint32BE(offset: Address, value: number): void;
  override writeUint32BE(first: Address, second?: number): void {
    if (arguments.length < 2) this.#data.writeUint32BE(this.#locate(0, 4), first as number);
    else this.#data.writeUint32BE(this.#locate(first, 4), second!);
  }

  /** Writes 64 bits, big-endian, at its start. */
  override writeBigUint64BE(value: bigint): void;
  /** Writes 64 bits, big-endian, at `offset` within it. */
  override writeBigUint64BE(offset: Address, value: bigint): void;
  override writeBigUint64BE(first: Address, second?: bigint): void {
    if (arguments.length < 2) this.#data.writeBigUint64BE(this.#locate(0, 8), first as bigint);
    else this.#data.writeBigUint64BE(this.#locate(first, 8), second!);
  }

  override writeInt8(...args: [value: number] | [offset: Address, value: number]): void {
    super.writeInt8(...withOffset(args));
  }

  override writeInt16(...args: [value: number] | [offset: Address, value: number]): void {
    super.writeInt16(...withOffset(args));
  }

  override writeInt32(...args: [value: number] | [offset: Address, value: number]): void {
    super.writeInt32(...withOffset(args));
  }

  override writeBigInt64(...args: [value: bigint] | [offset: Address, value: bigint]): void {
    super.writeBigInt64(...withOffset(args));
  }

  override writeFloat32(...args: [value: number] | [offset: Address, value: number]): void {
    super.writeFloat32(...withOffset(args));
  }

  override writeFloat64(...args: [value: number] | [offset: Address, value: number]): void {
    super.writeFloat64(...withOffset(args));
  }

  override writeInt16BE(...args: [value: number] | [offset: Address, value: number]): void {
    super.writeInt16BE(...withOffset(args));
  }

  override writeInt32BE(...args: [value: number] | [offset: Address, value: number]): void {
    super.writeInt32BE(...withOffset(args));
  }

  override writeBigInt64BE(...args: [value: bigint] | [offset: Address, value: bigint]): void {
    super.writeBigInt64BE(...withOffset(args));
  }

  override writeFloat32BE(...args: [value: number] | [offset: Address, value: number]): void {
    super.writeFloat32BE(...withOffset(args));
  }

  override writeFloat64BE(...args: [value: number] | [offset: Address, value: number]): void {
    super.writeFloat64BE(...withOffset(args));
  }

  #locate(offset: Address, size: number): Address {
    const plain = typeof offset === "number" && offset >>> 0 === offset;
    const within = plain ? offset : toAddress(offset, this.accessName);
    if (within <= this.size - size) return addAddress(this.offset, within);
    throw new MemoryAccessError(
      "OUT_OF_RANGE",
      `${this.accessName}: ${size} bytes at ${formatAddress(within)} do not fit its ${this.size}`,
    );
  }
}
