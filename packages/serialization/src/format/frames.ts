import { checkSeal } from "./envelope.js";
import { checkLimit, type SerializerLimits } from "../limits.js";
import { describe, SerializationError, wrapFailure } from "../serialization-error.js";
import { SerializedCheckpoint } from "./serialized-checkpoint.js";
import { bytesOf } from "../values/views.js";

/** The part of Node's `Writable` that writing needs. */
export interface NodeWritable {
  /** Queues a chunk, and calls `done` once it is written or has failed. */
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
  /** Listens for the next such event. */
  once(event: "error" | "close", listener: (error?: Error) => void): unknown;
  /** Stops listening. */
  off(event: "error" | "close", listener: (error?: Error) => void): unknown;
}

/** A Node or web stream that takes bytes. */
export type ByteSink = NodeWritable | WritableStream<Uint8Array>;
/** A Node or web stream of bytes, or any other series of chunks. */
export type ByteSource =
  ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const PREFIX_BYTES = 8;
/** A length prefix is only a claim, so room beyond this is made as the bytes arrive. */
const FIRST_ROOM_BYTES = 64 * 1024;

/** The last write to each stream. Writes take turns, so that frames never interleave. */
const lastWrites = new WeakMap<ByteSink, Promise<unknown>>();

/** One pair of listeners for all the writes in flight on a Node stream. */
interface Watch {
  readonly rejects: Set<(error: Error) => void>;
  stop(): void;
}
const watches = new WeakMap<NodeWritable, Watch>();

export async function writeFrame(stream: ByteSink, bytes: Uint8Array): Promise<void> {
  if (typeof stream !== "object" || !stream || !("getWriter" in stream || "once" in stream)) {
    throw new SerializationError("BAD_ARGUMENT", `${describe(stream)} is not a writable stream`);
  }
  const prefix = new Uint8Array(PREFIX_BYTES);
  new DataView(prefix.buffer).setBigUint64(0, BigInt(bytes.length), true);
  const write = (): Promise<void> =>
    "getWriter" in stream ? writeToWeb(stream, prefix, bytes) : writeToNode(stream, prefix, bytes);
  // A Node stream keeps order itself, and its owner may end it right after this call.
  const turn = "getWriter" in stream ? (lastWrites.get(stream)?.then(write) ?? write()) : write();
  lastWrites.set(stream, Promise.allSettled([turn]));
  try {
    await turn;
  } catch (cause) {
    throw wrapFailure("STREAM_FAILED", `writing a checkpoint of ${bytes.length} bytes`, cause);
  }
}

async function writeToWeb(
  stream: WritableStream<Uint8Array>,
  prefix: Uint8Array,
  bytes: Uint8Array,
): Promise<void> {
  const writer = stream.getWriter();
  try {
    await writer.write(prefix);
    // A web stream may take the chunk's buffer for its own.
    await writer.write(bytes.slice());
  } finally {
    writer.releaseLock();
  }
}

function writeToNode(stream: NodeWritable, prefix: Uint8Array, bytes: Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    const watch = watches.get(stream) ?? startWatch(stream);
    watch.rejects.add(reject);
    stream.write(prefix, (error) => error && reject(error));
    stream.write(bytes, (error) => {
      // After a failure the watch stays: the event comes later, and unheard it ends the process.
      if (error) return reject(error);
      watch.rejects.delete(reject);
      if (watch.rejects.size === 0) watch.stop();
      resolve();
    });
  });
}

function startWatch(stream: NodeWritable): Watch {
  const rejects = new Set<(error: Error) => void>();
  const fail = (error?: unknown): void => {
    const reason = error instanceof Error ? error : new Error("the stream was closed");
    for (const reject of rejects) reject(reason);
  };
  const stop = (): void => {
    stream.off("error", fail);
    stream.off("close", fail);
    watches.delete(stream);
  };
  stream.once("error", fail);
  stream.once("close", fail);
  const watch = { rejects, stop };
  watches.set(stream, watch);
  return watch;
}

export async function* readFrames(
  stream: ByteSource,
  limits: SerializerLimits,
): AsyncGenerator<SerializedCheckpoint, void, undefined> {
  let room = new Uint8Array(PREFIX_BYTES);
  let [filled, wanted, isPrefix, count] = [0, PREFIX_BYTES, true, 0];
  for await (const chunk of chunksOf(stream)) {
    if (!ArrayBuffer.isView(chunk)) {
      const message = `the stream gave ${describe(chunk)}, not bytes; it must have no encoding`;
      throw new SerializationError("BAD_ARGUMENT", message);
    }
    let rest = bytesOf(chunk);
    while (rest.length > 0 || filled === wanted) {
      const piece = rest.subarray(0, wanted - filled);
      rest = rest.subarray(piece.length);
      if (filled + piece.length > room.length) {
        const larger = new Uint8Array(Math.min(wanted, 4 * (filled + piece.length)));
        larger.set(room);
        room = larger;
      }
      room.set(piece, filled);
      filled += piece.length;
      if (filled < wanted) break;
      if (isPrefix) {
        const length = new DataView(room.buffer).getBigUint64(0, true);
        checkLimit(limits, "maxBytes", length);
        wanted = Number(length);
      } else {
        checkSeal(room);
        yield new SerializedCheckpoint().adopt(room);
        wanted = PREFIX_BYTES;
        count++;
      }
      room = new Uint8Array(Math.min(wanted, FIRST_ROOM_BYTES));
      filled = 0;
      isPrefix = !isPrefix;
    }
  }
  if (filled > 0 || !isPrefix) {
    const part = `${isPrefix ? "the length of " : ""}checkpoint ${count + 1}`;
    const message = `the stream ended after ${filled} of the ${wanted} bytes of ${part}`;
    throw new SerializationError("TRUNCATED", message);
  }
}

async function* chunksOf(stream: ByteSource): AsyncGenerator<unknown> {
  if (typeof stream !== "object" || stream === null) {
    throw new SerializationError("BAD_ARGUMENT", `${describe(stream)} is not a readable stream`);
  }
  try {
    if (!("getReader" in stream)) {
      yield* stream;
      return;
    }
    // Not every browser can iterate a stream.
    const reader = stream.getReader();
    try {
      for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value;
    } finally {
      await Promise.allSettled([reader.cancel()]);
      reader.releaseLock();
    }
  } catch (cause) {
    throw wrapFailure("STREAM_FAILED", "reading checkpoints", cause);
  }
}
