import { CopyOnWriteTree } from "../lines/copy-on-write-tree.js";
import type { LineArena } from "../lines/line-arena.js";
import type { LineGeometry } from "../lines/line-geometry.js";
import type { ImageBuilder, Shape } from "../tree/state.js";
import { type Address, toAddress } from "../values/address.js";
import { checkWholeLine, usedAfterEnd } from "./image-checks.js";
import { LineImage } from "./line-image.js";

/** Gathers lines in a tree of its own, so the live state sees none of them until a restore. */
export class LineImageBuilder implements ImageBuilder<LineImage> {
  readonly #tree: CopyOnWriteTree;
  readonly #shape: Shape;
  readonly #geometry: LineGeometry;
  #ended = false;

  constructor(arena: LineArena, shape: Shape, base?: LineImage, geometry = arena.geometry) {
    this.#geometry = geometry;
    this.#tree = new CopyOnWriteTree(arena);
    this.#shape = shape;
    if (base) this.#tree.adopt(base);
    const baseEnd = base?.geometry.numLines ?? 0;
    for (
      let line = Number(geometry.numLines);
      geometry.numLines < baseEnd && line < baseEnd;
      line++
    ) {
      this.#tree.remove(line);
    }
  }

  setLine(line: Address, bytes: Uint8Array): void {
    this.#checkOpen();
    this.#tree.set(checkWholeLine(this.#tree.arena.path, this.#geometry, line, bytes), bytes, 0);
  }

  removeLine(line: Address): void {
    this.#checkOpen();
    const { geometry, path } = this.#tree.arena;
    const canonical = toAddress(line, path);
    if (canonical < geometry.numLines) this.#tree.remove(canonical);
  }

  finish(): LineImage {
    this.#checkOpen();
    const image = new LineImage(this.#tree, this.#shape, this.#geometry);
    this.abort();
    return image;
  }

  abort(): void {
    this.#ended = true;
    this.#tree.clear();
  }

  #checkOpen(): void {
    if (this.#ended) throw usedAfterEnd(this.#tree.arena.path, "builder");
  }
}
