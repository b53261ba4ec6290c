import { closeSync, openSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { StorageError } from "@tickback/checkpoint-storage";
import { errnoOf } from "../file-system/file-failure.js";
import type { FileSystemSync, OpenFileSync } from "../file-system/file-system.js";
import { temporaryName } from "../file-system/file-replacement.js";
import { releaseTag, takeTag } from "../file-system/writer-tag.js";

const LENGTH = 8;
/** A multiple of every sector size, as a direct read must be. */
const DIRECT_BLOCK = 65536;
const MMAP_MODULE = "@riaskov/mmap-io";

/** What is used of @riaskov/mmap-io. */
interface Mmap {
  readonly PROT_READ: number;
  readonly PROT_WRITE: number;
  readonly MAP_SHARED: number;
  map(size: number, protection: number, flags: number, descriptor: number): Uint8Array;
  sync(mapping: Uint8Array, isBlocking: boolean): void;
}

/** One way to move the 8 bytes of an open file. */
export interface PositionAccess {
  read(): bigint;
  /** Writes and syncs. */
  store(position: bigint): void;
}

// All use is synchronous, so one buffer serves every file. The ninth byte shows a file too long.
const scratch = Buffer.alloc(LENGTH + 1);
const encoded = scratch.subarray(0, LENGTH);
let alignedBlock: Buffer | undefined;

function checkLength(length: number, file: OpenFileSync, path: string): void {
  if (length === LENGTH) return;
  throw new StorageError(
    length < LENGTH ? "DAMAGED" : "WRONG_FORMAT",
    `${path} is ${file.size()} bytes long; a file checkpoint has exactly 8. It was left as it is`,
  );
}

function writePosition(file: OpenFileSync, position: bigint): void {
  encoded.writeBigInt64LE(position);
  for (let at = file.write(encoded, 0); at < LENGTH;) {
    const written = file.write(encoded.subarray(at), at);
    if (written === 0) throw new Error("the file takes no more bytes");
    at += written;
  }
}

/** Closes a file whose bytes are synced or given up, so that a failure to close loses nothing. */
export function closeQuietly(file: OpenFileSync): void {
  try {
    file.close();
  } catch {
    // The descriptor is gone either way.
  }
}

/** Makes the file unless another process does so first. Its name never leads to a short file. */
export function createPositionFile(fs: FileSystemSync, path: string, position: bigint): void {
  const tag = takeTag();
  // Nothing else runs in this thread until the file is gone.
  releaseTag(tag);
  const temporary = join(dirname(path), temporaryName(basename(path), tag));
  const file = fs.openSync(temporary, "wx+");
  try {
    writePosition(file, position);
    file.sync();
    // Unlike a rename, a link cannot replace the file of a creator who won the race.
    fs.linkSync(temporary, path);
  } catch (error) {
    if (errnoOf(error) !== "EEXIST") throw error;
  } finally {
    closeQuietly(file);
    fs.unlinkSync(temporary);
  }
}

/**
 * Also serves to check the length before a store. A stat would cost more: on Linux it makes the next
 * write take a fresh timestamp, which slows that write's sync.
 */
function readPosition(file: OpenFileSync, path: string): bigint {
  let length = file.read(scratch, 0);
  for (let more = length; more > 0 && length < LENGTH; length += more) {
    more = file.read(scratch.subarray(length), length);
  }
  checkLength(length, file, path);
  return scratch.readBigInt64LE();
}

export function plainAccess(file: OpenFileSync, path: string): PositionAccess {
  return {
    read: () => readPosition(file, path),
    store(position) {
      readPosition(file, path);
      writePosition(file, position);
      file.sync();
    },
  };
}

/**
 * An aligned read stops at the end of the file, so reads are always direct. An aligned write would
 * lengthen the file, so where the file system refuses 8 direct bytes they go through `plain`.
 */
export function directAccess(
  file: OpenFileSync,
  plain: PositionAccess,
  path: string,
): PositionAccess {
  // WebAssembly memory is the one page-aligned buffer that JavaScript can get.
  const block = (alignedBlock ??= Buffer.from(new WebAssembly.Memory({ initial: 1 }).buffer));
  let takesShortWrites = true;
  return {
    read() {
      checkLength(file.read(block.subarray(0, DIRECT_BLOCK), 0), file, path);
      return block.readBigInt64LE();
    },
    store(position) {
      if (takesShortWrites) {
        plain.read();
        block.writeBigInt64LE(position);
        try {
          takesShortWrites = file.write(block.subarray(0, LENGTH), 0) === LENGTH;
        } catch (error) {
          if (errnoOf(error) !== "EINVAL") throw error;
          takesShortWrites = false;
        }
      }
      if (takesShortWrites) file.sync();
      else plain.store(position);
    },
  };
}

export function loadMmap(path: string): Mmap {
  try {
    return createRequire(import.meta.url)(MMAP_MODULE) as Mmap;
  } catch (cause) {
    throw new StorageError(
      "MISSING_DRIVER",
      `${path}: the mode "mmap" needs ${MMAP_MODULE}, which is not installed or not built; run: npm install ${MMAP_MODULE}`,
      { cause },
    );
  }
}

/** The mapping lasts until it is collected, since the module cannot unmap. */
export function mappedAccess(mmap: Mmap, file: OpenFileSync, path: string): PositionAccess {
  const descriptor = openSync(path, "r+");
  let mapping: Uint8Array;
  try {
    mapping = mmap.map(LENGTH, mmap.PROT_READ | mmap.PROT_WRITE, mmap.MAP_SHARED, descriptor);
  } finally {
    closeSync(descriptor);
  }
  // The position moves as one machine word, so that neither write-back nor a reader sees half.
  const shared = new BigInt64Array(mapping.buffer, mapping.byteOffset, 1);
  const word = new BigInt64Array(1);
  const littleEndian = new DataView(word.buffer);
  return {
    read() {
      // Touching the mapping of an emptied file would kill the process.
      readPosition(file, path);
      word[0] = Atomics.load(shared, 0);
      return littleEndian.getBigInt64(0, true);
    },
    store(position) {
      readPosition(file, path);
      littleEndian.setBigInt64(0, position, true);
      Atomics.store(shared, 0, word[0]);
      mmap.sync(mapping, true);
      // Only on Linux does msync also empty the drive's own cache.
      if (process.platform !== "linux") file.sync();
    },
  };
}
