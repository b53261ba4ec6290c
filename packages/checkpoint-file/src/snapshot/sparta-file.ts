import { addAddress, ArchData, checkOptions, StateMismatchError } from "@tickback/archdata";
import type { Address, StorableImage, TreeNode } from "@tickback/archdata";
import { StateSet } from "@tickback/checkpoint-core";
import { StorageError } from "@tickback/checkpoint-storage";
import { fileFailure } from "../file-system/file-failure.js";
import { readExactly, writeAll } from "../file-system/file-io.js";
import { inTurn, readingFile, replaceFile } from "../file-system/file-replacement.js";
import type { FileSystem, OpenFile } from "../file-system/file-system.js";
import { checkPath, toPath } from "../file-system/given-path.js";
import { type DirectorySyncOptions, fileSystemOf } from "../file-system/options.js";

/** Where a Sparta file is. */
export interface SpartaFileOptions extends DirectorySyncOptions {
  /** The file system to use in place of the real one. */
  readonly fs?: FileSystem;
}

const LINE = 0x4c;
const END = 0x45;
/** The tag and the index. */
const HEAD_BYTES = 9;
const CHUNK_BYTES = 1 << 20;

/**
 * Sparta writes lines in the order that it allocated them, which an ArchData does not record. The
 * order of the last import is kept here, so that an export gives the same bytes.
 */
const importedOrder = new WeakMap<ArchData, BigUint64Array>();

/** The image's lines: those in `order` first, then the rest ascending. */
function* linesInOrder(
  image: StorableImage,
  order: BigUint64Array = new BigUint64Array(),
): Generator<Address> {
  for (const line of order) if (image.hasLine(line)) yield line;
  const given = order.toSorted();
  let at = 0;
  for (const line of image.lines()) {
    while (at < given.length && given[at] < line) at++;
    if (at === given.length || given[at] > line) yield line;
  }
}

function archDataOf(set: StateSet, path: string): ArchData[] {
  const others = set.states.filter((state) => !(state instanceof ArchData));
  if (others.length === 0) return set.states as ArchData[];
  throw new StorageError(
    "NOT_STORABLE",
    `${path}: Sparta's format holds only ArchData, so not ${others.map((state) => state.path).join(", ")}; use a snapshot file`,
  );
}

/** Sparta stores the last line at full length too. With a line size of 0, the line is the whole. */
function storedLength(data: ArchData): number {
  return data.lineSize || Number(data.size);
}

/** The bytes of a line that lie within the state: 0 if there is no such line. */
function lengthsOf(data: ArchData): (line: Address) => number {
  const stored = storedLength(data);
  if (stored === 0) return () => 0;
  const numFull = addAddress(BigInt(data.size) / BigInt(stored), 0);
  const rest = Number(BigInt(data.size) % BigInt(stored));
  return (line) => (line < numFull ? stored : line > numFull ? 0 : rest);
}

/** Reads forward through a file, a chunk at a time. */
class Cursor {
  readonly file: OpenFile;
  readonly size: number;
  position = 0;
  #chunk = Buffer.alloc(0);
  #start = 0;
  #end = 0;

  constructor(file: OpenFile, size: number) {
    this.file = file;
    this.size = size;
  }

  /** The next bytes if they are at hand. They last until the next `fetch`. */
  peek(length: number): Buffer | undefined {
    const at = this.position - this.#start;
    return this.position + length <= this.#end ? this.#chunk.subarray(at, at + length) : undefined;
  }

