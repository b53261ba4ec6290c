import { StateSet } from "@tickback/checkpoint-core";
import type { DebugPort } from "../debug-port.js";
import { PAGE_SIZE } from "../isa/layout.js";
import type { BranchingTimeline } from "./branching-timeline.js";

/** The pc's number: after x0 to x31, and before f0 to f31. */
export const PC = 32;

export function countRegisters({ hasFloat }: DebugPort): number {
  return PC + 1 + (hasFloat ? 32 : 0);
}

/** In bits. */
export function widthOf({ xlen }: DebugPort, register: number): number {
  return register > PC ? 64 : xlen;
}

/** Bytes that lie together in physical memory. */
export interface Extent {
  readonly address: number;
  readonly bytes: Uint8Array;
}

interface Harts {
  readonly version: number;
  readonly next: number;
  readonly registers: readonly (readonly bigint[])[];
  readonly privileges: readonly number[];
}

/**
 * The harts as the next instruction finds them: its turn begun and its interrupt taken. The machine
 * does that only as the instruction runs, so this looks ahead and then puts the state back.
 */
export class HartView {
  readonly #timeline: BranchingTimeline;
  readonly #states: StateSet;
  #harts: Harts | undefined;
  /** Physical pages by hart and virtual page. A debugger reads a few pages in many small pieces. */
  #frames = { version: -1, known: new Map<string, number | undefined>() };

  constructor(timeline: BranchingTimeline) {
    this.#timeline = timeline;
    this.#states = new StateSet(timeline.machine.root);
  }

  get harts(): Harts {
    const { version, machine } = this.#timeline;
    if (this.#harts?.version === version) return this.#harts;
    const port = machine.debugPort;
    const ids = [...Array(machine.harts).keys()];
    const numbers = [...Array(countRegisters(port)).keys()];
    return (this.#harts = this.#lookAhead(() => ({
      version,
      next: port.currentHart,
      registers: ids.map((hart) => numbers.map((n) => port.readRegister(hart, n))),
      privileges: ids.map((hart) => port.readPrivilege(hart)),
    })));
  }

  readCsr(hart: number, csr: number): bigint | undefined {
    return this.#lookAhead(() => this.#timeline.machine.debugPort.readCsr(hart, csr));
  }

  /** Cuts the bytes at a virtual address where their pages lie apart. `undefined` if a page is unmapped. */
  translate(hart: number, address: number, bytes: Uint8Array): Extent[] | undefined {
    const extents: Extent[] = [];
    let done = 0;
    do {
      const page = Math.floor((address + done) / PAGE_SIZE) * PAGE_SIZE;
      const frame = this.#findFrame(hart, page);
      if (frame === undefined) return undefined;
      const physical = frame + (address + done - page);
      const end = page + PAGE_SIZE - address;
      const last = extents.at(-1);
      const joined =
        last && last.address + last.bytes.length === physical ? extents.pop()! : undefined;
      const lead = joined?.bytes.length ?? 0;
      extents.push({ address: physical - lead, bytes: bytes.subarray(done - lead, end) });
      done = end;
    } while (done < bytes.length);
    return extents;
  }

  #findFrame(hart: number, page: number): number | undefined {
    const { version, machine } = this.#timeline;
    if (this.#frames.version !== version) this.#frames = { version, known: new Map() };
    const { known } = this.#frames;
    const key = `${hart} ${page}`;
    if (!known.has(key)) {
      const unsigned = BigInt.asUintN(64, BigInt(page));
      const frame = this.#lookAhead(() =>
        machine.debugPort.translationOf(hart).tryTranslate(unsigned),
      );
      known.set(
        key,
        frame === false || frame > Number.MAX_SAFE_INTEGER ? undefined : Number(frame),
      );
    }
    return known.get(key);
  }

  #lookAhead<T>(read: () => T): T {
    const port = this.#timeline.machine.debugPort;
    const before = this.#states.capture();
    try {
      return port.open(() => {
        port.settle();
        return read();
      });
    } finally {
      if (port.hasSettled) this.#states.load(before);
      this.#states.release(before);
    }
  }
}
