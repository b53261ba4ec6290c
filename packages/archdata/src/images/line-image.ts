import type { CopyOnWriteTree } from "../lines/copy-on-write-tree.js";
import type { LineArena } from "../lines/line-arena.js";
import type { LineGeometry } from "../lines/line-geometry.js";
import { NO_SLOT } from "../lines/slot-pool.js";
import { EMPTY, Version } from "../lines/version.js";
import type { Shape, StorableImage } from "../tree/state.js";
import { type Address, toAddress } from "../values/address.js";
import { checkRoom, foreignImage, readByLine, usedAfterEnd } from "./image-checks.js";

/** The lines of a tree at one moment. It holds the tree's root, and so copies nothing. */
export class LineImage implements StorableImage {
  readonly shape: Shape;
  readonly numLines: number;
  /** That of the arena, or a shorter one for state that can grow. */
  readonly geometry: LineGeometry;
  readonly #arena: LineArena;
  #version: Version | undefined = new Version();

  constructor(tree: CopyOnWriteTree, shape: Shape, geometry = tree.arena.geometry) {
    this.geometry = geometry;
    this.shape = shape;
    this.numLines = tree.numLines;
    this.#arena = tree.arena;
    this.version.join(tree.version, "before");
    tree.arena.numImages++;
  }

  /** Checks that `image` came from `arena` and is still held. Its slots may be another's if not. */
  static of(arena: LineArena, image: unknown): LineImage {
    if (!(image instanceof LineImage)) throw foreignImage(arena.path, image);
    if (image.#arena !== arena) throw foreignImage(arena.path, image.#arena.path);
    image.#checkHeld();
    return image;
  }

  get version(): Version {
    this.#checkHeld();
    return this.#version!;
  }

  get root(): number {
    return this.version.root;
  }

  get byteSize(): number {
    return this.numLines * this.#arena.pool.slotBytes;
  }

  read(offset: Address, into: Uint8Array): void {
    const { forest, path } = this.#arena;
    const root = this.root;
    readByLine(path, this.geometry, offset, into, (line, within, at, length) => {
      this.#arena.copy(forest.find(root, line), line, within, into, at, length);
    });
  }

  *lines(base?: this): Generator<Address, void, undefined> {
    const other = base === undefined ? undefined : LineImage.of(this.#arena, base);
    for (const line of this.#arena.forest.differences(this.root, other?.root ?? EMPTY)) {
      yield line;
      // The caller may have released either image meanwhile.
      this.#checkHeld();
      if (other) other.#checkHeld();
    }
  }

  hasLine(line: Address): boolean {
    return this.#slotOf(toAddress(line, this.#arena.path)) !== NO_SLOT;
  }

  copyLine(line: Address, into: Uint8Array, at: number): number {
    const { path } = this.#arena;
    const canonical = toAddress(line, path);
    const slot = this.#slotOf(canonical);
    if (slot === NO_SLOT) return 0;
    const length = this.geometry.lengthOf(canonical);
    checkRoom(path, length, into, at);
    this.#arena.copy(slot, canonical, 0, into, at, length);
    return length;
  }

  release(): void {
    this.#arena.forest.release(this.version);
    this.#arena.numImages--;
    this.#version = undefined;
  }

  #slotOf(line: Address): number {
    return line < this.geometry.numLines ? this.#arena.forest.find(this.root, line) : NO_SLOT;
  }

  #checkHeld(): void {
    if (!this.#version) throw usedAfterEnd(this.#arena.path, "image");
  }
}
