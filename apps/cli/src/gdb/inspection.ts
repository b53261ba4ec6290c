import type { Debuggee } from "./debuggee.js";
import {
  formatWord,
  MalformedPacket,
  parseBytes,
  parseFields,
  parseNumber,
  parseWords,
  REFUSED,
} from "./fields.js";
import { MAX_PACKET_BYTES, unescapeBinary } from "./framing.js";
import { CORE_REGISTERS, FIRST_CSR, PRIVILEGE } from "./target-description.js";

const ADDRESS_SPACE = 2 ** 32;
/** Memory is mapped in whole pages. */
const PAGE_BYTES = 4096;

/** Answers the packets that read and write registers and memory. Each method takes what follows the letter. */
export class Inspection {
  /** Whose registers, and whose view of memory. */
  hart = 0;
  readonly #debuggee: Debuggee;

  constructor(debuggee: Debuggee) {
    this.#debuggee = debuggee;
  }

  /** `g` */
  readRegisters(): string {
    return Array.from({ length: CORE_REGISTERS }, (_, n) => formatWord(this.#read(n))).join("");
  }

  /** `G` */
  writeRegisters(text: string): string {
    parseWords(text, CORE_REGISTERS).forEach((value, n) => this.#write(n, value));
    return "OK";
  }

  /** `p` */
  readRegister(text: string): string {
    return formatWord(this.#read(parseNumber(text)));
  }

  /** `P` */
  writeRegister(text: string): string {
    const [n, value] = parseFields(text, /^(\w+)=(\w+)$/);
    return this.#write(parseNumber(n), parseWords(value, 1)[0]) ? "OK" : REFUSED;
  }

  /** `m`. The reply is short if it would not fit a packet, or if the memory ends. */
  readMemory(text: string): string {
    const [address, length] = parseFields(text, /^(\w+),(\w+)$/).map(parseNumber);
    const bytes = Buffer.alloc(Math.min(length, MAX_PACKET_BYTES / 2, ADDRESS_SPACE - address));
    let done = 0;
    while (done < bytes.length) {
      const page = bytes.subarray(done, done + PAGE_BYTES - ((address + done) % PAGE_BYTES));
      if (!this.#debuggee.replay.tryPeek(address + done, page, this.hart)) break;
      done += page.length;
    }
    return done === 0 ? REFUSED : bytes.toString("hex", 0, done);
  }

  /** `M` and `X` */
  writeMemory(text: string, encoding: "hex" | "binary"): string {
    const [start, length, data] = parseFields(text, /^(\w+),(\w+):(.*)$/s);
    const address = parseNumber(start);
    const bytes = encoding === "hex" ? parseBytes(data) : unescapeBinary(data);
    if (bytes?.length !== parseNumber(length)) throw new MalformedPacket();
    if (bytes.length === 0) return "OK";
    const { replay, trail } = this.#debuggee;
    if (address + bytes.length > ADDRESS_SPACE || !replay.tryPoke(address, bytes)) return REFUSED;
    trail.noteEdit();
    return "OK";
  }

  #read(n: number): number | undefined {
    const { replay } = this.#debuggee;
    if (n < CORE_REGISTERS) return replay.readRegister(this.hart, n);
    if (n === PRIVILEGE) return replay.readPrivilege(this.hart);
    if (n < FIRST_CSR || n > PRIVILEGE) throw new MalformedPacket();
    return replay.readCsr(this.hart, n - FIRST_CSR);
  }

  /** Writing the value that is there changes nothing, and so starts no branch. */
  #write(n: number, value: number): boolean {
    const { replay, trail } = this.#debuggee;
    if (n === 0 || this.#read(n) === value) return true;
    if (n < CORE_REGISTERS) replay.writeRegister(this.hart, n, value);
    else if (n === PRIVILEGE || !replay.tryWriteCsr(this.hart, n - FIRST_CSR, value)) return false;
    trail.noteEdit();
    return true;
  }
}
