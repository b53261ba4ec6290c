import type { Architecture } from "../isa/architecture.js";
import { decode, type Decoded, Decoder, lengthOf } from "../isa/decode.js";
import { FETCH_FAULT } from "../isa/causes.js";
import type { Board } from "../processor/board.js";
import type { Hart } from "./hart.js";
import { DEVICE } from "./mmu.js";
import { FETCH } from "./pmp.js";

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
  readonly #decoder: Decoder;

  constructor(hart: Hart, { ram, architecture }: Board) {
    this.#hart = hart;
    this.#view = ram.view;
    this.#architecture = architecture;
    this.#decoder = new Decoder(architecture);
  }

  /** The instruction at `pc`. */
  fetch(pc: number, purpose: "look" | "translate"): Decoded | undefined {
    const bits = this.fetchBits(pc, purpose);
    return bits === undefined ? undefined : decode(bits, this.#architecture);
  }

  /** The result holds only until the next call. */
  fetchToRun(pc: number): Decoded | undefined {
    const bits = this.fetchBits(pc, "run");
    return bits === undefined ? undefined : this.#decoder.lend(bits, this.first);
  }

  /** The 16 or 32 bits at `pc`, as a signed number. */
  fetchBits(pc: number, purpose: Purpose): number | undefined {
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
    return bits;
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
