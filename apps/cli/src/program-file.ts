import { closeSync, constants, fstatSync, openSync, readFileSync } from "node:fs";
import { parseElf, type Program } from "@tickback/harness";
import { CommandError, describeCause } from "./command-error.js";
import { formatSize } from "./quantity.js";

/** The file is read whole. This leaves room for a large image and its debug information. */
const MAX_FILE_BYTES = 2 ** 30;

function readRegularFile(path: string): Uint8Array {
  // Without O_NONBLOCK, opening a FIFO waits for a writer.
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = fstatSync(descriptor);
    if (stats.isDirectory()) throw new Error("it is a directory");
    if (!stats.isFile()) throw new Error("it is a device or a pipe, not a regular file");
    if (stats.size > MAX_FILE_BYTES) {
      const limit = formatSize(MAX_FILE_BYTES);
      throw new Error(`it is ${formatSize(stats.size)}, and a program may be ${limit} at most`);
    }
    return readFileSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Reads a program or a boot file, without looking at what is in it. */
export function readProgramBytes(path: string): Uint8Array {
  try {
    return readRegularFile(path);
  } catch (cause) {
    const message = `cannot read ${path}: ${describeCause(cause)}`;
    throw new CommandError("BAD_PROGRAM_FILE", message, { cause });
  }
}

/** Reads and checks an ELF file. */
export function readProgramFile(path: string): Program {
  return parseElf(readProgramBytes(path), path);
}
