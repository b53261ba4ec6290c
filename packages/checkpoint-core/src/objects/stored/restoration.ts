import { noteRestored } from "@tickback/archdata";
import { CheckpointError } from "../../checkpoint-error.js";
import { type Extent, isMemory, outside } from "../byte-regions.js";
import { layoutOf } from "../object-layout.js";
import { toRecord } from "../object-page.js";
import { readExactly } from "../object-reading.js";
import { Accessor, CONFIGURABLE, HOLE, type ObjectRecord } from "../object-record.js";
import { sameValues, spelledOut, WRITABLE } from "../object-record.js";
import { type Obstacle, planRepair } from "../object-repair.js";
import { bytesOf, type Resizable } from "./anchors.js";
import { storedKindOf } from "./form.js";
import { isShared } from "./shared-memory.js";

const CHUNK_BYTES = 4096;

/** Bytes to put at an offset from an anchor. */
export interface Fill {
  readonly anchor: object;
  readonly offset: number;
  readonly size: number;
  readonly read: (at: number, into: Uint8Array) => void;
}

/** The object of `like` as it is now. It stays of that kind, whatever its prototype has become. */
export function readRecord(like: ObjectRecord): ObjectRecord {
  const { target, kind, prototype } = like;
  let reading = readExactly(target);
  if (reading.layout.kind !== kind && reading.layout.kind !== "list") {
    const outline = {
      kind,
      prototype,
      extensible: true,
      keys: [],
      attributes: [],
      isProxy: false,
      hasAccessors: false,
    };
    reading = readExactly(target, layoutOf(outline));
  }
  return toRecord(target, reading.layout, reading.values);
}

function refillList({ target, entries }: ObjectRecord, now: readonly unknown[]): void {
  const list = target as unknown[];
  for (let i = 0; i < entries.length; i++) {
    if (i < now.length && Object.is(entries[i], now[i])) continue;
    if (entries[i] === HOLE) Reflect.deleteProperty(list, i);
    else list[i] = entries[i];
  }
  list.length = entries.length;
}

/** The stack of an error tells where it was made, which is no reason to refuse a frozen one. */
function withFixedStack(now: ObjectRecord, wanted: ObjectRecord): ObjectRecord {
  const place = now.keys.indexOf("stack");
  const isFixed = place >= 0 && !(now.attributes[place] & (CONFIGURABLE | WRITABLE));
  if (!isFixed || storedKindOf(now) !== "error") return wanted;
  const values = wanted.values.map((value, i) =>
    wanted.keys[i] === "stack" ? now.values[place] : value,
  );
  return { ...wanted, values };
}

/** As `planRepair`, but it leaves every property removable. `undefined` if nothing need change. */
export function planChange(
  now: ObjectRecord,
  wanted: ObjectRecord,
): (() => void) | Obstacle | undefined {
  const hasPrototype = now.prototype === wanted.prototype;
  const isSame =
    hasPrototype &&
    now.kind === wanted.kind &&
    sameValues(now.values, wanted.values) &&
    sameValues(now.entries, wanted.entries) &&
    sameValues(now.keys, wanted.keys) &&
    sameValues(now.attributes, wanted.attributes);
  if (isSame) return undefined;
  const areLists = now.kind === "list" && wanted.kind === "list";
  if (areLists && now.extensible && hasPrototype && now.prototype === Array.prototype) {
    return () => refillList(wanted, now.entries);
  }
  const spelled = withFixedStack(now, spelledOut(wanted));
  const attributes = spelled.attributes.map((flags) => flags | CONFIGURABLE);
  return planRepair(spelledOut(now), { ...spelled, attributes });
}

/** As `planChange`, but keys that cannot be moved stay in the order that they have. */
export function planInPlace(
  now: ObjectRecord,
  wanted: ObjectRecord,
): (() => void) | Obstacle | undefined {
  const change = planChange(now, wanted);
  if (typeof change !== "object") return change;
  const places = new Map(spelledOut(now).keys.map((key, place) => [key, place]));
  const spelled = spelledOut(wanted);
  const placeOf = (i: number): number => places.get(spelled.keys[i]) ?? places.size + i;
  const order = [...spelled.keys.keys()].sort((a, b) => placeOf(a) - placeOf(b));
  const sorted = <T>(list: readonly T[]): T[] => order.map((i) => list[i]);
  return planChange(now, {
    ...spelled,
    keys: sorted(spelled.keys),
    values: sorted(spelled.values),
    attributes: sorted(spelled.attributes),
  });
}

/** The parts of `fill` that are not excluded. A tracked Wasm memory stays whole. */
function withoutGaps(fill: Fill, gaps: readonly Extent[]): Fill[] {
  if (gaps.length === 0 || isMemory(fill.anchor)) return [fill];
  const { anchor, offset, size, read } = fill;
  const { buffer, byteOffset } = bytesOf(anchor);
  const start = byteOffset + offset;
  return outside({ buffer, start, end: start + size }, gaps).map(([from, to]) => ({
    anchor,
    offset: from - byteOffset,
    size: to - from,
    read: (at, into) => read(from - start + at, into),
  }));
}

