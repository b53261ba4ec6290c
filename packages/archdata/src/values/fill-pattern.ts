import { type Address, narrow } from "./address.js";
import { badOption } from "./arguments.js";
import { littleEndian, toHex } from "./bytes.js";

/** The bytes that repeat, from offset 0, through memory that was never written. */
export class FillPattern {
  readonly value: number | bigint;
  readonly size: number;
  /** The shortest run that repeats, so that patterns which fill alike are alike. */
  readonly #period: Uint8Array;

  constructor(value: number | bigint, size: number, where: string) {
    if (![1, 2, 4, 8].includes(size)) throw badOption(where, "fillSize", size, "1, 2, 4 or 8");
    let period = littleEndian(value, size);
    if (!period) {
      const rule = `a whole number that fits a fillSize of ${size}, and a bigint from 2^53 up`;
      throw badOption(where, "fill", value, rule);
    }
    while (
      period.length > 1 &&
      period.every((byte, i, all) => byte === all[i % (all.length / 2)])
    ) {
      period = period.subarray(0, period.length / 2);
    }
    this.value = narrow(BigInt(value));
    this.size = size;
    this.#period = period;
  }

  get hex(): string {
    return toHex(this.#period);
  }

  /** Fills `into[start, end)` with what memory holds from `address` on. */
  write(into: Uint8Array, start: number, end: number, address: Address): void {
    const period = this.#period;
    if (period.length === 1) {
      into.fill(period[0], start, end);
      return;
    }
    const phase = typeof address === "number" ? address % 8 : Number(address & 7n);
    let done = Math.min(8, end - start);
    for (let i = 0; i < done; i++) into[start + i] = period[(phase + i) % period.length];
    for (; done < end - start; done *= 2) {
      into.copyWithin(start + done, start, start + Math.min(done, end - start - done));
    }
  }
}
