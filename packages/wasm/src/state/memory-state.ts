import { TrackedBuffer } from "@tickback/archdata";
import type { ChangeSource, Image, StorableImage, TreeNode } from "@tickback/archdata";
import type { GrowableMemory } from "./growable-memory.js";
import { PAGE_BYTES } from "./growable.js";

/**
 * The bytes of a memory. Spare pages are tracked too, because JavaScript sees the whole buffer and
 * may write them. A load that needs more pages gets them through the glue.
 */
export class MemoryState extends TrackedBuffer {
  readonly #memory: GrowableMemory;

  constructor(owner: TreeNode, name: string, memory: GrowableMemory, changes?: ChangeSource) {
    super(owner, name, memory.target, { changes });
    this.#memory = memory;
  }

  override capture(): StorableImage {
    const image = super.capture();
    this.#memory.watchLength();
    return image;
  }

  override restore(image: Image): void {
    this.#reserveFor(image);
    super.restore(image);
    this.#memory.watchLength();
  }

  override restoreWithUndo(image: Image): StorableImage {
    this.#reserveFor(image);
    const present = super.restoreWithUndo(image);
    this.#memory.watchLength();
    return present;
  }

  #reserveFor(image: Image): void {
    this.#memory.reserve(Number((image as StorableImage).shape.size) / PAGE_BYTES);
  }
}
