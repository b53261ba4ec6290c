import { type MemoryObject, TickbackError } from "@tickback/archdata";
import { hex, PAGE_SIZE, RAM_BASE } from "../isa/layout.js";

/** Bytes to place in RAM before the first instruction. */
export interface ProgramSegment {
  /** The physical address. */
  readonly address: number;
  /** What the file holds for it. */
  readonly bytes: Uint8Array;
  /** The size in memory. What lies beyond `bytes` is zero. */
  readonly size: number;
}

/** A named address in a program. */
export interface ProgramSymbol {
  /** As the symbol table spells it. */
  readonly name: string;
  /** Where it starts. */
  readonly address: number;
  /** In bytes, or 0 if the table gives none. */
  readonly size: number;
  /** Whether the table marks it as a function. */
  readonly isFunction: boolean;
}

/** What a machine runs. */
export interface Program {
  /** What messages call it, usually the file's name. */
  readonly name: string;
  /** The address of the first instruction. */
  readonly entry: number;
  /** What is placed in RAM. */
  readonly segments: readonly ProgramSegment[];
  /** Empty for a stripped file. */
  readonly symbols: readonly ProgramSymbol[];
}

/** A file is no program for this machine. The message is one line: the file, then the cause. */
export class ProgramError extends TickbackError<
  "NOT_ELF" | "TRUNCATED" | "UNSUPPORTED" | "MALFORMED" | "OUTSIDE_RAM"
> {
  /** The name of the class. */
  override readonly name: string = "ProgramError";
}

export function badProgram(code: ProgramError["code"], file: string, cause: string): ProgramError {
  return new ProgramError(code, `${/\p{Cc}/u.test(file) ? JSON.stringify(file) : file}: ${cause}`);
}

/** Throws unless all of `program` lies in a RAM of `ramSize` bytes. */
export function checkFits(program: Program, ramSize: number): void {
  const end = RAM_BASE + ramSize;
  const refuse = (what: string): never => {
    const cause = `${what} is outside RAM (${hex(RAM_BASE)} to ${hex(end - 1)})`;
    throw badProgram("OUTSIDE_RAM", program.name, cause);
  };
  for (const { address, size } of program.segments) {
    if (address >= RAM_BASE && address + size <= end) continue;
    refuse(`the segment of ${size} bytes at ${hex(address)}`);
  }
  const { entry } = program;
  if (!(entry >= RAM_BASE && entry < end)) refuse(`the entry point ${hex(entry)}`);
  if (entry % 2 !== 0) {
    throw badProgram("MALFORMED", program.name, `the entry point ${hex(entry)} is odd`);
  }
}

/** Copies `program` into a RAM that is all zero, and leaves its zero pages unallocated. */
export function loadProgram(program: Program, ram: MemoryObject): void {
  for (const { address, bytes } of program.segments) {
    for (let done = 0; done < bytes.length;) {
      const offset = address - RAM_BASE + done;
      const piece = bytes.subarray(done, done + PAGE_SIZE - (offset % PAGE_SIZE));
      if (piece.some((byte) => byte !== 0)) ram.write(offset, piece);
      done += piece.length;
    }
  }
}
