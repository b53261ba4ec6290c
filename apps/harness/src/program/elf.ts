import { checkBytes } from "@tickback/archdata";
import { MAX_RAM_SIZE, RAM_BASE } from "../isa/layout.js";
import { needsMoreThanBasic } from "./attributes.js";
import {
  badProgram,
  checkFits,
  type Program,
  type ProgramError,
  type ProgramSegment,
  type ProgramSymbol,
  showAddress,
} from "./program.js";

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
/** The sizes of the structures of each class of file, and the offsets of their fields. */
const LAYOUTS = {
  32: {
    header: { length: 52, segments: 28, sections: 32, flags: 36, segmentSize: 42, sectionSize: 46 },
    segment: { length: 32, offset: 4, virtual: 8, physical: 12, fileSize: 16, size: 20 },
    section: { length: 40, offset: 16, size: 20, link: 24 },
    symbol: { length: 16, address: 4, size: 8, info: 12, section: 14 },
  },
  64: {
    header: { length: 64, segments: 32, sections: 40, flags: 48, segmentSize: 54, sectionSize: 58 },
    segment: { length: 56, offset: 8, virtual: 16, physical: 24, fileSize: 32, size: 40 },
    section: { length: 64, offset: 24, size: 32, link: 40 },
    symbol: { length: 24, address: 8, size: 16, info: 4, section: 6 },
  },
};
const [ET_REL, ET_EXEC, ET_DYN] = [1, 2, 3];
const EF_FLOAT_ABI = 6;
const EM_RISCV = 243;
const PT_LOAD = 1;
const SHT_PROGBITS = 1;
const SHT_SYMTAB = 2;
const SHT_NOTE = 7;
const SHT_RISCV_ATTRIBUTES = 0x7000_0003;
const SHN_ABS = 0xfff1;
const SHF_ALLOC = 2;
const STT_FUNC = 2;
/** The first words of the note that glibc's start-up code adds: two sizes, its type, "GNU" and Linux. */
const LINUX_NOTE = [4, 16, 1, 0x55_4e47, 0];
/** Symbols may share their text, so without a limit a small file could name gigabytes. */
const MAX_NAME_BYTES = 1024;

interface Section {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

interface Load {
  readonly offset: number;
  readonly virtual: number;
  readonly physical: number;
  readonly fileSize: number;
  readonly size: number;
}

/** Whether `bytes` start like an ELF file, as far as they go. */
export function startsLikeElf(bytes: Uint8Array): boolean {
  return bytes.subarray(0, MAGIC.length).every((byte, i) => byte === MAGIC[i]);
}

/** An ELF file. Every range is checked against the file's length before it is read. */
class ElfFile {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #name: string;
  readonly #xlen: 32 | 64;
  readonly #layout: (typeof LAYOUTS)[32];

  constructor(bytes: Uint8Array, name: string) {
    this.#bytes = new Uint8Array(bytes);
    this.#view = new DataView(this.#bytes.buffer);
    this.#name = name;
    this.#xlen = bytes[4] === 2 ? 64 : 32;
    this.#layout = LAYOUTS[this.#xlen];
  }

  parse(): Program {
    this.#checkHeader();
    const loads = this.#loads();
    const sections = this.#sections();
    // A kernel or position-independent firmware that is linked at 0 runs wherever it is put.
    const first = loads.find(({ physical }) => physical === 0);
    const isKernel = first !== undefined && (first.virtual < 0 || first.virtual >= RAM_BASE);
    const isShared = this.#half(16) === ET_DYN;
    // A program for an operating system, or a library, maps its own headers there.
    if (isShared && first?.offset === 0) this.#refuseHosted("UNSUPPORTED", sections);
    const isMovable = isKernel || (isShared && first !== undefined);
    const base = isMovable ? RAM_BASE : 0;
    const entry = base + this.#entry(loads);
    if (entry < RAM_BASE && this.#isForLinux(sections)) this.#refuseHosted("OUTSIDE_RAM", sections);
    return {
      name: this.#name,
      entry,
      segments: this.#segments(loads, sections, base),
      symbols: this.#symbols(sections, isKernel ? 0 : base),
      ...(this.#xlen === 64 && { xlen: 64 }),
      ...((isMovable || this.#needsVirt(sections)) && { needsVirt: true }),
      ...(isMovable && { isMovable }),
    };
  }

  #half(at: number): number {
    return this.#view.getUint16(at, true);
  }

  #word(at: number): number {
    return this.#view.getUint32(at, true);
  }

  /** An offset or a size, which is as wide as the file's class. */
  #size(at: number): number {
    return this.#xlen === 32 ? this.#word(at) : Number(this.#view.getBigUint64(at, true));
  }

  #address(at: number): number {
    return this.#xlen === 32 ? this.#word(at) : Number(this.#view.getBigInt64(at, true));
  }

  #isForLinux(sections: Section[]): boolean {
    return sections.some(
      ({ type, offset }) =>
        type === SHT_NOTE &&
        offset + 4 * LINUX_NOTE.length <= this.#bytes.length &&
        LINUX_NOTE.every((word, i) => this.#word(offset + 4 * i) === word),
    );
  }

