import { StateMismatchError } from "@tickback/archdata";
import { Growable, PAGE_BYTES, shadow } from "./growable.js";

/** An imported function that grows a memory to at least some bytes, and renews the glue's views. */
export type Resizer = (bytes: number) => unknown;

/** A growth that JavaScript made, with the real size before it. */
export interface Growth {
  readonly memory: GrowableMemory;
  readonly fromBytes: number;
}

const lengthOf = (buffer: ArrayBuffer): number =>
  Reflect.get(ArrayBuffer.prototype, "byteLength", buffer);

/** The memories whose buffer JavaScript was seen to ask for. */
const asked = new WeakSet<WebAssembly.Memory>();

/** Notices the next time that JavaScript asks for the buffer of `memory`. */
export function watchBuffer(memory: WebAssembly.Memory, onAsked?: () => void): WebAssembly.Memory {
  const get = (): ArrayBuffer => {
    asked.add(memory);
    onAsked?.();
    Reflect.deleteProperty(memory, "buffer");
    return memory.buffer;
  };
  shadow(memory, "buffer", { get });
  return memory;
}

/** A memory whose size can be rewound. */
export class GrowableMemory extends Growable<WebAssembly.Memory> {
  /** The last growth that no host call has looked at yet. */
  static lastGrowth: Growth | undefined;
  /** Known once the glue has been seen to grow the memory, here or in a stored checkpoint. */
  resizer: Resizer | undefined;
  /** Tells the glue of a growth that it did not make. */
  onGrowth: (() => void) | undefined;
  /** Whether JavaScript has been seen to grow it. Such glue may renew its views only then. */
  isGrownByGlue = false;
  /** Whether JavaScript made it, or asked for its buffer during set-up. */
  mayHaveViews = false;
  /** Whether the loader asked for its buffer. Such glue works out a growth from the real size. */
  #isMeasured = false;
  /** Whether other glue has read the buffer's length since the last capture or load. */
  #wasLengthRead = false;
  #isResizing = false;

  constructor(memory: WebAssembly.Memory, is64: boolean, spare: WebAssembly.Global | undefined) {
    super(memory, is64, spare);
    watchBuffer(memory, () => (this.mayHaveViews = true));
  }

  get realSize(): number {
    return lengthOf(this.#buffer) / PAGE_BYTES;
  }

  get #buffer(): ArrayBuffer {
    return Reflect.get(WebAssembly.Memory.prototype, "buffer", this.target);
  }

  endLoading(): void {
    this.#isMeasured = asked.has(this.target);
  }

  /** Glue may first measure the buffer long after it was loaded, and then ask for what it lacks. */
  watchLength(): void {
    this.#wasLengthRead = false;
    if (this.#isMeasured) return;
    const buffer = this.#buffer;
    if (Object.hasOwn(buffer, "byteLength")) return;
    const get = (): number => {
      this.#wasLengthRead = true;
      return lengthOf(buffer);
    };
    shadow(buffer, "byteLength", { get });
  }

  endSetUp(): void {
    Reflect.deleteProperty(this.target, "buffer");
  }

  /**
   * Stands in for the resizer, which would add a fifth to the real size on every call and so leak
   * after each rewind. The program gets the pages that it asked for, and the rest are spare.
   */
  resize(bytes: number): unknown {
    const pages = Math.ceil(bytes / PAGE_BYTES);
    if (pages > this.realSize) {
      const result = this.#callResizer(bytes);
      if (pages > this.realSize) return result;
    }
    this.size = Math.max(this.size, pages);
    return 1;
  }

  /** Makes the real size at least `pages` for a load, in the way that the glue expects. */
  reserve(pages: number): void {
    const losesViews = this.isGrownByGlue && this.mayHaveViews && !this.resizer && !this.onGrowth;
    if (losesViews && pages > this.realSize) {
      throw new StateMismatchError(
        "CANNOT_GROW",
        `the checkpoint has ${pages} pages of memory, not ${this.realSize}, and the glue grows the ` +
          "memory itself, so a growth from outside would detach its views; have the library grow " +
          "that far during set-up, or renew the views in adoptWasm's option onGrowth",
      );
    }
    this.reserveBy(pages, "pages of memory", () => {
      if (this.resizer) return void this.#callResizer(pages * PAGE_BYTES);
      this.growReally(pages - this.realSize, []);
      this.onGrowth?.();
    });
  }

  protected override grow(delta: number): number {
    const { realSize } = this;
    if (this.#isResizing) {
      this.growReally(delta, []);
      return realSize;
    }
    const isMeasured = this.#isMeasured || this.#wasLengthRead;
    const size = isMeasured ? this.#growFromRealSize(delta) : super.grow(delta, []);
    this.isGrownByGlue = true;
    GrowableMemory.lastGrowth = { memory: this, fromBytes: realSize * PAGE_BYTES };
    return size;
  }

  #growFromRealSize(delta: number): number {
    const { realSize } = this;
    this.growReally(delta, []);
    this.size = this.realSize;
    return realSize;
  }

  #callResizer(bytes: number): unknown {
    const { size } = this;
    this.#isResizing = true;
    try {
      return this.resizer!(bytes);
    } finally {
      this.#isResizing = false;
      this.size = size;
    }
  }
}
