import { builtinModule } from "../builtin-module.js";
import { SerializationError } from "../serialization-error.js";

export interface ViewType {
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): ArrayBufferView;
  readonly BYTES_PER_ELEMENT?: number;
}

/** RFC 8746's little-endian tags. */
export const TYPED_ARRAY_TAGS: ReadonlyMap<string, number> = new Map([
  ["Uint8Array", 64],
  ["Uint8ClampedArray", 68],
  ["Uint16Array", 69],
  ["Uint32Array", 70],
  ["BigUint64Array", 71],
  ["Int8Array", 72],
  ["Int16Array", 77],
  ["Int32Array", 78],
  ["BigInt64Array", 79],
  ["Float16Array", 84],
  ["Float32Array", 85],
  ["Float64Array", 86],
]);

export const NodeBuffer = builtinModule<{
  Buffer: {
    readonly prototype: object;
    from(buffer: ArrayBufferLike, byteOffset?: number, length?: number): Uint8Array;
  };
}>("node:buffer")?.Buffer;

const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

export function isViewName(name: string): boolean {
  return TYPED_ARRAY_TAGS.has(name) || name === "DataView" || name === "Buffer";
}

/** Refuses a view whose elements this runtime cannot hold, or would read in the wrong order. */
export function viewType(name: string): ViewType {
  if (name === "Buffer") return Uint8Array;
  const type = (globalThis as unknown as Record<string, ViewType | undefined>)[name];
  if (type && (IS_LITTLE_ENDIAN || (type.BYTES_PER_ELEMENT ?? 1) === 1)) return type;
  throw new SerializationError("UNSUPPORTED_VALUE", `this runtime has no little-endian ${name}`);
}

/** A view without a `length` follows the length of a resizable buffer. */
export function makeView(
  name: string,
  buffer: ArrayBufferLike,
  byteOffset: number,
  length?: number,
): ArrayBufferView {
  if (name === "Buffer" && NodeBuffer) return NodeBuffer.from(buffer, byteOffset, length);
  const type = viewType(name);
  const make = (): ArrayBufferView => new type(buffer, byteOffset, length);
  if (length !== undefined || !isResizable(buffer)) return make();
  // Some engines refuse to start following a buffer that ends within an element.
  const spare = buffer.byteLength % (type.BYTES_PER_ELEMENT ?? 1);
  return whileResized(buffer, buffer.byteLength - spare, make);
}

/** A plain `Uint8Array` over the same memory. It throws if that is detached. */
export function bytesOf(source: ArrayBufferView | ArrayBufferLike): Uint8Array {
  return ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source, 0, source.byteLength);
}

export function isResizable(buffer: ArrayBufferLike): buffer is ArrayBuffer {
  return (buffer as ArrayBuffer).resizable === true;
}

/** False once the view's buffer has been detached, or has shrunk from under it. */
export function isInBounds(view: ArrayBufferView): boolean {
  try {
    if (view.byteLength === 0 && "at" in view) Uint8Array.prototype.at.call(view, 0);
    return true;
  } catch {
    return false;
  }
}

/** No property tells whether a view follows its buffer's length; only a resize shows it. */
export function followsLength(view: ArrayBufferView, elementBytes: number): boolean {
  const { buffer, byteOffset, byteLength } = view;
  const end = byteOffset + byteLength;
  if (!isResizable(buffer) || end + elementBytes <= buffer.byteLength) return false;
  if (end + elementBytes <= buffer.maxByteLength) {
    return whileResized(buffer, end + elementBytes, () => view.byteLength > byteLength);
  }
  return byteLength > 0 && whileResized(buffer, end - elementBytes, () => isInBounds(view));
}

function whileResized<T>(buffer: ArrayBuffer, byteLength: number, action: () => T): T {
  const original = buffer.byteLength;
  const tail = bytesOf(buffer).slice(byteLength);
  buffer.resize(byteLength);
  try {
    return action();
  } finally {
    buffer.resize(original);
    bytesOf(buffer).set(tail, original - tail.length);
  }
}
