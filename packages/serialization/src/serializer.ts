import { checkOptionKeys } from "@tickback/checks";
import { Decoder } from "./codec/decoder.js";
import { encode } from "./codec/encoder.js";
import { checkSeal } from "./format/envelope.js";
import { readFrames, writeFrame, type ByteSink, type ByteSource } from "./format/frames.js";
import { restoreInPlace } from "./codec/in-place.js";
import { ClassTable, type ClassDefinition, type ClassOf } from "./values/known-class.js";
import { checkLimit, resolveLimits, type SerializerLimits } from "./limits.js";
import { badOption } from "./serialization-error.js";
import { requireCheckpoint, SerializedCheckpoint } from "./format/serialized-checkpoint.js";
import { bytesOf } from "./values/views.js";

/** The settings of a Serializer. */
export interface SerializerOptions {
  /** The classes whose instances come back as themselves. */
  readonly classes?: Iterable<ClassOf | ClassDefinition>;
  /** Changes to the default limits. */
  readonly limits?: Partial<SerializerLimits>;
}

/** Turns values into checkpoints and back. A call that fails changes nothing. */
export class Serializer {
  /** The limits in force. */
  readonly limits: SerializerLimits;
  readonly #classes: ClassTable;

  constructor(options: SerializerOptions = {}) {
    checkOptionKeys(options, ["classes", "limits"], "Serializer", badOption);
    const { classes = [], limits } = options;
    this.limits = Object.freeze(resolveLimits(limits));
    this.#classes = new ClassTable(classes);
  }

  /** Saves the values. Those that are promises are awaited; the rest are captured at the call. */
  saveCheckpoint(...values: unknown[]): Promise<SerializedCheckpoint> {
    return this.#whenSettled(values, (all) => this.#save(new SerializedCheckpoint(), all));
  }

  /** Saves the values now. A promise among them is refused. */
  saveCheckpointSync(...values: unknown[]): SerializedCheckpoint {
    return this.#save(new SerializedCheckpoint(), values);
  }

  /** As `saveCheckpoint`, but replaces the content of `checkpoint`, reusing its memory if it can. */
  async saveCheckpointInto(
    checkpoint: SerializedCheckpoint,
    ...values: unknown[]
  ): Promise<SerializedCheckpoint> {
    requireCheckpoint(checkpoint);
    return this.#whenSettled(values, (all) => this.#save(checkpoint, all));
  }

  /** As `saveCheckpointInto`, but now. */
  saveCheckpointIntoSync(
    checkpoint: SerializedCheckpoint,
    ...values: unknown[]
  ): SerializedCheckpoint {
    return this.#save(requireCheckpoint(checkpoint), values);
  }

  /** Gives a blank checkpoint of exactly the size that the values need, to save into later. */
  prepareCheckpoint(...values: unknown[]): Promise<SerializedCheckpoint> {
    return this.#whenSettled(values, (all) => this.#prepare(new SerializedCheckpoint(), all));
  }

  /** As `prepareCheckpoint`, but blanks and resizes `checkpoint`. */
  async prepareCheckpointInto(
    checkpoint: SerializedCheckpoint,
    ...values: unknown[]
  ): Promise<SerializedCheckpoint> {
    requireCheckpoint(checkpoint);
    return this.#whenSettled(values, (all) => this.#prepare(checkpoint, all));
  }

  /** Gives fresh copies of the saved values, from a checkpoint or straight from its bytes. */
  restoreCheckpoint(checkpoint: SerializedCheckpoint | Uint8Array): unknown[] {
    const decoder = new Decoder(this.#checkedBytes(checkpoint), this.#classes, this.limits);
    const values = decoder.run();
    for (const { known, instance, saved } of decoder.pending) {
      known.restore(instance, saved.state, saved.version);
    }
    return values;
  }

  /**
   * Fills one container for each saved value, all or none, and gives the values. Pass `undefined`
   * for a value that has no container, such as a number, and take it from the result.
   */
  restoreCheckpointInto(
    checkpoint: SerializedCheckpoint | Uint8Array,
    ...targets: (object | undefined)[]
  ): unknown[] {
    return restoreInPlace(this.#checkedBytes(checkpoint), targets, this.#classes, this.limits);
  }

  /** Writes an 8-byte little-endian length and the bytes. Resolves when the stream took both. */
  async writeCheckpoint(stream: ByteSink, checkpoint: SerializedCheckpoint): Promise<void> {
    checkLimit(this.limits, "maxBytes", requireCheckpoint(checkpoint).peek().length);
    return writeFrame(stream, checkpoint.bytes);
  }

  /** Yields each checkpoint in the stream, checksum verified. Leaving early cancels the stream. */
  readCheckpoints(stream: ByteSource): AsyncGenerator<SerializedCheckpoint, void, undefined> {
    return readFrames(stream, this.limits);
  }

  #save(checkpoint: SerializedCheckpoint, values: unknown[]): SerializedCheckpoint {
    const writer = encode(values, this.#classes, this.limits);
    const bytes = checkpoint.room(writer.finish());
    writer.copyTo(bytes);
    return checkpoint.adopt(bytes);
  }

  #prepare(checkpoint: SerializedCheckpoint, values: unknown[]): SerializedCheckpoint {
    const size = encode(values, this.#classes, this.limits).finish();
    return checkpoint.adopt(checkpoint.room(size).fill(0), true);
  }

  async #whenSettled<T>(values: unknown[], use: (values: unknown[]) => T): Promise<T> {
    const isAwaited = values.map(isThenable);
    if (!isAwaited.includes(true)) return use(values);
    const settled = Promise.all(values.map((value, at) => (isAwaited[at] ? value : undefined)));
    // If the capture throws, nobody awaits this, and its rejection must not end the process.
    settled.catch(() => undefined);
    const present = values.map((value, at) => (isAwaited[at] ? undefined : value));
    const captured = this.#save(new SerializedCheckpoint(), present).peek();
    const results = await settled;
    const copies = new Decoder(captured, undefined, this.limits).run();
    return use(copies.map((copy, at) => (isAwaited[at] ? results[at] : copy)));
  }

  #checkedBytes(source: SerializedCheckpoint | Uint8Array): Uint8Array {
    const bytes = ArrayBuffer.isView(source) ? bytesOf(source) : requireCheckpoint(source).peek();
    checkLimit(this.limits, "maxBytes", bytes.length);
    checkSeal(bytes);
    return bytes;
  }
}

function isThenable(value: unknown): boolean {
  return typeof (value as { then?: unknown } | null | undefined)?.then === "function";
}
