import { StateMismatchError } from "@tickback/archdata";
import { Growable, PAGE_BYTES, shadow } from "./growable.js";

/** An imported function that grows a memory to at least some bytes, and renews the glue's views. */
export type Resizer = (bytes: number) => unknown;

/** A growth that JavaScript made, with the real size before it. */
export interface Growth {
  readonly memory: GrowableMemory;
  readonly fromBytes: number;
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
  #wasAsked = false;
  #isResizing = false;

  constructor(memory: WebAssembly.Memory, is64: boolean, spare: WebAssembly.Global | undefined) {
    super(memory, is64, spare);
    const get = (): ArrayBuffer => {
      this.mayHaveViews = this.#wasAsked = true;
      this.endSetUp();
      return this.#buffer;
    };
    shadow(memory, "buffer", { get });
  }

  get realSize(): number {
    return this.#buffer.byteLength / PAGE_BYTES;
  }

  get #buffer(): ArrayBuffer {
    return Reflect.get(WebAssembly.Memory.prototype, "buffer", this.target);
  }

  endLoading(): void {
    this.#isMeasured = this.#wasAsked;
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
    const size = this.#isMeasured ? this.#growFromRealSize(delta) : super.grow(delta, []);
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
