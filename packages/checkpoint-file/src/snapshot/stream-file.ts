import { describeValue } from "@tickback/archdata";
import { StorageError } from "@tickback/checkpoint-storage";
import type { ByteSink, ByteSource } from "@tickback/serialization";
import { errnoOf, fileFailure } from "../file-system/file-failure.js";
import type { OpenFile } from "../file-system/file-system.js";

// Streams in the form of an open file, so that a container is written and read by the same code.

/** The most that a sink is given at once, and the unit in which a source is kept. */
const CHUNK_BYTES = 2 ** 18;
/** How zlib says that its input is cut short or wrong. */
const BAD_COMPRESSED_DATA = new Set<string | undefined>(["Z_BUF_ERROR", "Z_DATA_ERROR"]);

/** A stream that is held for one save. */
interface HeldSink {
  /** Resolves when the stream has taken the chunk. Calls do not overlap. */
  write(chunk: Uint8Array): Promise<void>;
  release(): void;
}

const heldSinks = new WeakSet<ByteSink>();

const done = (): Promise<void> => Promise.resolve();

function badStream(reason: string): StorageError {
  return new StorageError("BAD_ARGUMENT", reason);
}

function holdWeb(stream: WritableStream<Uint8Array>): HeldSink {
  const writer = stream.getWriter();
  return { write: (chunk) => writer.write(chunk), release: () => writer.releaseLock() };
}

/** It listens between writes too: a file stream fails to open before it is given a byte. */
function holdNode(stream: Exclude<ByteSink, WritableStream>): HeldSink {
  let failure: Error | undefined;
  let rejectWrite: ((error: Error) => void) | undefined;
  const fail = (error?: unknown): void => {
    failure ??= error instanceof Error ? error : new Error("it was closed");
    rejectWrite?.(failure);
  };
  stream.once("error", fail);
  stream.once("close", fail);
  return {
    write: (chunk) =>
      new Promise((resolve, reject) => {
        rejectWrite = reject;
        if (failure) reject(failure);
        else stream.write(chunk, (error) => (error ? fail(error) : resolve()));
      }),
    release: () => {
      // After a failure the listener stays: the event comes later, and unheard it ends the process.
      if (!failure) stream.off("error", fail);
      stream.off("close", fail);
    },
  };
}

/** Gives `use` a file that can only be appended to. Once a write has failed, all later ones do. */
export async function writingStream(
  stream: ByteSink,
  use: (file: OpenFile) => Promise<unknown>,
): Promise<void> {
  const isSink =
    typeof stream === "object" &&
    stream !== null &&
    ("getWriter" in stream || ("write" in stream && "once" in stream));
  if (!isSink) throw badStream(`${describeValue(stream)} is not a writable stream`);
  if (heldSinks.has(stream) || ("getWriter" in stream && stream.locked)) {
    throw badStream("the stream has another writer");
  }
  const sink = "getWriter" in stream ? holdWeb(stream) : holdNode(stream);
  const send = async (bytes: Uint8Array): Promise<number> => {
    try {
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
        // A stream may keep a chunk after taking it, and the caller reuses its bytes.
        await sink.write(new Uint8Array(bytes.subarray(at, at + CHUNK_BYTES)));
      }
      return bytes.length;
    } catch (cause) {
      throw fileFailure(cause, "the stream failed");
    }
  };
  let size = 0;
  let lastWrite = Promise.resolve(0);
  heldSinks.add(stream);
  try {
    await use({
      write: (bytes, position) => {
        if (position !== size) return Promise.reject(new Error("a stream is written in order"));
        size += bytes.length;
        return (lastWrite = lastWrite.then(() => send(bytes)));
      },
      read: () => Promise.reject(new Error("a stream cannot be read back")),
      size: () => Promise.resolve(size),
      sync: done,
      close: done,
    });
  } finally {
    // The stream's own failure replaces whatever `use` made of it.
    await lastWrite.finally(() => {
      heldSinks.delete(stream);
      sink.release();
    });
  }
}

function sourceFailure(cause: unknown): StorageError {
  // A web stream may wrap zlib's error.
  const errors = [cause, (cause as Error | undefined)?.cause];
  const zlibError = errors.find((error) => BAD_COMPRESSED_DATA.has(errnoOf(error)));
  if (!(zlibError instanceof Error)) return fileFailure(cause, "the stream failed");
  return new StorageError("DAMAGED", `the stream is damaged: ${zlibError.message}`, { cause });
}

/** Reads a stream to its end, into a read-only file in memory. A failure cancels the stream. */
export async function gatherFile(stream: ByteSource, maxBytes: number): Promise<OpenFile> {
  const isSource =
    typeof stream === "object" &&
    stream !== null &&
    (Symbol.asyncIterator in stream || Symbol.iterator in stream);
  if (!isSource) throw badStream(`${describeValue(stream)} is not a readable stream`);
  const blocks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of stream as AsyncIterable<unknown>) {
      if (!ArrayBuffer.isView(chunk)) {
        throw badStream(`the stream gave ${describeValue(chunk)}; each chunk must be a Uint8Array`);
      }
      if (size + chunk.byteLength > maxBytes) {
        const message = `the stream is longer than the ${maxBytes} bytes that maxStreamBytes allows`;
        throw new StorageError("LIMIT", message);
      }
      // The bytes are copied, because a source may reuse its chunk.
      let rest = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
      while (rest.length > 0) {
        const offset = size % CHUNK_BYTES;
        if (offset === 0) blocks.push(new Uint8Array(CHUNK_BYTES));
        const piece = rest.subarray(0, CHUNK_BYTES - offset);
        blocks[blocks.length - 1].set(piece, offset);
        size += piece.length;
        rest = rest.subarray(piece.length);
      }
    }
  } catch (cause) {
    throw sourceFailure(cause);
  }
  return {
    read: (into, position) => {
      if (position >= size) return Promise.resolve(0);
      const offset = position % CHUNK_BYTES;
      const end = offset + Math.min(into.length, size - position);
      const piece = blocks[Math.floor(position / CHUNK_BYTES)].subarray(offset, end);
      into.set(piece);
      return Promise.resolve(piece.length);
    },
    write: () => Promise.reject(new Error("a stream that was read cannot be written")),
    size: () => Promise.resolve(size),
    sync: done,
    close: done,
  };
}
