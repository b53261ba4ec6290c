import type { Image } from "@tickback/archdata";
import { PlacedImages } from "./placed-images.js";

const DIGIT_BITS = 3;
export const FAN_OUT = 1 << DIGIT_BITS;

/** The list with no image, and a missing node or cell. It has no children and is never written. */
export const EMPTY = 0;

/** `array`, or a longer copy of it if it has fewer than `length` elements. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  if (array.length >= length) return array;
  const larger = new Int32Array(Math.max(length, Math.ceil(array.length * 1.5)));
  larger.set(array);
  return larger;
}

/** Hands out numbers from 1, and counts the owners of each. */
class Numbers {
  /** A free number holds the next free one here. */
  owners: Int32Array = new Int32Array(1);
  #firstFree = EMPTY;
  #end = 1;

  take(): number {
    let number = this.#firstFree;
    if (number !== EMPTY) {
      this.#firstFree = this.owners[number];
    } else {
      this.owners = withRoom(this.owners, this.#end + 1);
      number = this.#end++;
    }
    this.owners[number] = 1;
    return number;
  }

  /** Whether that was the last owner, so that the number is free again. */
  drop(number: number): boolean {
    if (number === EMPTY || --this.owners[number] > 0) return false;
    this.owners[number] = this.#firstFree;
    this.#firstFree = number;
    return true;
  }
}

/**
 * Lists of images, all of one length, as radix trees that share their nodes. A list is known by its
 * root, and a node that two owners hold is never written. Level 0 is the cells, which hold one image
 * each. Nodes are numbers because as objects they would take three times the memory.
 */
export class ImageLists {
  /** The level of a root. */
  readonly height: number = 1;
  /** The children of node `n` start at `n * FAN_OUT`. The array is replaced when it grows. */
  children: Int32Array = new Int32Array(FAN_OUT);
  /** By cell. */
  readonly images: (Image | undefined)[] = [undefined];
  readonly #nodes = new Numbers();
  readonly #cells = new Numbers();
  // The node of level 1 that `set` wrote last, and the index that led there.
  #lastNode = EMPTY;
  #lastIndex = 0;

  constructor(length: number) {
    while (FAN_OUT ** this.height < length) this.height++;
  }

  get(root: number, index: number): Image {
    let node = root;
    for (let level = this.height; level > 0; level--) {
      node = this.children[placeOf(node, index, level)];
    }
    return this.images[node]!;
  }

  /**
   * Trades the caller's hold on a list for one on a list with `image` at `index`. A run of calls
   * starts from a shared or empty list, which keeps the images that are replaced, and each later
   * call takes the result of the one before.
   */
  set(root: number, index: number, image: Image): number {
    const owned = this.#own(root, this.height);
    if (owned !== root || (index ^ this.#lastIndex) >= FAN_OUT) {
      let node = owned;
      for (let level = this.height; level > 1; level--) {
        const place = placeOf(node, index, level);
        node = this.#own(this.children[place], level - 1);
        this.children[place] = node;
      }
      this.#lastNode = node;
      this.#lastIndex = index;
    }
    const place = placeOf(this.#lastNode, index, 1);
    this.#cells.drop(this.children[place]);
    const cell = this.#cells.take();
    this.images[cell] = image;
    this.children[place] = cell;
    return owned;
  }

  isShared(root: number): boolean {
    return this.#nodes.owners[root] > 1;
  }

  retain(root: number): void {
    if (root !== EMPTY) this.#nodes.owners[root]++;
  }

  /** Ends a hold on a list, and gives the images that no list holds any more, in order. */
  release(root: number): PlacedImages {
    const freed = new PlacedImages();
    if (this.#nodes.drop(root)) this.#free(root, this.height, 0, freed);
    return freed;
  }

  /** The places, ascending, at which two lists have different cells. It skips what they share. */
  differences(a: number, b: number): number[] {
    const found: number[] = [];
    if (a !== b) this.#compare(a, b, this.height, 0, found);
    return found;
  }

  #own(node: number, level: number): number {
    if (this.#nodes.owners[node] === 1) return node;
    const copy = this.#nodes.take();
    const children = (this.children = withRoom(this.children, (copy + 1) * FAN_OUT));
    const { owners } = level === 1 ? this.#cells : this.#nodes;
    for (let i = 0; i < FAN_OUT; i++) {
      const child = children[node * FAN_OUT + i];
      children[copy * FAN_OUT + i] = child;
      if (child !== EMPTY) owners[child]++;
    }
    this.#nodes.drop(node);
    return copy;
  }

  #free(node: number, level: number, prefix: number, freed: PlacedImages): void {
    const numbers = level === 1 ? this.#cells : this.#nodes;
    for (let i = 0; i < FAN_OUT; i++) {
      const child = this.children[node * FAN_OUT + i];
      if (!numbers.drop(child)) continue;
      if (level > 1) {
        this.#free(child, level - 1, prefix * FAN_OUT + i, freed);
      } else {
        freed.add(prefix * FAN_OUT + i, this.images[child]!);
        this.images[child] = undefined;
      }
    }
  }

  #compare(a: number, b: number, level: number, prefix: number, found: number[]): void {
    for (let i = 0; i < FAN_OUT; i++) {
      const childA = this.children[a * FAN_OUT + i];
      const childB = this.children[b * FAN_OUT + i];
      if (childA === childB) continue;
      if (level > 1) this.#compare(childA, childB, level - 1, prefix * FAN_OUT + i, found);
      else found.push(prefix * FAN_OUT + i);
    }
  }
}

/** Where in `children` a node of this level has the child that leads to `index`. */
function placeOf(node: number, index: number, level: number): number {
  return node * FAN_OUT + ((index >> ((level - 1) * DIGIT_BITS)) & (FAN_OUT - 1));
}