function fillOf(anchor: object, offset: number, bytes: Uint8Array): Fill {
  const read: Fill["read"] = (at, into) => into.set(bytes.subarray(at, at + into.length));
  return { anchor, offset, size: bytes.length, read };
}

/** What a load makes of live objects and buffers. Nothing changes until it is applied. */
export class Restoration {
  readonly #records: readonly ObjectRecord[];
  /** Of resizable buffers and Wasm memories. Those that cannot shrink have grown already. */
  readonly #sizes: ReadonlyMap<object, number>;
  readonly #fills: readonly Fill[];
  readonly #pathOf: (target: object) => string;
  readonly #gaps: readonly Extent[];

  constructor(
    records: readonly ObjectRecord[],
    sizes: ReadonlyMap<object, number>,
    fills: readonly Fill[],
    pathOf: (target: object) => string,
    gaps: readonly Extent[] = [],
  ) {
    this.#gaps = gaps;
    this.#records = records;
    this.#sizes = sizes;
    this.#fills = fills;
    this.#pathOf = pathOf;
  }

  /** Gives the changes and what undoes them, or throws if one of them is impossible. */
  prepare(): { apply: () => void; undo: Restoration } {
    const changes: (() => void)[] = [];
    const [oldSizes, oldFills, oldRecords] = [
      new Map<object, number>(),
      [] as Fill[],
      [] as ObjectRecord[],
    ];
    const fills = [...this.#fills];
    for (const [anchor, size] of this.#sizes) {
      const live = this.#bytesOf(anchor);
      if ((anchor as Resizable).resizable && !isShared(anchor)) {
        oldSizes.set(anchor, live.length);
        oldFills.push(fillOf(anchor, size, live.slice(size)));
        changes.push(() => (anchor as Resizable).resize(size));
      } else {
        fills.push({
          anchor,
          offset: size,
          size: live.length - size,
          read: (_, into) => into.fill(0),
        });
      }
    }
    const chunk = new Uint8Array(CHUNK_BYTES);
    for (const { anchor } of fills) this.#bytesOf(anchor);
    const parts = fills.flatMap((fill) => withoutGaps(fill, this.#gaps));
    for (const { anchor, offset, size, read } of parts) {
      const live = this.#bytesOf(anchor);
      for (let at = 0; at < size; at += CHUNK_BYTES) {
        const wanted = chunk.subarray(0, Math.min(CHUNK_BYTES, size - at));
        const now = live.subarray(offset + at, offset + at + wanted.length);
        read(at, wanted);
        let same = 0;
        while (same < now.length && now[same] === wanted[same]) same++;
        if (same === wanted.length) continue;
        const { length } = wanted;
        oldFills.push(fillOf(anchor, offset + at, now.slice()));
        changes.push(() => {
          const into = bytesOf(anchor).subarray(offset + at, offset + at + length);
          noteRestored(into);
          read(at, into);
        });
      }
    }
    for (const wanted of this.#records) {
      const now = readRecord(wanted);
      const change = planInPlace(now, wanted);
      if (!change) continue;
      if (typeof change !== "function") {
        throw new CheckpointError(
          "OBJECT_FROZEN",
          `${this.#pathOf(wanted.target)}${change.step}: ${change.reason}, because it is frozen, ` +
            "sealed or non-configurable here",
        );
      }
      oldRecords.push(now);
      changes.push(change);
    }
    const undo = new Restoration(oldRecords, oldSizes, oldFills, this.#pathOf);
    return { apply: () => changes.forEach((change) => change()), undo };
  }

  /** Applies all of it and gives its undo, or throws and changes nothing. */
  exchange(): Restoration {
    const { apply, undo } = this.prepare();
    try {
      apply();
    } catch (error) {
      undo.prepare().apply();
      throw error;
    }
    return undo;
  }

  /** Freezes and seals what was frozen and sealed. That cannot be undone, so it comes last of all. */
  lock(): void {
    for (const { target, extensible, keys, values, attributes } of this.#records) {
      attributes.forEach((flags, i) => {
        if (flags & CONFIGURABLE) return;
        const staysWritable = flags & WRITABLE || values[i] instanceof Accessor;
        const locked = staysWritable
          ? { configurable: false }
          : { configurable: false, writable: false };
        Reflect.defineProperty(target, keys[i], locked);
      });
      // A garbage-collected Wasm object is never extensible, and throws if it is told so.
      if (!extensible && Reflect.isExtensible(target)) Reflect.preventExtensions(target);
    }
  }

  #bytesOf(anchor: object): Uint8Array {
    try {
      return bytesOf(anchor);
    } catch (cause) {
      const message = `${this.#pathOf(anchor)}: its buffer is detached, so it cannot be loaded`;
      throw new CheckpointError("BUFFER_LOST", message, { cause });
    }
  }
}
