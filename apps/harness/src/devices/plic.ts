import type { TreeNode } from "@tickback/archdata";
import { type BlockingMemoryIF, defineDevice } from "@tickback/memory-if";
import { RegisterSet } from "@tickback/registers";
import type { ExternalInterrupts } from "../processor/board.js";
import type { Clock } from "./clock.js";

export const PLIC_BASE = 0xc00_0000;
export const PLIC_SIZE = 0x60_0000;
/** As on QEMU's board. Source 0 means none, and only those below 32 can be wired to a device. */
export const PLIC_SOURCES = 96;
const [PENDING, ENABLE, THRESHOLD, CLAIM] = [0x1000, 0x2000, 0x20_0000, 0x20_0004];
const [ENABLE_STRIDE, CONTEXT_STRIDE] = [0x80, 0x1000];
/** The bits of `mip`. */
const [MACHINE_EXTERNAL, SUPERVISOR_EXTERNAL] = [1 << 11, 1 << 9];

/** A device's interrupt output. Its level follows from the device's state and the count. */
export interface InterruptLine {
  readonly isRaised: boolean;
  /** Instructions until time alone changes the level, or Infinity. */
  readonly untilChange: number;
}

interface Source {
  readonly id: number;
  readonly line: InterruptLine;
}

/* eslint-disable-next-line @typescript-eslint/explicit-function-return-type */
function createSet(owner: TreeNode, count: number) {
  const enable = { size: 4, count, stride: ENABLE_STRIDE } as const;
  const context = { size: 4, count, stride: CONTEXT_STRIDE } as const;
  return new RegisterSet(owner, "plic", {
    priority: { size: 4, count: PLIC_SOURCES, offset: 0, mask: 7 },
    enable0: { ...enable, offset: ENABLE },
    enable1: { ...enable, offset: ENABLE + 4 },
    enable2: { ...enable, offset: ENABLE + 8 },
    threshold: { ...context, offset: THRESHOLD, mask: 7 },
    claimed: { size: 4 },
    // These two hold nothing: a read works out their values.
    pending: { size: 4, offset: PENDING, writeMask: 0 },
    claim: { ...context, offset: CLAIM, writeMask: 0 },
  });
}

/**
 * The platform-level interrupt controller. Context 2n is machine mode of hart n, and 2n + 1 its
 * supervisor mode. A source is pending while its line is raised and it is not claimed. Nothing is
 * latched, so it makes no difference when, or how often, the lines are looked at.
 */
export class Plic implements ExternalInterrupts {
  readonly device: BlockingMemoryIF;
  readonly #set: ReturnType<typeof createSet>;
  /** In ascending order, since the lower id wins among equal priorities. */
  readonly #sources: readonly Source[];

  constructor(owner: TreeNode, clock: Clock, harts: number, sources: readonly Source[]) {
    this.#set = createSet(owner, 2 * harts);
    this.#sources = sources;
    const { priority, pending, claim, claimed } = this.#set.registers;
    priority[0].setWriteCallback(() => 0);
    pending.setReadCallback(() => this.#pendingSources());
    claim.forEach((register, context) => {
      register.setReadCallback(() => {
        const id = this.#choose(context, this.#pendingSources());
        if (id === 0) return 0;
        claimed.poke(claimed.peek() | (1 << id));
        clock.endStretch();
        return id;
      });
      register.setWriteCallback(({ written }) => {
        if (written < 32) claimed.poke(claimed.peek() & ~(1 << written));
      });
    });

    const plain = this.#set.toDevice({ size: PLIC_SIZE, gaps: "ignore" });
    /** An access of 8 bytes is one to each of two registers. */
    const byWord =
      (access: (offset: number, bytes: Uint8Array) => boolean) =>
      (offset: number, bytes: Uint8Array): boolean =>
        bytes.length === 8 && offset % 4 === 0
          ? access(offset, bytes.subarray(0, 4)) && access(offset + 4, bytes.subarray(4))
          : access(offset, bytes);
    this.device = defineDevice({
      ...plain,
      read: byWord((offset, into) => plain.read(offset, into)),
      write: byWord((offset, bytes) => {
        clock.endStretch();
        return plain.write(offset, bytes);
      }),
      peek: (offset, into) => {
        plain.peek(offset, into);
        for (let at = offset; at < offset + into.length; at++)
          into[at - offset] |= this.#derivedWord(at & ~3) >> (8 * (at & 3));
      },
    });
  }

  pending(hart: number): number {
    const sources = this.#pendingSources();
    if (sources === 0) return 0;
    return (
      (this.#choose(2 * hart, sources) && MACHINE_EXTERNAL) |
      (this.#choose(2 * hart + 1, sources) && SUPERVISOR_EXTERNAL)
    );
  }

  untilChange(): number {
    let least = Infinity;
    for (const { line } of this.#sources) least = Math.min(least, line.untilChange);
    return least;
  }

  /** Whether raising a source would interrupt any context. */
  isRouted(id: number): boolean {
    return this.#set.registers.claim.some((_, context) => this.#choose(context, 1 << id) !== 0);
  }

  reset(): void {
    for (const register of this.#set.all) register.reset();
  }

  /** One bit for each source. */
  #pendingSources(): number {
    let raised = 0;
    for (const { id, line } of this.#sources) if (line.isRaised) raised |= 1 << id;
    return raised && raised & ~this.#set.registers.claimed.peek();
  }

  /** Of the sources whose bits are set, the one that a context would claim, or 0. */
  #choose(context: number, candidates: number): number {
    const { priority, enable0, threshold } = this.#set.registers;
    const enabled = candidates & enable0[context].peek();
    let best = 0;
    let bar = threshold[context].peek();
    for (const { id } of this.#sources) {
      if (!((enabled >> id) & 1) || priority[id].peek() <= bar) continue;
      best = id;
      bar = priority[id].peek();
    }
    return best;
  }

  /** What a register that holds nothing would read as. Any other gives 0. */
  #derivedWord(offset: number): number {
    if (offset === PENDING) return this.#pendingSources();
    const context = (offset - CLAIM) / CONTEXT_STRIDE;
    return context in this.#set.registers.claim ? this.#choose(context, this.#pendingSources()) : 0;
  }
}
