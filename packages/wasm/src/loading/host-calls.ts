import { isWasmFunction } from "../host.js";
import { GrowableMemory, type Resizer } from "../state/growable-memory.js";
import { PAGE_BYTES } from "../state/growable.js";

export type HostFunction = (...args: unknown[]) => unknown;

/** Engines call these without entering JavaScript, and they call nothing back. */
const MATH_FUNCTIONS = new Set(
  Object.getOwnPropertyNames(Math).map((name): unknown => Reflect.get(Math, name)),
);

export function isHostFunction(value: unknown): value is HostFunction {
  return typeof value === "function" && !MATH_FUNCTIONS.has(value) && !isWasmFunction(value);
}

/** A size is a 32-bit integer, which JavaScript gets as signed, or else a bigint. */
const toBytes = (size: unknown): number =>
  typeof size === "number" && size < 0 ? size >>> 0 : Number(size);

/**
 * A JavaScript function that a module imports. It counts its calls in progress, since JavaScript
 * runs above Wasm only within one. It also notices if it is Emscripten's `emscripten_resize_heap`,
 * whose name is minified, by what it does: it takes a size, grows a memory to cover it, and gives 1.
 */
export class HostImport {
  /** Its module's name and its own, joined by a dot. */
  readonly name: string;
  readonly original: HostFunction;
  /** What the module imports in its place. */
  readonly wrapper: HostFunction;
  #resized: GrowableMemory | undefined;
  readonly #resizer: Resizer = (bytes) => this.original.call(undefined, bytes);

  constructor(name: string, original: HostFunction, calls: { depth: number }) {
    this.name = name;
    this.original = original;
    this.wrapper = (...args) => {
      const before = GrowableMemory.lastGrowth;
      calls.depth++;
      try {
        if (this.#resized) return this.#resized.resize(toBytes(args[0]));
        const result = original(...args);
        if (GrowableMemory.lastGrowth !== before) this.#examineGrowth(args, result);
        return result;
      } finally {
        calls.depth--;
      }
    };
  }

  resizes(memory: GrowableMemory): boolean {
    return this.#resized === memory;
  }

  becomeResizerOf(memory: GrowableMemory): void {
    this.#resized = memory;
    memory.resizer = this.#resizer;
  }

  #examineGrowth(args: readonly unknown[], result: unknown): void {
    const growth = GrowableMemory.lastGrowth;
    // Only the innermost call made it.
    GrowableMemory.lastGrowth = undefined;
    if (!growth || args.length !== 1 || (result !== 1 && result !== true)) return;
    const { memory, fromBytes } = growth;
    const bytes = toBytes(args[0]);
    if (!(fromBytes < bytes && bytes <= memory.realSize * PAGE_BYTES) || bytes <= PAGE_BYTES)
      return;
    this.becomeResizerOf(memory);
    memory.size = Math.ceil(bytes / PAGE_BYTES);
  }
}
