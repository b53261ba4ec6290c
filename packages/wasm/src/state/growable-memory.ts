import { Growable, PAGE_BYTES } from "./growable.js";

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
  #isResizing = false;

  get realSize(): number {
    return this.target.buffer.byteLength / PAGE_BYTES;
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
    const size = super.grow(delta, []);
    GrowableMemory.lastGrowth = { memory: this, fromBytes: realSize * PAGE_BYTES };
    return size;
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
