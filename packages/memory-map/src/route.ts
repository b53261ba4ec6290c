import { addAddress, type MemoryObject } from "@tickback/archdata";
import {
  type AccessMonitor,
  type BlockingMemoryIF,
  BlockingMemoryObjectIF,
} from "@tickback/memory-if";
import { destinationOf, type Mapping } from "./simple-memory-map.js";

/** No route crosses a multiple of this, so offsets within one are signed 32-bit integers. */
const REGION_BYTES = 2 ** 31;

/** A stretch of a mapping, in the form that the bus's fast path can test with integers alone. */
export class Route {
  // `declare`, because V8 must check the type of a field that was ever undefined at each load.
  /** The upper and lower 32 bits of its first address. */
  declare readonly high: number;
  declare readonly low: number;
  /** Its length less one. Negative if the target's addresses there do not all fit a `number`. */
  declare readonly lastOffset: number;
  declare readonly destStart: number;
  declare readonly target: BlockingMemoryIF;
  declare readonly monitor: AccessMonitor;
  /** Set if the target is plain memory. A call through this field sees one class only. */
  declare readonly memory: MemoryObject | undefined;

  /** Its length if it leads to plain memory and its addresses there have 31 bits; else 0. */
  declare readonly directLength: number;
  /** What to add to an address, modulo 2^32, for its place in that memory. */
  declare readonly directShift: number;

  /** The stretch that holds `address`. */
  constructor(mapping: Mapping, address: number) {
    const region = address - (address % REGION_BYTES);
    const start = Math.max(region, Number(mapping.start));
    const lastOffset = Math.min(region + REGION_BYTES, Number(mapping.end)) - start - 1;
    const destStart = destinationOf(mapping, start);
    const { target } = mapping;
    this.high = (start / 2 ** 32) | 0;
    this.low = start | 0;
    this.lastOffset = typeof addAddress(destStart, lastOffset) === "number" ? lastOffset | 0 : -1;
    // `| 0` makes it a small integer to V8 too, which keeps floating point out of the fast path.
    this.destStart = destStart < 2 ** 31 ? Number(destStart) | 0 : Number(destStart);
    this.target = target;
    this.monitor = target.monitor;
    const isPlain = target.constructor === BlockingMemoryObjectIF;
    this.memory = isPlain ? (target as BlockingMemoryObjectIF).memory : undefined;
    const isDirect = isPlain && this.high === 0 && Number(destStart) + lastOffset < 2 ** 31;
    // A small integer: the last word of a whole region takes the slower way.
    this.directLength = isDirect ? Math.min(lastOffset + 1, REGION_BYTES - 4) | 0 : 0;
    this.directShift = isDirect ? (Number(destStart) - start) | 0 : 0;
  }

  /** Whether an address below 2^32 is in `memory`, and nobody observes it. */
  isDirect(address: number, bus: AccessMonitor): boolean {
    // `=== false` is one comparison, where `!` would test for every falsy value.
    return (
      (address - this.low) >>> 0 < this.directLength &&
      this.monitor.isObserved === false &&
      bus.isObserved === false
    );
  }

  holds(high: number, low: number): boolean {
    const offset = (low - this.low) | 0;
    return high === this.high && offset >= 0 && offset <= this.lastOffset;
  }
}
