import { bufferOf, type Extent } from "../byte-regions.js";
import type { GraphBytes } from "../graph-bytes.js";
import { findBuiltIn } from "./built-ins.js";
import { isSharedMemoryBuffer, sharesBytes } from "./shared-memory.js";

/**
 * Bytes of Node's buffer pool that views held at set-up. A twin has the same views at other
 * offsets of another pool, among bytes that are not the program's.
 */
export class Slice {
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  end: number;

  constructor(buffer: ArrayBufferLike, start: number, end: number) {
    this.buffer = buffer;
    this.start = start;
    this.end = end;
  }
}

/** A position in bytes, counted from an anchor: a buffer, a Wasm memory or a `Slice`. */
export interface Place {
  readonly anchor: object;
  readonly offset: number;
}

/** The parts of resizable and growable buffers, which not every engine has. */
export interface Resizable {
  readonly byteLength: number;
  readonly maxByteLength?: number;
  readonly resizable?: boolean;
  readonly growable?: boolean;
  resize(byteLength: number): void;
  grow(byteLength: number): void;
}

export function canResize(buffer: object): boolean {
  return (buffer as Resizable).resizable === true || (buffer as Resizable).growable === true;
}

/** All the bytes of an anchor as they are now. It throws if the buffer is detached. */
export function bytesOf(anchor: object): Uint8Array {
  if (anchor instanceof Slice) {
    return new Uint8Array(anchor.buffer, anchor.start, anchor.end - anchor.start);
  }
  return new Uint8Array(bufferOf(anchor));
}

/** Runs `use` while a resizable buffer has `size` bytes, and leaves the buffer as it was. */
export function withSize<T>(buffer: Resizable, size: number, use: () => T): T {
  const before = buffer.byteLength;
  const tail = bytesOf(buffer).slice(size);
  buffer.resize(size);
  try {
    return use();
  } finally {
    buffer.resize(before);
    bytesOf(buffer).set(tail, before - tail.length);
  }
}

const followers = new WeakMap<object, boolean>();

/** Whether a view was made without a length, and so follows its buffer's. No property says so. */
export function tracksLength(view: ArrayBufferView, buffer: object): boolean {
  if (!canResize(buffer)) return false;
  if (!followers.has(view)) followers.set(view, probeLength(view, buffer as Resizable));
  return followers.get(view)!;
}

function probeLength(view: ArrayBufferView, buffer: Resizable): boolean {
  const lengthNow = (): number => {
    try {
      return view.byteLength;
    } catch {
      return 0;
    }
  };
  const unit = (view as Partial<Uint8Array>).BYTES_PER_ELEMENT ?? 1;
  if (buffer.growable) return view.byteOffset + lengthNow() + unit > buffer.byteLength;
  try {
    const [offset, longest] = withSize(buffer, buffer.maxByteLength!, () => [
      view.byteOffset,
      lengthNow(),
    ]);
    if (offset + longest + unit <= buffer.maxByteLength!) return false;
    // Cut short, a view of a fixed length is out of bounds, and one that follows has an element less.
    if (longest > unit) return withSize(buffer, offset + longest - unit, lengthNow) > 0;
    return withSize(buffer, offset, () => {
      const probe = (): unknown =>
        view instanceof DataView ? view.byteLength : (view as Uint8Array).at(0);
      try {
        probe();
        return true;
      } catch {
        return false;
      }
    });
  } catch {
    // The buffer has been detached since the capture.
    return false;
  }
}

interface Host {
  readonly Buffer?: { readonly poolSize: number; allocUnsafe?(size: number): Uint8Array };
  readonly process?: {
    getBuiltinModule?(id: string): { isMarkedAsUntransferable?(value: object): boolean };
  };
}

const host = globalThis as Host;

function hasPoolSize(buffer: ArrayBufferLike): boolean {
  // A pool may have a few bytes more, for alignment.
  const spare = buffer.byteLength - (host.Buffer?.poolSize ?? NaN);
  return spare >= 0 && spare <= 64;
}