  /** The next bytes, which the file must have. */
  async fetch(length: number): Promise<Buffer> {
    const wanted = Math.min(Math.max(length, CHUNK_BYTES), this.size - this.position);
    if (this.#chunk.length < wanted) this.#chunk = Buffer.alloc(wanted);
    if (!(await readExactly(this.file, this.#chunk.subarray(0, wanted), this.position))) {
      throw new Error("it was cut short while being read");
    }
    this.#start = this.position;
    this.#end = this.position + wanted;
    return this.#chunk.subarray(0, length);
  }
}

function damage(path: string, at: number, problem: string): StorageError {
  return new StorageError(
    "DAMAGED",
    `${path}, byte ${at}: ${problem}. It is damaged, or was saved from other state; nothing was loaded`,
  );
}

/** Reads one ArchData's records and its end mark. */
async function readImage(
  cursor: Cursor,
  data: ArchData,
  path: string,
): Promise<{ image: StorableImage; order: BigUint64Array }> {
  const present = data.capture();
  const builder = data.rebuild(present.shape);
  data.release(present);
  const stored = storedLength(data);
  const lengthOf = lengthsOf(data);
  const lines: bigint[] = [];
  try {
    for (;;) {
      const at = cursor.position;
      if (at === cursor.size) throw damage(path, at, `it ends before ${data.path} does`);
      const [tag] = cursor.peek(1) ?? (await cursor.fetch(1));
      if (tag === END) break;
      if (tag !== LINE) {
        throw damage(path, at, `0x${tag.toString(16)} stands where ${data.path} needs L or E`);
      }
      if (at + HEAD_BYTES + stored > cursor.size) {
        throw damage(path, at, `it ends within a ${stored}-byte line of ${data.path}`);
      }
      const line = (cursor.peek(HEAD_BYTES) ?? (await cursor.fetch(HEAD_BYTES))).readBigUInt64LE(1);
      const length = lengthOf(line);
      if (length === 0) {
        throw new StateMismatchError(
          "SHAPE",
          `${path}, byte ${at}: line ${line} lies beyond the ${data.size} bytes of ${data.path}; nothing was loaded`,
        );
      }
      cursor.position += HEAD_BYTES;
      builder.setLine(line, cursor.peek(length) ?? (await cursor.fetch(length)));
      cursor.position += stored;
      lines.push(line);
    }
    cursor.position++;
    const order = BigUint64Array.from(lines);
    const twice = order.toSorted().find((line, at, sorted) => line === sorted[at + 1]);
    if (twice === undefined) return { image: builder.finish(), order };
    throw damage(path, cursor.position - 1, `it has given line ${twice} of ${data.path} twice`);
  } finally {
    builder.abort();
  }
}

async function writeImages(
  file: OpenFile,
  states: readonly ArchData[],
  images: readonly StorableImage[],
  orders: readonly (BigUint64Array | undefined)[],
): Promise<void> {
  let chunk = Buffer.alloc(CHUNK_BYTES);
  let used = 0;
  let position = 0;
  const makeRoom = async (length: number): Promise<void> => {
    await writeAll(file, chunk.subarray(0, used), position);
    position += used;
    used = 0;
    if (chunk.length < length) chunk = Buffer.alloc(length);
  };
  for (const [index, data] of states.entries()) {
    const stored = storedLength(data);
    for (const line of linesInOrder(images[index], orders[index])) {
      if (used + HEAD_BYTES + stored > chunk.length) await makeRoom(HEAD_BYTES + stored);
      chunk[used] = LINE;
      used = chunk.writeBigUInt64LE(BigInt(line), used + 1);
      const length = images[index].copyLine(line, chunk, used);
      if (length < stored) {
        const padding = chunk.subarray(used + length, used + stored);
        ArchData.fillValue(padding, data.fill, data.fillSize, length);
      }
      used += stored;
    }
    if (used === chunk.length) await makeRoom(1);
    chunk[used++] = END;
  }
  await makeRoom(0);
}

/**
 * Loads a file of Sparta's `PersistentFastCheckpointer`, all of it or nothing. The format has no
 * names and no checksum: the ArchData must be in Sparta's order, and changed data goes unnoticed.
 */
export async function importSpartaFile(
  path: string | URL,
  roots: TreeNode | readonly TreeNode[],
  options: SpartaFileOptions = {},
): Promise<void> {
  path = toPath(path);
  const target = checkPath(path);
  checkOptions(options, ["fs", "directorySync"], path);
  const fs = fileSystemOf(options, path);
  const set = new StateSet(roots);
  const states = archDataOf(set, path);
  const images: StorableImage[] = [];
  const orders: BigUint64Array[] = [];
  const read = async (file: OpenFile): Promise<void> => {
    const cursor = new Cursor(file, await file.size());
    for (const data of states) {
      const { image, order } = await readImage(cursor, data, path);
      images.push(image);
      orders.push(order);
    }
    if (cursor.position === cursor.size) return;
    throw damage(path, cursor.position, `it goes on after the last of ${states.length} ArchData`);
  };
  try {
    await inTurn(fs, target, () => readingFile(fs, target, read)).catch((cause: unknown) => {
      throw cause instanceof StateMismatchError
        ? cause
        : fileFailure(cause, `cannot import ${path}`);
    });
    set.load(images, {
      onCommit: () => states.forEach((data, index) => importedOrder.set(data, orders[index])),
    });
  } finally {
    set.release(images);
  }
}

/** Captures the state at the call, and replaces `path` atomically with a file that Sparta can load. */
export async function exportSpartaFile(
  path: string | URL,
  roots: TreeNode | readonly TreeNode[],
  options: SpartaFileOptions = {},
): Promise<void> {
  path = toPath(path);
  const target = checkPath(path);
  checkOptions(options, ["fs", "directorySync"], path);
  const fs = fileSystemOf(options, path);
  const set = new StateSet(roots);
  const states = archDataOf(set, path);
  const orders = states.map((data) => importedOrder.get(data));
  const images = set.capture() as StorableImage[];
  try {
    await inTurn(fs, target, () =>
      replaceFile(fs, target, (file) => writeImages(file, states, images, orders)),
    );
  } catch (cause) {
    throw fileFailure(cause, `cannot export ${path}`);
  } finally {
    set.release(images);
  }
}
