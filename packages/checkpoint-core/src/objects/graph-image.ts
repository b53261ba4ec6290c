import { type Image, StateMismatchError } from "@tickback/archdata";
import type { Graph } from "./graph.js";
import { SLOT_BYTES } from "./object-record.js";

export interface Owner {
  readonly path: string;
}

/** A slot for each object and each of its values, and the bytes of the buffers. */
function sizeOf({ pages, bytes }: Graph): number {
  let size = pages.reduce((sum, page) => sum + SLOT_BYTES * page.size, 0);
  for (const { numWords, large } of bytes.map.bundles) {
    size += large.reduce((sum, region) => sum + region.size, 4 * numWords);
  }
  return size;
}

/** A handle on a graph, which lets go of the program's objects when it is released. */
export class GraphImage implements Image {
  readonly byteSize: number;
  readonly #owner: Owner;
  #graph: Graph | undefined;

  constructor(owner: Owner, graph: Graph) {
    this.#owner = owner;
    this.#graph = graph;
    this.byteSize = sizeOf(graph);
  }

  static open(owner: Owner, image: Image): Graph {
    if (!(image instanceof GraphImage) || image.#owner !== owner) {
      throw new StateMismatchError("FOREIGN_IMAGE", `${owner.path}: the image is another state's`);
    }
    if (image.#graph) return image.#graph;
    throw new StateMismatchError("RELEASED_IMAGE", `${owner.path}: the image has been released`);
  }

  static close(owner: Owner, image: Image): Graph {
    const graph = GraphImage.open(owner, image);
    (image as GraphImage).#graph = undefined;
    return graph;
  }
}
