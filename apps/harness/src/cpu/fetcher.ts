import type { Architecture } from "../isa/architecture.js";
import { decode, type Decoded, lengthOf } from "../isa/decode.js";
import { FETCH_FAULT } from "../isa/causes.js";
import type { Board } from "../processor/board.js";
import type { Hart } from "./hart.js";
import { DEVICE } from "./mmu.js";
import { FETCH } from "./pmp.js";

const CACHE_BITS = 16;
/** Decoded instructions by a hash of their bits, for each width and set of extensions. */
const caches = new Map<string, Decoded[]>();

/**
 * Only a fetch to run changes state, by marking its page as accessed. A fetch to translate fails
 * where that is still to be done.
 */
type Purpose = "run" | "look" | "translate";

/** Fetches and decodes a hart's instructions. Code runs from RAM only. */
export class Fetcher {
  /** After a fetch: the offsets in RAM of the instruction's first and last two bytes. */
  first = 0;
  last = 0;
  /** After a failed one: the exception, and how far into the instruction it arose. */
  cause = 0;
  faultOffset = 0;
  readonly #hart: Hart;
  readonly #view: DataView;
  readonly #architecture: Architecture;
  readonly #cache: Decoded[];

  constructor(hart: Hart, { ram, architecture }: Board) {
    this.#hart = hart;
    this.#view = ram.view;
    this.#architecture = architecture;
    const key = `${architecture.xlen} ${architecture.isFull}`;
    this.#cache =
      caches.get(key) ?? new Array<Decoded>(1 << CACHE_BITS).fill(decode(0, architecture));
    caches.set(key, this.#cache);
  }

  /** The instruction at `pc`. */
  fetch(pc: number, purpose: Purpose): Decoded | undefined {
    const offset = this.#hart.mmu.findCode(pc);
    let bits: number;
    if (offset >= 0 && (offset & 0xfff) !== 0xffe) {
      bits = this.#view.getInt32(offset, true);
      if (lengthOf(bits) === 2) bits &= 0xffff;
      this.first = offset;
      this.last = offset + lengthOf(bits) - 2;
    } else {
      if ((this.last = this.first = this.#locate(pc, 0, purpose)) < 0) return undefined;
      bits = this.#view.getUint16(this.first, true);
      if (lengthOf(bits) === 4) {
        if ((this.last = this.#locate(pc, 2, purpose)) < 0) return undefined;
        bits |= this.#view.getUint16(this.last, true) << 16;
      }
    }
    const slot = Math.imul(bits, 0x9e37_79b1) >>> (32 - CACHE_BITS);
    const decoded = this.#cache[slot];
    return decoded.bits === bits ? decoded : (this.#cache[slot] = decode(bits, this.#architecture));
  }

  #locate(pc: number, within: number, purpose: Purpose): number {
    const { mmu } = this.#hart;
    const address = this.#hart.wrap(pc + within);
    const offset = purpose === "run" ? mmu.locate(address, 2, FETCH) : mmu.peek(address, 2, FETCH);
    this.cause = offset === DEVICE ? FETCH_FAULT : mmu.cause;
    this.faultOffset = within;
    return purpose === "translate" && mmu.wouldUpdate ? DEVICE : offset;
  }
}
