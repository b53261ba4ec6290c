import { type MemoryObject, TickbackError } from "@tickback/archdata";
import { formatWord } from "../isa/architecture.js";
import { hex, MAX_RAM_SIZE, PAGE_SIZE, RAM_BASE } from "../isa/layout.js";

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
  /** Where it starts. On RV64, an address in the upper half of the address space is negative. */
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
  /** The physical address of the first instruction. */
  readonly entry: number;
  /** What is placed in RAM. */
  readonly segments: readonly ProgramSegment[];
  /** Empty for a stripped file. */
  readonly symbols: readonly ProgramSymbol[];
  /** The width of its registers in bits. The default is 32. */
  readonly xlen?: 32 | 64;
  /** @internal Whether `xlen` is only a guess, which gives way to the other program's width and to `basic`. */
  readonly isWidthAssumed?: boolean;
  /** @internal Whether it gets the `virt` machine by default, even if it is a 32-bit program. */
  readonly needsVirt?: boolean;
  /** @internal Whether it has no address of its own, so that a machine puts it after the firmware. */
  readonly isMovable?: boolean;
  /** The layout of its global variables, as JSON. The machine ignores it, and a stored run keeps it. */
  readonly variables?: unknown;
}

/** A file is no program for this machine. The message is one line: the file, then the cause. */
export class ProgramError extends TickbackError<
  "NOT_ELF" | "TRUNCATED" | "UNSUPPORTED" | "MALFORMED" | "OUTSIDE_RAM" | "OVERLAP"
> {
  /** The name of the class. */
  override readonly name: string = "ProgramError";
}

export function badProgram(code: ProgramError["code"], file: string, cause: string): ProgramError {
  return new ProgramError(code, `${/\p{Cc}/u.test(file) ? JSON.stringify(file) : file}: ${cause}`);
}

/** An address in a file, which is negative in the upper half of RV64's address space. */
export function showAddress(address: number): string {
  return address < 0 ? formatWord(Math.floor(address), 64) : hex(address);
}

function outsideRam(
  name: string,
  what: string,
  address: number,
  size: number,
  ramSize: number,
): ProgramError {
  let cause = `${what} is outside RAM (${hex(RAM_BASE)} to ${hex(RAM_BASE + ramSize - 1)})`;
  if (address < RAM_BASE) cause += "; link the code and the data for that range";
  else if (address + size <= RAM_BASE + MAX_RAM_SIZE) cause += "; give the machine more RAM";
  return badProgram("OUTSIDE_RAM", name, cause);
}

/** Throws unless a segment of the file `name` lies in a RAM of `ramSize` bytes. */
export function checkInRam(name: string, { address, size }: ProgramSegment, ramSize: number): void {
  if (address >= RAM_BASE && address + size <= RAM_BASE + ramSize) return;
  throw outsideRam(
    name,
    `the segment of ${size} bytes at ${showAddress(address)}`,
    address,
    size,
    ramSize,
  );
}

/** Throws unless all of `program` lies in a RAM of `ramSize` bytes. */
export function checkFits(program: Program, ramSize: number): void {
  const { name, entry, segments } = program;
  for (const segment of segments) checkInRam(name, segment, ramSize);
  if (!(entry >= RAM_BASE && entry < RAM_BASE + ramSize)) {
    throw outsideRam(name, `the entry point ${showAddress(entry)}`, entry, 2, ramSize);
  }
  if (entry % 2 !== 0) {
    throw badProgram("MALFORMED", program.name, `the entry point ${hex(entry)} is odd`);
  }
}

/** `program` at an address that is `distance` higher. Its virtual symbols stay where they are. */
export function moveProgram(program: Program, distance: number): Program {
  const { entry, segments, symbols } = program;
  const end = endOf(program);
  return {
    ...program,
    entry: entry + distance,
    segments: segments.map((segment) => ({ ...segment, address: segment.address + distance })),
    symbols: symbols.map((symbol) =>
      symbol.address >= RAM_BASE && symbol.address <= end
        ? { ...symbol, address: symbol.address + distance }
        : symbol,
    ),
  };
}

/** The address just past the highest segment. */
export function endOf({ segments }: Pick<Program, "segments">): number {
  return segments.reduce((end, { address, size }) => Math.max(end, address + size), RAM_BASE);
}

/** Cuts `size` bytes at `address` into pieces within one page each, counted from `address`. */
export function* splitAtPages(address: number, size: number): Generator<[number, number]> {
  for (let start = 0, end; start < size; start = end) {
    end = Math.min(size, start + PAGE_SIZE - ((address + start) % PAGE_SIZE));
    yield [start, end];
  }
}

/** Copies `bytes` into memory that is all zero, and leaves its zero pages unallocated. */
export function writeSparsely(memory: MemoryObject, offset: number, bytes: Uint8Array): void {
  for (const [start, end] of splitAtPages(offset, bytes.length)) {
    const piece = bytes.subarray(start, end);
    if (piece.some((byte) => byte !== 0)) memory.write(offset + start, piece);
  }
}
