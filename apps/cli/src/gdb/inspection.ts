import type { Debuggee } from "./debuggee.js";
import { ExitDetour } from "./exit-detour.js";
import {
  formatWord,
  MalformedPacket,
  parseAddress,
  parseBytes,
  parseFields,
  parseNumber,
  parseWords,
  REFUSED,
} from "./fields.js";
import { MAX_PACKET_BYTES, unescapeBinary } from "./framing.js";
import { CORE_REGISTERS, FIRST_CSR, PC, PRIVILEGE, sizeOf } from "./target-description.js";

/** Memory is mapped in whole pages. */
const PAGE_BYTES = 4096;

/** Answers the packets that read and write registers and memory. Each method takes what follows the letter. Addresses are virtual. */
export class Inspection {
  /** Whose registers, and whose view of memory. */
  hart = 0;
  /** How many writes have changed the machine. */
  numEdits = 0;
  readonly #debuggee: Debuggee;
  readonly #xlen: number;
  readonly #detour: ExitDetour;

  constructor(debuggee: Debuggee) {
    this.#debuggee = debuggee;
    this.#xlen = debuggee.replay.machine.xlen;
    this.#detour = new ExitDetour(debuggee.replay);
  }

  /** `g` */
  readRegisters(): string {
    return Array.from({ length: CORE_REGISTERS }, (_, n) => this.#format(n)).join("");
  }

  /** `G` */
  writeRegisters(text: string): string {
    parseWords(text, CORE_REGISTERS, this.#xlen / 8).forEach((value, n) => this.#write(n, value));
    return "OK";
  }

  /** `p` */
  readRegister(text: string): string {
    return this.#format(parseNumber(text));
  }

  /** `P` */
  writeRegister(text: string): string {
    const [name, digits] = parseFields(text, /^(\w+)=(\w+)$/);
    const n = parseNumber(name);
    return this.#write(n, parseWords(digits, 1, sizeOf(n, this.#xlen))[0]) ? "OK" : REFUSED;
  }

  /** The address that `c` or `s` may give. */
  jump(hart: number, text: string): void {
    this.#write(PC, BigInt.asUintN(64, BigInt(parseAddress(text, this.#xlen))), hart);
  }

  /** `m`. The reply is short if it would not fit a packet, or if the memory ends. */
  readMemory(text: string): string {
    const [start, length] = parseFields(text, /^(\w+),(\w+)$/);
    const size = Math.min(parseNumber(length), MAX_PACKET_BYTES / 2);
    return this.#peek(parseAddress(start, this.#xlen), size).toString("hex") || REFUSED;
  }

  /** `M` and `X` */
  writeMemory(text: string, encoding: "hex" | "binary"): string {
    const [start, length, data] = parseFields(text, /^(\w+),(\w+):(.*)$/s);
    const address = parseAddress(start, this.#xlen);
    const bytes = encoding === "hex" ? parseBytes(data) : unescapeBinary(data);
    if (bytes?.length !== parseNumber(length)) throw new MalformedPacket();
    if (bytes.length === 0) return "OK";
    if (this.#peek(address, bytes.length).length < bytes.length) return REFUSED;
    const { replay } = this.#debuggee;
    return this.#edit(() => replay.tryPoke(address, bytes, this.hart)) ? "OK" : REFUSED;
  }

  /** The bytes up to the first page that is unmapped. */
  #peek(address: number, size: number): Buffer {
    const bytes = Buffer.alloc(size);
    let done = 0;
    while (done < size) {
      const end = (Math.floor((address + done) / PAGE_BYTES) + 1) * PAGE_BYTES - address;
      if (!this.#debuggee.replay.tryPeek(address + done, bytes.subarray(done, end), this.hart))
        break;
      done = end;
    }
    return bytes.subarray(0, done);
  }

  #format(n: number): string {
    return formatWord(this.#read(n, this.hart), sizeOf(n, this.#xlen));
  }

  #read(n: number, hart: number): bigint | undefined {
    const { replay } = this.#debuggee;
    if (n < FIRST_CSR) return replay.readBigRegister(hart, n);
    if (n === PRIVILEGE) return BigInt(replay.readPrivilege(hart));
    if (n > PRIVILEGE) throw new MalformedPacket();
    return replay.readBigCsr(hart, n - FIRST_CSR);
  }

  /** Writing the value that is there changes nothing, and so starts no branch. */
  #write(n: number, value: bigint, hart = this.hart): boolean {
    const { replay } = this.#debuggee;
    if (n === 0 || this.#read(n, hart) === value) return true;
    if (n === PRIVILEGE) return false;
    return this.#edit(() => {
      if (n >= FIRST_CSR) return replay.tryWriteCsr(hart, n - FIRST_CSR, value);
      replay.writeRegister(hart, n, value);
      if (n === PC) this.#detour.rejoin(hart);
      return true;
    });
  }

  #edit(tryEdit: () => boolean): boolean {
    this.#detour.leaveExit();
    if (!tryEdit()) return false;
    this.#debuggee.trail.noteEdit();
    this.numEdits++;
    return true;
  }
}
