import type { Image, ImageMeter, State } from "@tickback/archdata";
import { EMPTY, FAN_OUT, type ImageLists, withRoom } from "./image-lists.js";

/** An estimate of the JavaScript object behind an image, with its cell. */
const IMAGE_OVERHEAD_BYTES = 64;
/** A node's children and its count of owners. */
const NODE_BYTES = (FAN_OUT + 1) * Int32Array.BYTES_PER_ELEMENT;

/** Measures a changing set of captures, and counts what they share once. */
export interface CaptureMeter {
  /** Costs what `capture` does not share with the set. */
  add(capture: number): void;
  /** Call it before `capture` is released. */
  remove(capture: number): void;
  /** Bytes of lines. */
  readonly contentBytes: number;
  /** Bytes of lines, of their index, and an estimate of the images and the lists of them. */
  readonly totalBytes: number;
}

/** Measures state whose images share nothing. */
class SummingMeter implements ImageMeter {
  contentBytes = 0;

  get totalBytes(): number {
    return this.contentBytes;
  }

  add(image: Image): void {
    this.contentBytes += image.byteSize;
  }

  remove(image: Image): void {
    this.contentBytes -= image.byteSize;
  }
}

/** Counts the owners of nodes and cells as the lists do, but among its own captures alone. */
export class ListMeter implements CaptureMeter {
  readonly #lists: ImageLists;
  readonly #meters: readonly ImageMeter[];
  readonly #isWatched: readonly boolean[];
  /** Each query reads these. The figures of the others are kept in the two running sums. */
  readonly #unwatched: readonly ImageMeter[];
  #contentBytes = 0;
  #totalBytes = 0;
  #nodeOwners: Int32Array = new Int32Array(0);
  #cellOwners: Int32Array = new Int32Array(0);

  constructor(lists: ImageLists, states: readonly State[], isWatched: readonly boolean[]) {
    this.#lists = lists;
    this.#meters = states.map((state) => state.createMeter?.() ?? new SummingMeter());
    this.#isWatched = isWatched;
    this.#unwatched = this.#meters.filter((_, index) => !isWatched[index]);
  }

  get contentBytes(): number {
    return this.#unwatched.reduce((sum, meter) => sum + meter.contentBytes, this.#contentBytes);
  }

  get totalBytes(): number {
    return this.#unwatched.reduce((sum, meter) => sum + meter.totalBytes, this.#totalBytes);
  }

  add(capture: number): void {
    this.#nodeOwners = withRoom(this.#nodeOwners, this.#lists.children.length / FAN_OUT);
    this.#cellOwners = withRoom(this.#cellOwners, this.#lists.images.length);
    this.#count(capture, this.#lists.height, 0, 1);
  }

  remove(capture: number): void {
    this.#count(capture, this.#lists.height, 0, -1);
  }

  #count(node: number, level: number, prefix: number, step: 1 | -1): void {
    // Only a first owner or a last one changes what the set holds.
    const edge = step === 1 ? 1 : 0;
    if (node === EMPTY || (this.#nodeOwners[node] += step) !== edge) return;
    this.#totalBytes += step * NODE_BYTES;
    for (let i = 0; i < FAN_OUT; i++) {
      const child = this.#lists.children[node * FAN_OUT + i];
      if (level > 1) this.#count(child, level - 1, prefix * FAN_OUT + i, step);
      else if (child !== EMPTY && (this.#cellOwners[child] += step) === edge) {
        this.#countImage(prefix * FAN_OUT + i, this.#lists.images[child]!, step);
      }
    }
  }

  #countImage(index: number, image: Image, step: 1 | -1): void {
    const meter = this.#meters[index];
    this.#totalBytes += step * IMAGE_OVERHEAD_BYTES;
    this.#sum(index, -1);
    if (step === 1) meter.add(image);
    else meter.remove(image);
    this.#sum(index, 1);
  }

  #sum(index: number, sign: 1 | -1): void {
    if (!this.#isWatched[index]) return;
    this.#contentBytes += sign * this.#meters[index].contentBytes;
    this.#totalBytes += sign * this.#meters[index].totalBytes;
  }
}
