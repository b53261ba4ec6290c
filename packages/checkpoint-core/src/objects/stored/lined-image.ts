import type { Address, Image, Shape, StorableImage } from "@tickback/archdata";
import { GraphImage, type Owner } from "../graph-image.js";
import type { Graph } from "../graph.js";
import { SHAPE } from "./line-space.js";

/** An image of objects that has lines too. They cost nothing until they are first asked for. */
export class LinedImage extends GraphImage implements StorableImage {
  readonly #owner: Owner;
  readonly #linesOf: (image: Image) => StorableImage;

  constructor(owner: Owner, graph: Graph, linesOf: (image: Image) => StorableImage) {
    super(owner, graph);
    this.#owner = owner;
    this.#linesOf = linesOf;
  }

  get shape(): Shape {
    return SHAPE;
  }

  /** A load makes buffers whole, though their zeros take no lines. */
  get rebuiltBytes(): number {
    const extents = GraphImage.open(this.#owner, this).bytes.extents().values();
    const buffers = new Set(Array.from(extents, ({ buffer }) => buffer));
    return [...buffers].reduce((sum, { byteLength }) => sum + byteLength, 0);
  }

  read(offset: Address, into: Uint8Array): void {
    this.#linesOf(this).read(offset, into);
  }

  lines(base?: this): Iterable<Address> {
    // The older comes first, so that the newer is written as a change to it.
    const before = base && this.#linesOf(base);
    return this.#linesOf(this).lines(before);
  }

  hasLine(line: Address): boolean {
    return this.#linesOf(this).hasLine(line);
  }

  copyLine(line: Address, into: Uint8Array, at: number): number {
    return this.#linesOf(this).copyLine(line, into, at);
  }
}
