import { disassemble } from "@tickback/harness";
import type { CodeLine } from "../protocol.js";
import { digits } from "../text.js";
import { addressRange, type SymbolTable } from "./symbol-table.js";

const LINES = 120;
/** How far before the focus a listing starts, in bytes. */
const LEAD = 112;
/** A listing stays in place until the focus is among this many last lines. */
const MARGIN = 12;

type Peek = (address: number, into: Uint8Array) => boolean;

/** The disassembly around an address. It keeps its place while it can, so stepping does not jolt it. */
export class Listing {
  readonly #symbols: SymbolTable;
  readonly #xlen: 32 | 64;
  readonly #first: number;
  readonly #end: number;
  #start: number | undefined;

  constructor(symbols: SymbolTable, xlen: 32 | 64) {
    this.#xlen = xlen;
    [this.#first, this.#end] = addressRange(xlen);
    this.#symbols = symbols;
  }

  around(focus: number, peek: Peek): CodeLine[] {
    if (focus < this.#first || focus >= this.#end) return [];
    if (this.#start !== undefined) {
      const lines = this.#list(this.#start, focus, peek);
      const index = lines.findIndex(({ address }) => address === focus);
      if (index > 0 && index < LINES - MARGIN) return lines;
    }
    let start = Math.max(this.#first + Math.abs(focus % 2), focus - LEAD);
    while (start < focus && !peek(start, new Uint8Array(2))) start += 2;
    // The start may be the middle of an instruction. Decoding falls into step within a few.
    if (start === focus - LEAD) start = this.#list(start, focus, peek)[4].address;
    this.#start = start;
    return this.#list(start, focus, peek);
  }

  #list(start: number, focus: number, peek: Peek): CodeLine[] {
    const lines: CodeLine[] = [];
    for (let address = start; lines.length < LINES && address < this.#end;) {
      const line = this.#decode(address, peek);
      lines.push(line);
      const next = address + (line.encoding.length / 2 || 2);
      // The focus and a symbol are known to start an instruction, whatever came before.
      const middle = address + 2;
      address = middle === focus || this.#symbols.find(middle)?.address === middle ? middle : next;
    }
    return lines;
  }

  #decode(address: number, peek: Peek): CodeLine {
    const symbol = this.#symbols.find(address);
    const label = symbol?.address === address ? symbol.name : undefined;
    const bytes = new Uint8Array(4);
    const whole = address + 4 <= this.#end && peek(address, bytes);
    if (!whole && (address + 2 > this.#end || !peek(address, bytes.subarray(0, 2)))) {
      return {
        address,
        label,
        encoding: "",
        mnemonic: "",
        operands: "unmapped",
        target: undefined,
      };
    }
    const bits = new DataView(bytes.buffer).getUint32(0, true);
    const { length, mnemonic, operands, target } = disassemble(bits, address, this.#xlen);
    return {
      address,
      label,
      encoding: digits(bits % 2 ** (8 * length), length),
      mnemonic,
      operands: (target === undefined ? operands : [...operands.slice(0, -1), ""]).join(", "),
      target: target === undefined ? undefined : this.#symbols.describe(target),
    };
  }
}
