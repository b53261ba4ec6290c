import { type Address, Segment, type TreeNode } from "@tickback/archdata";
import { type BlockingMemoryIF, defineDevice } from "@tickback/memory-if";
import type { Clock } from "./clock.js";
import { PAGE_SIZE } from "../isa/layout.js";
import { createRegisters } from "../isa/registers.js";

export const CLINT_SIZE = 0x10000;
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
    const read = (offset: Address, into: Uint8Array): void => {
      for (let i = 0; i < into.length; i++) into[i] = this.#readByte(Number(offset) + i);
    };
    const write = (offset: Address, bytes: Uint8Array): void => {
      bytes.forEach((byte, i) => this.#writeByte(Number(offset) + i, byte));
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
    const isDue = mask & TIMER_INTERRUPT && this.time >= this.#mtimecmp[hart].readBigUint64();
    const software = this.#msip[hart].readUint32() ? SOFTWARE_INTERRUPT : 0;
    return (isDue ? TIMER_INTERRUPT : 0) | (software & mask);
  }

  /** Instructions until a timer interrupt that is not pending yet. */
  untilTimer(hart: number): number {
    return Number(this.#mtimecmp[hart].readBigUint64() - this.time);
  }

  /** The time of a hart's timer interrupt, or `undefined` if its timer is off. */
  alarm(hart: number): bigint | undefined {
    const due = this.#mtimecmp[hart].readBigUint64();
    return due === NEVER ? undefined : due;
  }

  #readByte(offset: number): number {
    if (offset >= MTIME + 8) return 0;
    if (offset >= MTIME) return Number((this.time >> BigInt(8 * (offset - MTIME))) & 0xffn);
    if (offset >= MTIMECMP)
      return this.#mtimecmp[(offset - MTIMECMP) >> 3]?.readUint8(offset & 7) ?? 0;
    return this.#msip[offset >> 2]?.readUint8(offset & 3) ?? 0;
  }

  #writeByte(offset: number, byte: number): void {
    if (offset >= MTIME + 8) return;
    if (offset >= MTIME)
      this.time += BigInt(byte - this.#readByte(offset)) << BigInt(8 * (offset - MTIME));
    else if (offset >= MTIMECMP)
      this.#mtimecmp[(offset - MTIMECMP) >> 3]?.writeUint8(offset & 7, byte);
    else if (offset % 4 === 0) this.#msip[offset >> 2]?.writeUint32(byte & 1);
  }
}
