import {
  checkRoom,
  checkWholeLine,
  foreignImage,
  readByLine,
  usedAfterEnd,
} from "../images/image-checks.js";
import { LineGeometry } from "../lines/line-geometry.js";
import type { Image, ImageBuilder, ImageMeter, Shape, StorableImage } from "../tree/state.js";
import { type Address, toAddress } from "../values/address.js";
import { copyBytes, equalBytes } from "../values/bytes.js";
import { StateMismatchError } from "../values/errors.js";

export const LINE_BYTES = 4096;
/** What the engine takes for a typed array besides its bytes, roughly. */
const LINE_OVERHEAD_BYTES = 200;
const POINTER_BYTES = 8;

interface Owner {
  readonly path: string;
}

/** A string of bytes, as an array of lines that are never written and so can be shared. */
export class BytesImage implements StorableImage {
  readonly shape: Shape;
  readonly byteSize: number;
  readonly #owner: Owner;
  #content: readonly Uint8Array[] | undefined;

  constructor(owner: Owner, shape: Shape, content: readonly Uint8Array[]) {
    this.shape = shape;
    this.byteSize = Number(shape.size);
    this.#owner = owner;
    this.#content = content;
  }

  static of(owner: Owner, image: unknown): BytesImage {
    if (!(image instanceof BytesImage)) throw foreignImage(owner.path, image);
    if (image.#owner !== owner) throw foreignImage(owner.path, image.#owner.path);
    return image;
  }

  /** Cuts `bytes` into lines, and takes those of `recent` where they are the same. */
  static cut(bytes: Uint8Array, recent: readonly Uint8Array[]): Uint8Array[] {
    const lines = new Array<Uint8Array>(Math.ceil(bytes.length / LINE_BYTES));
    for (let line = 0; line < lines.length; line++) {
      const start = line * LINE_BYTES;
      const length = Math.min(LINE_BYTES, bytes.length - start);
      const old = recent.at(line);
      const same = old?.length === length && equalBytes(old, 0, bytes, start, length);
      lines[line] = same ? old : new Uint8Array(bytes.subarray(start, start + length));
    }
    return lines;
  }

  get content(): readonly Uint8Array[] {
    if (this.#content) return this.#content;
    throw usedAfterEnd(this.#owner.path, "image");
  }

  read(offset: Address, into: Uint8Array): void {
    const { content } = this;
    const geometry = new LineGeometry(this.byteSize, LINE_BYTES);
    readByLine(this.#owner.path, geometry, offset, into, (line, within, at, length) => {
      copyBytes(content[line as number], within, into, at, length);
    });
  }

  *lines(base?: this): Generator<Address, void, undefined> {
    const { content } = this;
    const other = base ? BytesImage.of(this.#owner, base).content : [];
    for (let line = 0; line < Math.max(content.length, other.length); line++) {
      if (content[line] !== other[line]) yield line;
    }
  }

  hasLine(line: Address): boolean {
    return toAddress(line, this.#owner.path) < this.content.length;
  }

  copyLine(line: Address, into: Uint8Array, at: number): number {
    if (!this.hasLine(line)) return 0;
    const bytes = this.content[Number(line)];
    checkRoom(this.#owner.path, bytes.length, into, at);
    into.set(bytes, at);
    return bytes.length;
  }

  release(): void {
    if (!this.#content) throw usedAfterEnd(this.#owner.path, "image");
    this.#content = undefined;
  }
}

export class BytesImageBuilder implements ImageBuilder {
  readonly #owner: Owner;
  readonly #shape: Shape;
  readonly #geometry: LineGeometry;
  #lines: Map<Address, Uint8Array> | undefined;

  constructor(owner: Owner, shape: Shape, base: readonly Uint8Array[]) {
    this.#owner = owner;
    this.#shape = shape;
    this.#geometry = new LineGeometry(Number(shape.size), LINE_BYTES);
    this.#lines = new Map(base.entries());
  }

  setLine(line: Address, bytes: Uint8Array): void {
    const canonical = checkWholeLine(this.#owner.path, this.#geometry, line, bytes);
    this.#open().set(canonical, new Uint8Array(bytes));
  }

  removeLine(line: Address): void {
    this.#open().delete(toAddress(line, this.#owner.path));
  }

  finish(): StorableImage {
    const lines = this.#open();
    const content: Uint8Array[] = [];
    for (let line = 0; line < this.#geometry.numLines; line++) {
      const bytes = lines.get(line);
      if (bytes?.length !== this.#geometry.lengthOf(line)) {
        throw new StateMismatchError("SHAPE", `${this.#owner.path}: line ${line} was not given`);
      }
      content.push(bytes);
    }
    this.abort();
    return new BytesImage(this.#owner, this.#shape, content);
  }

  abort(): void {
    this.#lines = undefined;
  }

  #open(): Map<Address, Uint8Array> {
    if (this.#lines) return this.#lines;
    throw usedAfterEnd(this.#owner.path, "builder");
  }
}

export class BytesMeter implements ImageMeter {
  contentBytes = 0;
  readonly #owner: Owner;
  readonly #holders = new Map<Uint8Array, number>();
  #numPointers = 0;

  constructor(owner: Owner) {
    this.#owner = owner;
  }

  get totalBytes(): number {
    const overhead = this.#holders.size * LINE_OVERHEAD_BYTES + this.#numPointers * POINTER_BYTES;
    return this.contentBytes + overhead;
  }

  add(image: Image): void {
    this.#count(image, 1);
  }

  remove(image: Image): void {
    this.#count(image, -1);
  }

  #count(image: Image, step: 1 | -1): void {
    for (const line of BytesImage.of(this.#owner, image).content) {
      const before = this.#holders.get(line) ?? 0;
      if (before + step === 0) this.#holders.delete(line);
      else this.#holders.set(line, before + step);
      if (before === 0 || before + step === 0) this.contentBytes += step * line.length;
      this.#numPointers += step;
    }
  }
}
