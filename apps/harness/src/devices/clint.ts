import { Segment, type TreeNode } from "@tickback/archdata";
import { type BlockingMemoryIF, defineDevice } from "@tickback/memory-if";
import type { Clock } from "./clock.js";
import { PAGE_SIZE } from "../isa/layout.js";
import { createRegisters } from "../isa/registers.js";

export const CLINT_SIZE = 0x10000;
/** Ticks of `mtime` in a second of the guest's time. */
export const TIMEBASE_HZ = 10_000_000;
/** The bits of `mip` and `mie`. */
export const SOFTWARE_INTERRUPT = 1 << 3;
export const TIMER_INTERRUPT = 1 << 7;

const MTIMECMP = 0x4000;
const MTIME = 0xbff8;
/** What guests write to `mtimecmp` to turn the timer off. */
const NEVER = 2n ** 64n - 1n;

/** The timer and software interrupts. `mtime` is the instruction count plus an offset. */
export class Clint {
  readonly device: BlockingMemoryIF;
  readonly #clock: Clock;
  readonly #timeOffset: Segment;
  readonly #msip: Segment[] = [];
  readonly #mtimecmp: Segment[] = [];

  constructor(owner: TreeNode, clock: Clock, harts: number) {
    const registers = createRegisters(owner, "clint");
    this.#clock = clock;
    this.#timeOffset = new Segment(registers, "timeOffset", { size: 8 });
    for (let hart = 0; hart < harts; hart++) {
      this.#mtimecmp.push(new Segment(registers, `mtimecmp${hart}`, { size: 8 }));
      this.#msip.push(new Segment(registers, `msip${hart}`, { size: 4 }));
    }
    const read = (offset: number, into: Uint8Array): void => {
      for (let i = 0; i < into.length;) {
        const word = this.#readWord((offset + i) & ~3);
        do into[i] = word >> (8 * ((offset + i) & 3));
        while (++i < into.length && (offset + i) & 3);
      }
    };
    const write = (offset: number, bytes: Uint8Array): void => {
      for (let i = 0; i < bytes.length;) {
        const at = (offset + i) & ~3;
        let word = this.#readWord(at);
        do {
          const shift = 8 * ((offset + i) & 3);
          word = (word & ~(0xff << shift)) | (bytes[i] << shift);
        } while (++i < bytes.length && (offset + i) & 3);
        this.#writeWord(at, word >>> 0);
      }
      clock.endStretch();
    };
    this.device = defineDevice({
      description: "CLINT",
      size: CLINT_SIZE,
      blockSize: PAGE_SIZE,
      states: [registers],
      read,
      write,
      peek: read,
      poke: write,
    });
  }

  get time(): bigint {
    return BigInt.asUintN(64, BigInt(this.#clock.instructions) + this.#timeOffset.readBigUint64());
  }

  set time(time: bigint) {
    this.#timeOffset.writeBigUint64(BigInt.asUintN(64, time - BigInt(this.#clock.instructions)));
  }

  /** A hart's `mip`, or the bits of it that are in `mask`. */
  pending(hart: number, mask = -1): number {
    const isDue = mask & TIMER_INTERRUPT && this.untilTimer(hart) <= 0;
    const software =
      mask & SOFTWARE_INTERRUPT && this.#msip[hart].readUint32() ? SOFTWARE_INTERRUPT : 0;
    return (isDue ? TIMER_INTERRUPT : 0) | software;
  }

  /** Instructions until a timer interrupt that is not pending yet. It is exact below 2^53. */
  untilTimer(hart: number): number {
    const due = this.#mtimecmp[hart];
    const low = this.#lowTime;
    return (due.readUint32(4) - this.#highTime(low)) * 2 ** 32 + (due.readUint32(0) - (low >>> 0));
  }

  /** The time of a hart's timer interrupt, or `undefined` if its timer is off. */
  alarm(hart: number): bigint | undefined {
    const due = this.#mtimecmp[hart].readBigUint64();
    return due === NEVER ? undefined : due;
  }

  reset(): void {
    this.time = 0n;
    for (const register of this.#mtimecmp) register.writeBigUint64(0n);
    for (const register of this.#msip) register.writeUint32(0);
  }

  /** The lower word of `mtime`, with its carry. Every poll asks for the time, so it avoids bigints. */
  get #lowTime(): number {
    return this.#clock.instructions + this.#timeOffset.readUint32(0);
  }

  #highTime(lowTime: number): number {
    return (this.#timeOffset.readUint32(4) + Math.floor(lowTime / 2 ** 32)) >>> 0;
  }

  #readWord(offset: number): number {
    if (offset >= MTIME + 8) return 0;
    if (offset >= MTIME) return offset & 4 ? this.#highTime(this.#lowTime) : this.#lowTime >>> 0;
    if (offset >= MTIMECMP)
      return this.#mtimecmp[(offset - MTIMECMP) >> 3]?.readUint32(offset & 4) ?? 0;
    return this.#msip[offset >> 2]?.readUint32() ?? 0;
  }

  #writeWord(offset: number, word: number): void {
    if (offset >= MTIME + 8) return;
    if (offset >= MTIME)
      this.time += BigInt(word - this.#readWord(offset)) << (offset & 4 ? 32n : 0n);
    else if (offset >= MTIMECMP)
      this.#mtimecmp[(offset - MTIMECMP) >> 3]?.writeUint32(offset & 4, word);
    else this.#msip[offset >> 2]?.writeUint32(word & 1);
  }
}
