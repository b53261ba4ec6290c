import { LineImageBuilder } from "../images/line-image-builder.js";
import type { LineImage } from "../images/line-image.js";
import type { Shape } from "../tree/state.js";
import type { Address } from "../values/address.js";
import { describeValue, StateMismatchError } from "../values/errors.js";
import type { LiveLines } from "./live-lines.js";

/** A copy of one line. */
export interface SavedLine {
  /** The line's number, from 0. */
  readonly index: Address;
  /** The whole line. */
  readonly bytes: Uint8Array;
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value;
}

/**
 * Saves and restores line by line. It keeps an image of what it last saved where Sparta keeps dirty
 * bits, so no checkpointer can hide a change from it, nor it from them.
 */
export class LineSaver {
  readonly #live: LiveLines;
  readonly #shape: Shape;
  #saved: LineImage | undefined;

  constructor(live: LiveLines, shape: Shape) {
    this.#live = live;
    this.#shape = shape;
  }

  save(all: boolean): SavedLine[] {
    const { geometry } = this.#live.arena;
    const image = this.#live.capture(this.#shape);
    try {
      // A line that has been freed is saved as fill, since a delta can only add.
      const lines = Array.from(image.lines(all ? undefined : this.#saved), (index) => {
        const bytes = new Uint8Array(geometry.lengthOf(index));
        image.read(geometry.startOf(index), bytes);
        return { index, bytes };
      });
      this.#markSaved();
      return lines;
    } finally {
      image.release();
    }
  }

  restore(lines: Iterable<SavedLine>, all: boolean): void {
    const { arena } = this.#live;
    if (!isIterable(lines)) {
      throw new StateMismatchError(
        "SHAPE",
        `${arena.path}: it restores a list of saved lines, not ${describeValue(lines)}`,
      );
    }
    const base = all ? undefined : this.#live.capture(this.#shape);
    const builder = new LineImageBuilder(arena, this.#shape, base);
    let image: LineImage | undefined;
    try {
      for (const line of lines) builder.setLine(line?.index, line?.bytes);
      image = builder.finish();
      this.#live.restore(image);
      this.#markSaved();
    } finally {
      builder.abort();
      base?.release();
      image?.release();
    }
  }

  #markSaved(): void {
    this.#saved?.release();
    this.#saved = this.#live.capture(this.#shape);
  }
}
