import { MemoryObject, StateMismatchError } from "@tickback/archdata";
import type { ImageBuilder, Shape, StorableImage } from "@tickback/archdata";
import { AREA_BYTES, LINE_BYTES, NUM_AREAS } from "./cell.js";

export const SHAPE: Shape = Object.freeze({
  kind: "objects",
  size: String(AREA_BYTES * NUM_AREAS),
  lineSize: LINE_BYTES,
  fill: "00",
  layout: Object.freeze({ version: 1 }),
});

export function checkShape(path: string, { kind, size, lineSize, fill, layout }: Shape): void {
  const describe = (...parts: unknown[]): string => JSON.stringify(parts);
  const stored = describe(size, lineSize, fill, layout);
  if (
    kind === SHAPE.kind &&
    stored === describe(SHAPE.size, LINE_BYTES, SHAPE.fill, SHAPE.layout)
  ) {
    return;
  }
  const other =
    kind === SHAPE.kind ? `of another version, ${stored},` : `of kind ${JSON.stringify(kind)}`;
  const message = `${path} is of kind "objects" here but ${other} in the checkpoint`;
  throw new StateMismatchError("SHAPE", message);
}

/** Holds the lines of all the stored images of one state, which share those that they can. */
export class LineSpace {
  readonly #memory = new MemoryObject(null, "objects", {
    size: AREA_BYTES * NUM_AREAS,
    blockSize: LINE_BYTES,
    fill: 0,
  });
  readonly #shape: Shape;

  constructor() {
    const empty = this.#memory.capture();
    this.#shape = empty.shape;
    this.release(empty);
  }

  build(base?: StorableImage): ImageBuilder {
    return this.#memory.rebuild(this.#shape, base);
  }

  /** The same lines, to be released separately. */
  share(lines: StorableImage): StorableImage {
    return this.build(lines).finish();
  }

  release(lines: StorableImage): void {
    this.#memory.release(lines);
  }
}
