import { extentOf, isMemory } from "../byte-regions.js";
import { kindOf } from "../object-kind.js";
import { typedArrayName } from "../object-record.js";
import { bytesOf, canResize, type Resizable, Slice, withSize } from "./anchors.js";
import { findBuiltIn, VIEW_TYPES } from "./built-ins.js";
import { isShared } from "./shared-memory.js";

const WASM_PAGE_BYTES = 2 ** 16;

type BufferType = new (size: number, options?: { maxByteLength: number }) => ArrayBuffer;

interface ViewType {
  new (buffer: ArrayBufferLike, byteOffset: number, length?: number): ArrayBufferView;
  readonly BYTES_PER_ELEMENT?: number;
}

export function isAnchor(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  return value instanceof Slice || kindOf(value) === "buffer" || kindOf(value) === "memory";
}

/** `earlier` if it is such a buffer, or else a new one. `size` is the most that a resizable one holds. */
export function makeBuffer(
  size: number,
  resizes: boolean,
  shared: boolean,
  earlier: object | undefined,
): object {
  const fits =
    earlier &&
    kindOf(earlier) === "buffer" &&
    extentOf(earlier) &&
    canResize(earlier) === resizes &&
    isShared(earlier) === shared &&
    (earlier as Resizable)[resizes ? "maxByteLength" : "byteLength"] === size;
  if (fits) return earlier;
  const type = findBuiltIn(shared ? "SharedArrayBuffer" : "ArrayBuffer") as BufferType;
  const buffer = resizes ? new type(0, { maxByteLength: size }) : new type(size);
  if (canResize(buffer) !== resizes) throw new TypeError("this engine has no resizable buffers");
  return buffer;
}

/** Whether an anchor could have `size` bytes. A Wasm memory does not tell its maximum. */
export function canHaveSize(anchor: object, size: number): boolean {
  if (anchor instanceof Slice) return false;
  if (isMemory(anchor)) return size % WASM_PAGE_BYTES === 0;
  return canResize(anchor) && size <= (anchor as Resizable).maxByteLength!;
}

/** Whether an anchor that cannot shrink again must grow to have `size` bytes. */
export function mustGrow(anchor: object, size: number): boolean {
  return !(anchor as Resizable).resizable && bytesOf(anchor).length < size;
}

export function grow(anchor: object, size: number): void {
  if (!isMemory(anchor)) return (anchor as Resizable).grow(size);
  (anchor as WebAssembly.Memory).grow((size - bytesOf(anchor).length) / WASM_PAGE_BYTES);
}

export interface ViewTerms {
  readonly type: unknown;
  readonly offset: number;
  readonly size: number;
  /** Whether it has no length of its own, and follows its buffer's. */
  readonly follows: boolean;
}

export function viewTypeOf(name: unknown): ViewType {
  const type = VIEW_TYPES.includes(name as string) ? findBuiltIn(name) : undefined;
  if (!type) throw new TypeError("a view is of a type that this engine lacks");
  return type as ViewType;
}

/** `earlier` if it is such a view of `anchor`, or else a new one. */
export function makeView(
  anchor: object,
  { type: name, offset, size, follows }: ViewTerms,
  earlier: object | undefined,
): object {
  const type = viewTypeOf(name);
  const unit = type.BYTES_PER_ELEMENT ?? 1;
  if (size % unit !== 0) throw new RangeError("a view ends within an element");
  const { buffer, byteOffset } = bytesOf(anchor);
  const start = byteOffset + offset;
  const make = (): object => {
    const extent = ArrayBuffer.isView(earlier) ? extentOf(earlier) : undefined;
    const fits =
      extent?.buffer === buffer &&
      extent.start === start &&
      (follows || extent.end === start + size) &&
      (typedArrayName(extent.target) ?? "DataView") === name;
    return fits ? extent.target : new type(buffer, start, follows ? undefined : size / unit);
  };
  if (!(anchor as Resizable).resizable) return make();
  // Some engines make a view that follows only while the buffer ends with a whole element.
  const hasRoom = buffer.byteLength >= start + size && (!follows || buffer.byteLength % unit === 0);
  return hasRoom ? make() : withSize(anchor as Resizable, start + size, make);
}
