// One class for each kind of value, each with its own `read` and `write`: the engine then sees one
// type in each method, and need not box a number because another register gave a bigint.
import type { Segment } from "@tickback/archdata";
import { mergeWord, readWord, toBits, wordOf } from "./bits.js";
import { Register } from "./register.js";
import type { Row } from "./table.js";

/** Converts between a bigint and two words faster than shifts do. */
const PAIR = new DataView(new ArrayBuffer(8));

/** 1, 2 or 4 bytes. */
class NarrowRegister extends Register<number> {
  readonly #mask = wordOf(this.row.mask);
  readonly #writeMask = wordOf(this.row.writeMask);

  override read(): number {
    return this.isReadPlain ? this.peek() : super.read() >>> 0;
  }

  override write(value: number | bigint): void {
    if (this.isWritePlain) this.#store(value, this.#writeMask);
    else super.write(value);
  }

  peek(): number {
    return (readWord(this.line, this.at, this.size) & this.#mask) >>> 0;
  }

  poke(value: number | bigint): void {
    this.#store(value, this.#writeMask);
  }

  pokeUnmasked(value: number | bigint): void {
    this.#store(value, this.#mask);
  }

  #store(value: number | bigint, mask: number): void {
    const word = Number.isSafeInteger(value) ? (value as number) : wordOf(toBits(value, this.path));
    mergeWord(this.line, this.at, this.size, word | 0, mask);
  }
}

/** 8 bytes. */
class DoubleRegister extends Register<bigint> {
  readonly #lowMask = wordOf(this.row.mask);
  readonly #highMask = wordOf(this.row.mask, 32);
  readonly #lowWriteMask = wordOf(this.row.writeMask);
  readonly #highWriteMask = wordOf(this.row.writeMask, 32);

  override read(): bigint {
    return this.isReadPlain ? this.peek() : super.read();
  }

  override write(value: number | bigint): void {
    if (this.isWritePlain) this.#store(value, this.#lowWriteMask, this.#highWriteMask);
    else super.write(value);
  }

  peek(): bigint {
    PAIR.setInt32(0, this.line.readUint32(this.at) & this.#lowMask, true);
    PAIR.setInt32(4, this.line.readUint32(this.at + 4) & this.#highMask, true);
    return PAIR.getBigUint64(0, true);
  }

  poke(value: number | bigint): void {
    this.#store(value, this.#lowWriteMask, this.#highWriteMask);
  }

  pokeUnmasked(value: number | bigint): void {
    this.#store(value, this.#lowMask, this.#highMask);
  }

  #store(value: number | bigint, lowMask: number, highMask: number): void {
    PAIR.setBigUint64(0, toBits(value, this.path), true);
    mergeWord(this.line, this.at, 4, PAIR.getInt32(0, true), lowMask);
    mergeWord(this.line, this.at + 4, 4, PAIR.getInt32(4, true), highMask);
  }
}

/** 16 bytes or more. */
class WideRegister extends Register<bigint> {
  peek(): bigint {
    let bits = 0n;
    for (let byte = this.size - 4; byte >= 0; byte -= 4) {
      bits = (bits << 32n) | BigInt(this.line.readUint32(this.at + byte));
    }
    return bits & this.mask;
  }

  poke(value: number | bigint): void {
    this.#store(toBits(value, this.path), this.writeMask);
  }

  pokeUnmasked(value: number | bigint): void {
    this.#store(toBits(value, this.path), this.mask);
  }

  #store(bits: bigint, mask: bigint): void {
    for (let byte = 0; byte < this.size; byte += 4) {
      mergeWord(this.line, this.at + byte, 4, wordOf(bits, byte * 8), wordOf(mask, byte * 8));
    }
  }
}

export function createRegister(
  row: Row,
  path: string,
  segment: Segment,
  parent: Register | undefined,
): Register {
  const { size } = segment;
  const Sized = size <= 4 ? NarrowRegister : size === 8 ? DoubleRegister : WideRegister;
  return new Sized(row, path, segment, parent);
}