/** Whether Node cuts small `Buffer`s from this buffer, or once did. */
export function isPool(buffer: ArrayBufferLike): boolean {
  if (!hasPoolSize(buffer)) return false;
  const threads = host.process?.getBuiltinModule?.("node:worker_threads");
  return (
    threads?.isMarkedAsUntransferable?.(buffer) ?? host.Buffer?.allocUnsafe?.(1).buffer === buffer
  );
}

/** The slices of each pool that the views among `extents` lie in. */
export function findSlices(extents: ReadonlyMap<object, Extent>): Map<object, Slice[]> {
  const pools = new Map<object, Slice[]>();
  for (const { target, buffer, start, end } of extents.values()) {
    if (pools.has(buffer) || !hasPoolSize(buffer)) continue;
    const isBuffer = Reflect.getPrototypeOf(target) === findBuiltIn("Buffer.prototype");
    if ((isBuffer && end - start < host.Buffer!.poolSize / 2) || isPool(buffer))
      pools.set(buffer, []);
  }
  for (const buffer of pools.keys()) if (extents.has(buffer)) pools.delete(buffer);
  const pooled = [...extents.values()].filter(({ buffer }) => pools.has(buffer));
  for (const { buffer, start, end } of pooled.sort((a, b) => a.start - b.start || b.end - a.end)) {
    const slices = pools.get(buffer)!;
    const last = slices.at(-1);
    if (last && (start < last.end || end <= last.end)) last.end = Math.max(last.end, end);
    else slices.push(new Slice(buffer, start, end));
  }
  return pools;
}

/** Gives the bytes of one graph positions that mean the same in another process. */
export class Anchors {
  readonly #slices: ReadonlyMap<object, readonly Slice[]>;
  readonly #memories = new Map<object, object>();
  /** Buffers that a shared memory had before it grew, and those that may be such. */
  readonly #outgrown = new Set<object>();
  readonly #doubtful = new Set<object>();
  readonly #ends = new Map<object, number>();

  constructor(bytes: GraphBytes, slices: ReadonlyMap<object, readonly Slice[]>) {
    this.#slices = slices;
    for (const { target, buffer, end } of bytes.extents().values()) {
      if (target !== buffer && !ArrayBuffer.isView(target)) this.#memories.set(buffer, target);
      this.#ends.set(buffer, Math.max(end, this.endOf(buffer)));
    }
    const shared = [...this.#memories].filter(([buffer]) => isSharedMemoryBuffer(buffer));
    for (const buffer of shared.length > 0 ? this.#ends.keys() : []) {
      if (this.#memories.has(buffer) || !isSharedMemoryBuffer(buffer)) continue;
      for (const [present, memory] of shared) {
        const isSame = sharesBytes(buffer as ArrayBufferLike, present as ArrayBufferLike);
        if (isSame === undefined) this.#doubtful.add(buffer);
        if (!isSame) continue;
        this.#memories.set(buffer, memory);
        this.#outgrown.add(buffer);
      }
    }
  }

  /** Whether its bytes are the first bytes of a shared memory, which has grown since. */
  isOutgrown(buffer: object): boolean {
    return this.#outgrown.has(buffer);
  }

  /** Whether the engine cannot tell if it is outgrown. */
  isDoubtful(buffer: object): boolean {
    return this.#doubtful.has(buffer);
  }

  /** One of the tracked Wasm memories, if there are any. */
  get someMemory(): object | undefined {
    return this.#memories.values().next().value;
  }

  /** Whether a holder lay in this buffer. */
  isInUse(buffer: object): boolean {
    return this.#ends.has(buffer);
  }

  /** How far into a buffer its holders reached. */
  endOf(buffer: object): number {
    return this.#ends.get(buffer) ?? 0;
  }

  /** The Wasm memory whose buffer this was. */
  memoryOf(buffer: object): object | undefined {
    return this.#memories.get(buffer);
  }

  /** `undefined` for bytes that lie partly in a slice. */
  placeOf(buffer: object, start: number, end: number): Place | undefined {
    const slices = this.#slices.get(buffer) ?? [];
    const within = slices.find((slice) => start >= slice.start && end <= slice.end);
    if (within) return { anchor: within, offset: start - within.start };
    if (slices.some((slice) => start < slice.end && end > slice.start)) return undefined;
    return { anchor: this.memoryOf(buffer) ?? buffer, offset: start };
  }
}
