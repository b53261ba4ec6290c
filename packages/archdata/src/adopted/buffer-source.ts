import { badOption } from "../values/arguments.js";
import { StateMismatchError } from "../values/errors.js";

export const WASM_PAGE_BYTES = 2 ** 16;
/** The most that any engine gives a Wasm memory. */
const MAX_WASM_BYTES = 2 ** 34;

/** A `WebAssembly.Memory`. It is spelled out because a Node project's types may lack that name. */
export interface WasmMemory {
  readonly buffer: ArrayBufferLike;
  grow(pages: number): number;
}

/** Bytes that someone else owns and writes. */
export interface BufferSource {
  readonly canGrow: boolean;
  /** The class of a typed array whose elements are wider than a byte, such as "Float32Array". */
  readonly elements?: string;
  /** The most bytes that it can ever have. */
  readonly capacity: number;
  /** The bytes as they are now, grown to `atLeast` if need be, or an error that changes nothing. */
  bytes(atLeast: number): Uint8Array;
}

function lengthOf(view: ArrayBufferView): number {
  try {
    return view.byteLength;
  } catch {
    // A DataView throws where a typed array gives 0.
    return 0;
  }
}

function viewSource(view: ArrayBufferView, path: string): BufferSource {
  const capacity = lengthOf(view);
  const bytes = (): Uint8Array => {
    const length = lengthOf(view);
    try {
      if (length === capacity) return new Uint8Array(view.buffer, view.byteOffset, length);
    } catch {
      // It was detached before it was given, so it has always seemed empty.
    }
    const problem =
      length === 0
        ? "was detached, or shrunk below its view"
        : `has ${length} bytes, not ${capacity}`;
    throw new StateMismatchError(
      "BUFFER_CHANGED",
      `${path}: its buffer ${problem}; a view must keep its length, so give a ` +
        "WebAssembly.Memory itself and not a view of it",
    );
  };
  bytes();
  // The platform's getter, which a subclass cannot change. A DataView has no such name.
  const name = Reflect.get(Uint8Array.prototype, Symbol.toStringTag, view) as string | undefined;
  return { canGrow: false, elements: name?.includes("8") ? undefined : name, capacity, bytes };
}

function wasmSource(memory: WasmMemory, path: string): BufferSource {
  const bytes = (atLeast: number): Uint8Array => {
    const length = memory.buffer.byteLength;
    try {
      if (length < atLeast) memory.grow((atLeast - length) / WASM_PAGE_BYTES);
    } catch (cause) {
      throw new StateMismatchError(
        "CANNOT_GROW",
        `${path}: the checkpoint has ${atLeast} bytes, and the memory cannot grow that far from ${length}`,
        { cause },
      );
    }
    // Growing replaces the buffer, so no view of it is kept.
    return new Uint8Array(memory.buffer);
  };
  return { canGrow: true, capacity: MAX_WASM_BYTES, bytes };
}

export function toBufferSource(source: unknown, path: string): BufferSource {
  if (ArrayBuffer.isView(source)) return viewSource(source, path);
  if (Object.prototype.toString.call(source) === "[object WebAssembly.Memory]") {
    return wasmSource(source as WasmMemory, path);
  }
  throw badOption(path, "the source", source, "a typed array, a DataView or a WebAssembly.Memory");
}
