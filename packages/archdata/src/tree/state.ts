import type { Address } from "../values/address.js";

/** What a piece of state held at one moment. It never changes. */
export interface Image {
  /** Bytes of content, counting those that it shares with other images. */
  readonly byteSize: number;
  /** Copies the bytes at `offset`, for state that is made of bytes. Dumps and traces use it. */
  read?(offset: Address, into: Uint8Array): void;
}

/** A run of bytes within one piece of state. */
export interface ByteRange {
  /** Where it starts, from the start of the state. */
  readonly offset: Address;
  /** Its length in bytes. */
  readonly size: number;
}

/** A difference within state that is made of objects. Its offset counts from `property`. */
export interface PropertyRange extends ByteRange {
  /** The way from the state to the value, such as `[1].tcnt`. */
  readonly property: string;
  /** From `findMissedChanges`: these bytes of a buffer changed, and its `changes` did not say so. */
  readonly isUnreported?: true;
}

/** A piece of state, as checkpointers see it. `TreeNode.attach` puts one in a tree. */
export interface State<I extends Image = Image> {
  /** The owner's location, a dot and a name. */
  readonly path: string;
  /** An image of the state as it is now. The caller releases it once. */
  capture(): I;
  /**
   * Offered by state whose `restore` can change more than `capture` sees: an image of all that
   * restoring `image` would change. A load keeps it to go back to, and only restores or releases it.
   */
  captureUndo?(image: I): I;
  /** Makes the state what it was when `image` was captured. The image stays usable. */
  restore(image: I): void;
  /**
   * Offered by state that can do both in one pass: restores `image`, and gives what `captureUndo`
   * or `capture` would have given first. If it throws, it has changed nothing.
   */
  restoreWithUndo?(image: I): I;
  /**
   * Offered by state that can tell when it changes, so that a checkpointer may skip it until then.
   * `true` says that the state is exactly at `image`, and will call `listener` once, as soon as it
   * may no longer be. `false` promises nothing. A listener that waits already is not added again.
   * Neither this method nor a listener may throw or change any state.
   */
  watchImage?(image: I, listener: () => void): boolean;
  /** Offered with `watchImage`: forgets `listener` if it still waits. It must not throw. */
  unwatchImage?(listener: () => void): void;
  /** Offered by state that watches less than everything for speed: what it has missed so far. */
  findMissedChanges?(): PropertyRange[];
  /** The bytes that differ, ascending, with neighbours joined. Empty if the content is the same. */
  compare(a: I, b: I): ByteRange[];
  /**
   * Offered by state in which an offset alone means little: diffs then use it instead of `compare`.
   * Given the `origin` of two runs, objects made since then are compared by content, not identity.
   */
  compareProperties?(a: I, b: I, origin?: I): PropertyRange[];
  /**
   * Offered by state that has names for its bytes: rows of text for an annotated dump. Given a
   * `base`, they cover only what has changed since.
   */
  describeImage?(image: I, base?: I): string[];
  /** Frees what only `image` holds. */
  release(image: I): void;
  /** Offered by state whose images share memory. Without it, their `byteSize`s are added up. */
  createMeter?(): ImageMeter<I>;
  /** Called once, when the tree is finalized. */
  finalize?(): void;
}

/** Measures a changing set of images, and counts what they share once. */
export interface ImageMeter<I extends Image = Image> {
  /** Costs what `image` does not share with the set. */
  add(image: I): void;
  /** Call it before `image` is released. */
  remove(image: I): void;
  /** Bytes of lines. */
  readonly contentBytes: number;
  /** Bytes of lines and of their index. */
  readonly totalBytes: number;
}

/** A value that survives `JSON.stringify`. */
export type Json =
  null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** All that a store knows about an image besides its lines. It is plain JSON. */
export interface Shape {
  /** What made the image, such as `"archdata"`. */
  readonly kind: string;
  /** The length in bytes, in decimal, because 2^64 is no JSON number. */
  readonly size: string;
  /** Line `n` starts at `n * lineSize`. Only the last line can be shorter. */
  readonly lineSize: number;
  /** The bytes, in hexadecimal, that repeat from offset 0 wherever the image has no line. */
  readonly fill: string;
  /** Whatever else must agree for the bytes to mean the same. */
  readonly layout?: Json;
}

/** An image whose content is numbered lines of bytes. */
export interface StorableImage extends Image {
  /** What a store must keep to make sense of the lines. */
  readonly shape: Shape;
  /** The most bytes that `rebuild` would count against `maxBytes`, so that a save can refuse them. */
  readonly rebuiltBytes?: number;
  /** Copies the bytes at `offset`, across lines if need be, with the fill where it has no line. */
  read(offset: Address, into: Uint8Array): void;
  /**
   * The numbers of the lines that it holds, ascending. Given another image of the same state, only
   * those that may differ, which includes the lines that `base` alone holds. It is lazy, so keep
   * both images until it ends.
   */
  lines(base?: this): Iterable<Address>;
  /** Whether it holds a line. One that it does not hold reads as the fill. */
  hasLine(line: Address): boolean;
  /** Copies a line to `into` at `at`, and gives its length: 0 if the image does not hold it. */
  copyLine(line: Address, into: Uint8Array, at: number): number;
}

/** Makes an image out of stored lines, without touching the live state. */
export interface ImageBuilder<I extends StorableImage = StorableImage> {
  /** Copies `bytes`, which is the whole line. Lines may come in any order. */
  setLine(line: Address, bytes: Uint8Array): void;
  /** Takes a line out, so that it reads as the fill. */
  removeLine(line: Address): void;
  /** Ends the building. The caller releases the image. */
  finish(): I;
  /** Frees the lines set so far. Does nothing after `finish`. */
  abort(): void;
  /** After `finish`: whether a migration applied, so that the image is not what the lines held. */
  readonly isMigrated?: boolean;
  /**
   * Offered by state that can tell only from the lines whether they fit, and whose `finish` then
   * throws the `StateMismatchError`. It gives what the lines hold, as plain data for a migration.
   */
  readValue?(): unknown;
}

/** What a load does about a part of a state that has changed since the checkpoint was saved. */
export type PartMigration =
  | "add"
  | "drop"
  | {
      /** The older path of the part, within the same state. */
      readonly from?: string;
      /** Writes the live part. `readValue` gives the stored one as plain data. */
      readonly convert?: (readValue: () => unknown) => void;
    };

/** What a load tells a state besides the stored shape. */
export interface RebuildOptions {
  /** For state that has parts, by the path from the state to a part, such as `.cpu.pc`. */
  readonly migrations?: ReadonlyMap<string, PartMigration>;
  /** The most memory that stored lines may ask for without holding the bytes themselves. */
  readonly maxBytes?: number;
}

/** State that can outlive the process. */
export interface StorableState<I extends StorableImage = StorableImage> extends State<I> {
  /**
   * Starts an image of a stored `shape`, with the lines of `base` or with none. Throws a
   * `StateMismatchError` that gives both shapes if this state cannot take it.
   */
  rebuild(shape: Shape, base?: I, options?: RebuildOptions): ImageBuilder<I>;
}

/** Whether a piece of state can be stored. */
export function isStorable(state: State): state is StorableState {
  return typeof (state as Partial<StorableState>).rebuild === "function";
}
