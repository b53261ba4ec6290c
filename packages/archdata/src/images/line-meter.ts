import type { LineArena } from "../lines/line-arena.js";
import { FAN_OUT, NODE_BYTES } from "../lines/radix-forest.js";
import { grown } from "../lines/slot-pool.js";
import { EMPTY } from "../lines/version.js";
import type { Image, ImageMeter } from "../tree/state.js";
import { LineImage } from "./line-image.js";

/** Counts the owners of nodes and slots among its own images alone. */
export class LineMeter implements ImageMeter {
  readonly #arena: LineArena;
  #nodeOwners = new Int32Array(0);
  #slotOwners = new Int32Array(0);
  #numNodes = 0;
  #numSlots = 0;

  constructor(arena: LineArena) {
    this.#arena = arena;
  }

  get contentBytes(): number {
    return this.#numSlots * this.#arena.pool.slotBytes;
  }

  get totalBytes(): number {
    return this.contentBytes + this.#numNodes * NODE_BYTES;
  }

  add(image: Image): void {
    this.#countImage(image, 1);
  }

  remove(image: Image): void {
    this.#countImage(image, -1);
  }

  #countImage(image: Image, step: 1 | -1): void {
    const { forest, pool } = this.#arena;
    const { root } = LineImage.of(this.#arena, image);
    const nodes = forest.children.length / FAN_OUT;
    const slots = pool.capacity;
    if (this.#nodeOwners.length < nodes) this.#nodeOwners = grown(this.#nodeOwners, nodes);
    if (this.#slotOwners.length < slots) this.#slotOwners = grown(this.#slotOwners, slots);
    if (root !== EMPTY) this.#count(root, forest.height - 1, step);
  }

  /** No tree is over 22 levels high, so recursion is safe. */
  #count(node: number, level: number, step: 1 | -1): void {
    // Only a first owner or a last one changes what the set holds.
    const edge = step === 1 ? 1 : 0;
    if ((this.#nodeOwners[node] += step) !== edge) return;
    this.#numNodes += step;
    const children = this.#arena.forest.children;
    for (let i = 0; i < FAN_OUT; i++) {
      const child = children[node * FAN_OUT + i];
      if (child === EMPTY) continue;
      if (level > 0) this.#count(child, level - 1, step);
      else if ((this.#slotOwners[child] += step) === edge) this.#numSlots += step;
    }
  }
}
