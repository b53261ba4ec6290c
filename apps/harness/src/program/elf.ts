import { checkBytes } from "@tickback/archdata";
import { hex, MAX_RAM_SIZE, RAM_BASE } from "../isa/layout.js";
import {
  badProgram,
  checkFits,
  type Program,
  type ProgramError,
  type ProgramSegment,
  type ProgramSymbol,
} from "./program.js";

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const HEADER_SIZE = 52;
const PROGRAM_HEADER_SIZE = 32;
const SECTION_HEADER_SIZE = 40;
const SYMBOL_SIZE = 16;
const ET_EXEC = 2;
const EM_RISCV = 243;
const PT_LOAD = 1;
const SHT_PROGBITS = 1;
const SHT_SYMTAB = 2;
const SHF_ALLOC = 2;
const STT_FUNC = 2;
/** Symbols may share their text, so without a limit a small file could name gigabytes. */
const MAX_NAME_BYTES = 1024;

interface Section {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

/** An ELF32 file. Every range is checked against the file's length before it is read. */
class ElfFile {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #name: string;

  constructor(bytes: Uint8Array, name: string) {
    this.#bytes = new Uint8Array(bytes);
    this.#view = new DataView(this.#bytes.buffer);
    this.#name = name;
  }

  parse(): Program {
    this.#checkHeader();
    const headers = this.#table(
      "the program header table",
      this.#word(28),
      42,
      PROGRAM_HEADER_SIZE,
    );
    const sections = this.#sections();
    return {
      name: this.#name,
      entry: this.#word(24),
      segments: this.#segments(headers, sections),
      symbols: this.#symbols(sections),
    };
  }

