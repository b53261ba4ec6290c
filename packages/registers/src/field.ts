import { describeValue, MemoryAccessError } from "@tickback/archdata";
import { hex, merge, mergeWord, ones, readWord, toBits, toValue, wordOf } from "./bits.js";
import type { Register } from "./register.js";
import type { FieldDefinition } from "./table.js";

/**
 * A run of bits in a register. An access to it is an access to the register that leaves the other
 * bits alone, so the register's masks, callbacks and observers apply. A value that does not fit it
 * is an error.
 */
export class Field<Value extends number | bigint = number | bigint> {
  /** The register that holds it. */
  readonly register: Register;
  /** Unique within the register. */
  readonly name: string;
  /** Its lowest bit. */
  readonly bit: number;
  /** How many bits it has. */
  readonly width: number;
  /** Its bits, in their place in the register. */
  readonly mask: bigint;
  /** Whether the register's write mask has none of its bits. */
  readonly isReadOnly: boolean;
  /** As the table gave it, or empty. */
  readonly description: string;
  // A field within one 32-bit word of its register needs no bigint. For any other, the size is 0.
  readonly #wordSize: number;
  readonly #at: number;
  readonly #wordMask: number;
  readonly #wordWriteMask: number;

  /** @internal */
  constructor(register: Register, name: string, definition: FieldDefinition) {
    const { bit, width = 1, description = "" } = definition;
    const { row } = register;
    this.register = register;
    this.name = name;
    this.bit = bit;
    this.width = width;
    this.mask = ones(width) << BigInt(bit);
    this.isReadOnly = (this.mask & row.writeMask) === 0n;
    this.description = description;
    this.#wordSize = (bit & 31) + width <= 32 ? Math.min(register.size, 4) : 0;
    this.#at = register.at + (bit >>> 5) * 4;
    this.#wordMask = wordOf(this.mask & row.mask, bit & ~31);
    this.#wordWriteMask = wordOf(this.mask & row.writeMask, bit & ~31);
  }

  /** The register's path, a dot and the name. */
  get path(): string {
    return `${this.register.path}.${this.name}`;
  }

  /** Its part of the register's `read`. */
  read(): Value {
    return this.register.isReadPlain ? this.peek() : this.extract(this.register.read());
  }

  /** Its part of the register's `peek`. */
  peek(): Value {
    if (this.#wordSize === 0) return this.extract(this.register.peek());
    const word = readWord(this.register.line, this.#at, this.#wordSize);
    return ((word & this.#wordMask) >>> this.bit) as Value;
  }

  /** As the register's `write`. */
  write(value: number | bigint): void {
    const { register } = this;
    if (register.isWritePlain) this.poke(value);
    else if (!register.submit(this.#place(value), this.mask, true)) throw register.refusal("write");
  }

  /** As the register's `writeUnmasked`. */
  writeUnmasked(value: number | bigint): void {
    if (this.register.isWritePlain) this.pokeUnmasked(value);
    else this.register.submit(this.#place(value), this.mask, false);
  }

  /** As the register's `poke`. */
  poke(value: number | bigint): void {
    if (!this.#storeWord(value, this.#wordWriteMask)) this.register.poke(this.#insert(value));
  }

  /** As the register's `pokeUnmasked`. */
  pokeUnmasked(value: number | bigint): void {
    if (!this.#storeWord(value, this.#wordMask)) this.register.pokeUnmasked(this.#insert(value));
  }

  /** This field of a value of the whole register, such as a callback or an observer is given. */
  extract(whole: number | bigint): Value {
    const bits = (toBits(whole, this.path) & this.mask) >> BigInt(this.bit);
    return toValue(bits, this.width) as Value;
  }

  /** Its path and value, for people to read. */
  toString(): string {
    return `<Field ${this.path} = ${hex(this.peek())}>`;
  }

  #storeWord(value: number | bigint, mask: number): boolean {
    if (this.#wordSize === 0 || typeof value !== "number") return false;
    if ((value & (-1 >>> (32 - this.width))) >>> 0 !== value) return false;
    mergeWord(this.register.line, this.#at, this.#wordSize, value << this.bit, mask);
    return true;
  }

  #insert(value: number | bigint): bigint {
    return merge(BigInt(this.register.peek()), this.#place(value), this.mask);
  }

  #place(value: number | bigint): bigint {
    const bits = toBits(value, this.path);
    if (bits >> BigInt(this.width) === 0n) return bits << BigInt(this.bit);
    throw new MemoryAccessError(
      "BAD_VALUE",
      `${this.path}: ${describeValue(value)} does not fit; it must be from 0 to ${hex(ones(this.width))}`,
    );
  }
}
