import { type AddressRange, holds } from "../address-range.js";
import { Cursor, Damage } from "./cursor.js";

const MAGIC = 0x464c457f;
const SHT_NOBITS = 8;
const SHF_ALLOC = 0x2;
const SHF_EXECINSTR = 0x4;
const SHF_COMPRESSED = 0x800;
/** Sound debug information takes well under one step a byte. */
const STEPS_PER_BYTE = 8;
/** A section that is read whole takes some 30 times its size in memory. */
const MAX_WHOLE_MIB = 16;
const MAX_NOTES = 5;
const EMPTY = new Uint8Array(0);

/** The sections of an ELF file, and the notes on what could not be read from them. */
export class DebugFile {
  readonly notes: string[] = [];
  /** The size of an address, in bytes. */
  addressSize = 4;
  readonly #sections = new Map<string, { address: number; bytes: Uint8Array }>();
  readonly #code: AddressRange[] = [];
  readonly #loaded: AddressRange[] = [];
  #stepsLeft: number;

  constructor(elf: Uint8Array = EMPTY) {
    this.#stepsLeft = STEPS_PER_BYTE * elf.length;
    if (elf.length < 6 || new Cursor(elf).unsigned(4) !== MAGIC) {
      this.note("There is no ELF file to take source lines and types from.");
      return;
    }
    this.attempt("The table of sections", () => this.#readSections(elf));
    if (this.notes.length === 0 && !this.#sections.has(".debug_info")) {
      this.note("The program has no debug information. Build it with -g, and do not strip it.");
    }
  }

  /** A section that is missing is empty. */
  open(name: string, offset = 0): Cursor {
    return new Cursor(this.#sections.get(name)?.bytes ?? EMPTY, offset);
  }

  /** Whether a section is small enough to read whole. If not, a note says that `what` are missing. */
  fitsInMemory(name: string, what: string): boolean {
    if (this.open(name).end <= MAX_WHOLE_MIB * 2 ** 20) return true;
    this.note(`${what} are left out, since ${name} is over ${MAX_WHOLE_MIB} MiB.`);
    return false;
  }

  addressOf(name: string): number {
    return this.#sections.get(name)?.address ?? 0;
  }

  /** A linker keeps the records of the code that it discards, with addresses at or near 0. */
  isCode(address: number): boolean {
    this.spend(this.#code.length >> 6);
    return holds(this.#code, address);
  }

  isLoaded(address: number): boolean {
    this.spend(this.#loaded.length >> 6);
    return holds(this.#loaded, address);
  }

  /** Records can point to each other, so only this keeps the work in proportion to the file. */
  spend(steps = 1): void {
    if ((this.#stepsLeft -= steps) < 0) throw new Damage("its records repeat without end");
  }

  note(sentence: string): void {
    if (this.notes.length < MAX_NOTES && !this.notes.includes(sentence)) this.notes.push(sentence);
  }

  /** Gives `undefined`, and leaves a note, if `read` meets damage. */
  attempt<T>(what: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.note(`${what} cannot be read in full: ${error.message}.`);
      return undefined;
    }
  }

  #readSections(elf: Uint8Array): void {
    const word = (this.addressSize = elf[4] === 2 ? 8 : 4);
    const header = new Cursor(elf, 24 + 2 * word);
    const table = new Cursor(elf, header.unsigned(word));
    header.skip(10);
    const [entrySize, count, namesIndex] = [0, 1, 2].map(() => header.unsigned(2));
    const sections = Array.from({ length: count }, () => {
      const entry = table.part(entrySize);
      return {
        nameOffset: entry.unsigned(4),
        type: entry.unsigned(4),
        flags: entry.unsigned(word),
        address: entry.address(word),
        offset: entry.unsigned(word),
        size: entry.unsigned(word),
      };
    });
    const namesOffset = sections.at(namesIndex)?.offset ?? -1;
    for (const { nameOffset, type, flags, address, offset, size } of sections) {
      const range = { start: address, end: address + size };
      if (flags & SHF_ALLOC) this.#loaded.push(range);
      if (flags & SHF_EXECINSTR) this.#code.push(range);
      const name = new Cursor(elf, namesOffset + nameOffset).string();
      if (flags & SHF_COMPRESSED || name.startsWith(".zdebug")) {
        const advice = "Link without -gz, or run objcopy --decompress-debug-sections";
        this.note(`The debug information is compressed. ${advice}.`);
      } else if (type !== SHT_NOBITS) {
        this.#sections.set(name, { address, bytes: elf.subarray(offset, offset + size) });
      }
    }
  }
}