  #half(at: number): number {
    return this.#view.getUint16(at, true);
  }

  #word(at: number): number {
    return this.#view.getUint32(at, true);
  }

  #refuse(code: ProgramError["code"], cause: string): never {
    throw badProgram(code, this.#name, cause);
  }

  #range(what: string, offset: number, size: number): Uint8Array {
    const { length } = this.#bytes;
    if (size > 0 && offset + size > length) {
      this.#refuse(
        "TRUNCATED",
        `the file is cut off: it has ${length} bytes, but ${what} ends at ${offset + size}`,
      );
    }
    return this.#bytes.subarray(offset, offset + size);
  }

  #checkHeader(): void {
    const bytes = this.#bytes;
    if (bytes.length === 0) this.#refuse("NOT_ELF", "the file is empty");
    if (bytes.subarray(0, 4).some((byte, i) => byte !== MAGIC[i]))
      this.#refuse("NOT_ELF", "not an ELF file");
    this.#range("the ELF header", 0, HEADER_SIZE);
    if (bytes[5] === 2)
      this.#refuse("UNSUPPORTED", "a big-endian ELF file; the machine is little-endian");
    if (this.#half(18) !== EM_RISCV) {
      const width = bytes[4] === 2 ? "64-bit " : "";
      this.#refuse(
        "UNSUPPORTED",
        `not a RISC-V program: a ${width}ELF file for machine ${this.#half(18)}`,
      );
    }
    if (bytes[4] === 2)
      this.#refuse("UNSUPPORTED", "a 64-bit ELF file; build it with -march=rv32imac -mabi=ilp32");
    if (bytes[4] !== 1 || bytes[5] !== 1) {
      this.#refuse("MALFORMED", `unknown ELF class ${bytes[4]} or byte order ${bytes[5]}`);
    }
    if (this.#half(16) !== ET_EXEC) {
      this.#refuse(
        "UNSUPPORTED",
        `not an executable (ELF type ${this.#half(16)}); link it statically`,
      );
    }
  }

  /** The offsets of a table's entries. The ELF header has their size at `field`, then their count. */
  #table(what: string, offset: number, field: number, entrySize: number): number[] {
    const count = this.#half(field + 2);
    if (count > 0 && this.#half(field) !== entrySize) {
      this.#refuse(
        "MALFORMED",
        `${what} has entries of ${this.#half(field)} bytes, not ${entrySize}`,
      );
    }
    this.#range(what, offset, count * entrySize);
    return Array.from({ length: count }, (_, i) => offset + i * entrySize);
  }

  #sections(): Section[] {
    if (this.#word(32) === 0) return [];
    return this.#table("the section header table", this.#word(32), 46, SECTION_HEADER_SIZE).map(
      (at) => ({
        type: this.#word(at + 4),
        flags: this.#word(at + 8),
        offset: this.#word(at + 16),
        size: this.#word(at + 20),
        link: this.#word(at + 24),
      }),
    );
  }

  #segments(headers: number[], sections: Section[]): ProgramSegment[] {
    const segments: ProgramSegment[] = [];
    const padding = this.#paddedHeaderSize(sections);
    for (const at of headers) {
      const [offset, address, size] = [
        this.#word(at + 4),
        this.#word(at + 12),
        this.#word(at + 20),
      ];
      if (this.#word(at) !== PT_LOAD || size === 0) continue;
      const what = `the segment at ${hex(address)}`;
      const bytes = this.#range(what, offset, this.#word(at + 16));
      if (bytes.length > size) {
        this.#refuse(
          "MALFORMED",
          `${what} has ${bytes.length} bytes in the file but ${size} in memory`,
        );
      }
      // With -Ttext=0x80000000 the linker maps the file's own headers just below the code.
      const below = Math.min(Math.max(RAM_BASE - address, 0), size);
      const skip = offset === 0 && below <= Math.min(padding, bytes.length) ? below : 0;
      if (skip < size)
        segments.push({ address: address + skip, bytes: bytes.subarray(skip), size: size - skip });
    }
    if (segments.length === 0) this.#refuse("MALFORMED", "the file has no segment to load");
    let end = 0;
    for (const { address, bytes } of segments.sort((a, b) => a.address - b.address)) {
      if (bytes.length === 0) continue;
      if (address < end) this.#refuse("MALFORMED", `two segments overlap at ${hex(address)}`);
      end = address + bytes.length;
    }
    return segments;
  }

  /** How much of the file's start is only its headers, and zeros that belong to no section. */
  #paddedHeaderSize(sections: Section[]): number {
    let end = HEADER_SIZE;
    if (this.#word(28) === end) end += this.#half(44) * PROGRAM_HEADER_SIZE;
    while (this.#bytes[end] === 0) end++;
    for (const { type, flags, offset, size } of sections) {
      if (type === SHT_PROGBITS && flags & SHF_ALLOC && size > 0) end = Math.min(end, offset);
    }
    return end;
  }

  #symbols(sections: Section[]): ProgramSymbol[] {
    const table = sections.find(({ type }) => type === SHT_SYMTAB);
    if (!table) return [];
    const strings: Section | undefined = sections[table.link];
    if (!strings)
      this.#refuse(
        "MALFORMED",
        `the symbols' names are in section ${table.link}, which does not exist`,
      );
    this.#range("the symbol table", table.offset, table.size);
    const names = this.#range("the table of symbol names", strings.offset, strings.size);
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    const symbols: ProgramSymbol[] = [];
    for (let at = table.offset; at + SYMBOL_SIZE <= table.offset + table.size; at += SYMBOL_SIZE) {
      const type = this.#bytes[at + 12] & 15;
      const isDefined = this.#half(at + 14) !== 0;
      if (type > STT_FUNC || !isDefined) continue;
      const text = names.subarray(this.#word(at), this.#word(at) + MAX_NAME_BYTES);
      const length = text.indexOf(0);
      const name = decoder.decode(length < 0 ? text : text.subarray(0, length));
      // The assembler's $x and $d only mark where code and data begin.
      if (name === "" || /^\$(d$|x$|xrv)/.test(name)) continue;
      symbols.push({
        name,
        address: this.#word(at + 4),
        size: this.#word(at + 8),
        isFunction: type === STT_FUNC,
      });
    }
    return symbols;
  }
}

/**
 * Reads a 32-bit little-endian RISC-V executable, or throws a `ProgramError` that starts with
 * `name`. Whether it fits a RAM of a given size is checked by `Machine`.
 */
export function parseElf(bytes: Uint8Array, name: string): Program {
  checkBytes(bytes, name);
  const program = new ElfFile(bytes, name).parse();
  checkFits(program, MAX_RAM_SIZE);
  return program;
}
