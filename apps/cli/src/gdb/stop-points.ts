import type { Replay } from "@tickback/harness";
import { MalformedPacket, parseAddress, parseFields, parseNumber } from "./fields.js";

/** By the type in a `Z` packet. Types 0 and 1 are breakpoints, and neither changes memory. */
const WATCH_KINDS = [undefined, undefined, "write", "read", "access"] as const;

interface StopPoint {
  readonly type: number;
  readonly address: number;
  readonly size: number;
}

const isSame = (a: StopPoint, b: StopPoint): boolean =>
  a.type === b.type && a.address === b.address && a.size === b.size;

/** The breakpoints and watchpoints of one connection. A packet that is repeated has no more effect. */
export class StopPoints {
  readonly #replay: Replay;
  #points: StopPoint[] = [];

  constructor(replay: Replay) {
    this.#replay = replay;
  }

  /** Answers a `Z` or `z` packet. */
  change(packet: string): string {
    const [letter, kind, start, length] = parseFields(packet, /^([Zz])(\w+),(\w+),(\w+)$/);
    const { xlen } = this.#replay.machine;
    const [type, address, size] = [
      parseNumber(kind),
      parseAddress(start, xlen),
      parseNumber(length),
    ];
    if (type >= WATCH_KINDS.length) return "";
    const point = { type, address, size: WATCH_KINDS[type] ? size : 1 };
    if (point.size === 0 || address + point.size > 2 ** xlen) throw new MalformedPacket();
    const isSet = this.#points.some((other) => isSame(other, point));
    if (letter === "Z" && !isSet) this.#add(point);
    if (letter === "z" && isSet) this.#remove(point);
    return "OK";
  }

  /** The start of the watchpoint of this kind that holds `address`. */
  startOf(kind: string, address: number): number {
    const holds = ({ type, address: start, size }: StopPoint): boolean =>
      WATCH_KINDS[type] === kind && start <= address && address < start + size;
    return this.#points.find(holds)?.address ?? address;
  }

  clear(): void {
    for (const point of this.#points) this.#remove(point);
  }

  #add(point: StopPoint): void {
    const { type, address, size } = point;
    const kind = WATCH_KINDS[type];
    if (kind) this.#replay.addWatchpoint({ kind, address, size });
    else if (!this.#hasBreakpointAt(address)) this.#replay.addBreakpoint(address);
    this.#points.push(point);
  }

  #remove(point: StopPoint): void {
    const { type, address, size } = point;
    const kind = WATCH_KINDS[type];
    this.#points = this.#points.filter((other) => !isSame(other, point));
    if (kind) this.#replay.removeWatchpoint({ kind, address, size });
    else if (!this.#hasBreakpointAt(address)) this.#replay.removeBreakpoint(address);
  }

  #hasBreakpointAt(address: number): boolean {
    return this.#points.some((point) => !WATCH_KINDS[point.type] && point.address === address);
  }
}