  /** Refuses a file that only an operating system can load. */
  #refuseHosted(code: ProgramError["code"], sections: Section[]): never {
    const what = this.#isForLinux(sections)
      ? "a Linux program, which needs a kernel"
      : "not an executable for bare metal, but a library or a program for an operating system";
    this.#refuse(code, `${what}; build it for bare metal, at ${showAddress(RAM_BASE)}`);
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
    if (!startsLikeElf(bytes)) this.#refuse("NOT_ELF", "not an ELF file");
    this.#range("the ELF header", 0, this.#layout.header.length);
    if (bytes[5] === 2)
      this.#refuse("UNSUPPORTED", "a big-endian ELF file; the machine is little-endian");
    if (this.#half(18) !== EM_RISCV) {
      const width = bytes[4] === 2 ? "64-bit " : "";
      this.#refuse(
        "UNSUPPORTED",
        `not a RISC-V program: a ${width}ELF file for machine ${this.#half(18)}`,
      );
    }
    if ((bytes[4] !== 1 && bytes[4] !== 2) || bytes[5] !== 1) {
      this.#refuse("MALFORMED", `unknown ELF class ${bytes[4]} or byte order ${bytes[5]}`);
    }
    const type = this.#half(16);
    if (type !== ET_EXEC && type !== ET_DYN) {
      const detail = type === ET_REL ? "but an object file; link it" : `(ELF type ${type})`;
      this.#refuse("UNSUPPORTED", `not an executable ${detail}`);
    }
    const { length, segmentSize } = this.#layout.header;
    if (this.#xlen === 64 && this.#half(segmentSize - 2) !== length) {
      this.#refuse("UNSUPPORTED", "the file says that it is 64-bit, but its header is not");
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
    const { header, section } = this.#layout;
    const start = this.#size(header.sections);
    if (start === 0) return [];
    return this.#table("the section header table", start, header.sectionSize, section.length).map(
      (at) => ({
        type: this.#word(at + 4),
        flags: this.#word(at + 8),
        offset: this.#size(at + section.offset),
        size: this.#size(at + section.size),
        link: this.#word(at + section.link),
      }),
    );
  }

  #loads(): Load[] {
    const { header, segment } = this.#layout;
    const start = this.#size(header.segments);
    return this.#table("the program header table", start, header.segmentSize, segment.length)
      .filter((at) => this.#word(at) === PT_LOAD && this.#size(at + segment.size) > 0)
      .map((at) => ({
        offset: this.#size(at + segment.offset),
        virtual: this.#address(at + segment.virtual),
        physical: this.#address(at + segment.physical),
        fileSize: this.#size(at + segment.fileSize),
        size: this.#size(at + segment.size),
      }));
  }

  /** A hart starts with paging off, so a virtual entry point is made physical. */
  #entry(loads: Load[]): number {
    const entry = this.#address(24);
    const find = (key: "physical" | "virtual"): Load | undefined =>
      loads.find((load) => entry >= load[key] && entry < load[key] + load.size);
    const load = find("physical") ? undefined : find("virtual");
    return load ? entry - load.virtual + load.physical : entry;
  }

  #needsVirt(sections: Section[]): boolean {
    if (this.#xlen === 64 || this.#word(this.#layout.header.flags) & EF_FLOAT_ABI) return true;
    const found = sections.find(({ type }) => type === SHT_RISCV_ATTRIBUTES);
    if (!found) return false;
    return needsMoreThanBasic(this.#bytes.subarray(found.offset, found.offset + found.size));
  }

  #segments(loads: Load[], sections: Section[], base: number): ProgramSegment[] {
    const segments: ProgramSegment[] = [];
    const padding = this.#paddedHeaderSize(sections);
    for (const { offset, physical, fileSize, size } of loads) {
      const address = base + physical;
      const what = `the segment at ${showAddress(address)}`;
      const bytes = this.#range(what, offset, fileSize);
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
    let end = -Infinity;
    for (const { address, bytes } of segments.sort((a, b) => a.address - b.address)) {
      if (bytes.length === 0) continue;
      if (address < end)
        this.#refuse("MALFORMED", `two segments overlap at ${showAddress(address)}`);
      end = address + bytes.length;
    }
    return segments;
  }

  /** How much of the file's start is only its headers, and zeros that belong to no section. */
  #paddedHeaderSize(sections: Section[]): number {
    const { header, segment } = this.#layout;
    let end = header.length;
    if (this.#size(header.segments) === end)
      end += this.#half(header.segmentSize + 2) * segment.length;
    while (this.#bytes[end] === 0) end++;
    for (const { type, flags, offset, size } of sections) {
      if (type === SHT_PROGBITS && flags & SHF_ALLOC && size > 0) end = Math.min(end, offset);
    }
    return end;
  }

  #symbols(sections: Section[], base: number): ProgramSymbol[] {
    const { symbol } = this.#layout;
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
    for (
      let at = table.offset;
      at + symbol.length <= table.offset + table.size;
      at += symbol.length
    ) {
      const type = this.#bytes[at + symbol.info] & 15;
      const section = this.#half(at + symbol.section);
      if (type > STT_FUNC || section === 0) continue;
      const text = names.subarray(this.#word(at), this.#word(at) + MAX_NAME_BYTES);
      const length = text.indexOf(0);
      const name = decoder.decode(length < 0 ? text : text.subarray(0, length));
      // The assembler's $x and $d only mark where code and data begin.
      if (name === "" || /^\$(d$|x$|xrv)/.test(name)) continue;
      const address = this.#address(at + symbol.address) + (section === SHN_ABS ? 0 : base);
      const size = this.#size(at + symbol.size);
      // Such a constant is no address in any mode of paging, and a number cannot hold it.
      if (!Number.isSafeInteger(address) || !Number.isSafeInteger(size)) continue;
      symbols.push({ name, address, size, isFunction: type === STT_FUNC });
    }
    return symbols;
  }
}

/**
 * Reads a 32-bit or 64-bit little-endian RISC-V executable, or throws a `ProgramError` that starts with
 * `name`. Whether it fits a RAM of a given size is checked by `Machine`.
 */
export function parseElf(bytes: Uint8Array, name: string): Program {
  checkBytes(bytes, name);
  const program = new ElfFile(bytes, name).parse();
  checkFits(program, MAX_RAM_SIZE);
  return program;
}
