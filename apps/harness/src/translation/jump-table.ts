import type { Hart } from "../cpu/hart.js";
import {
  JUMP_ENTRIES,
  JUMP_ENTRY_SIZE,
  JUMP_START,
  LAST_TRANSLATION,
  NUM_CONTEXTS,
  PC,
} from "../cpu/slots.js";
import { HartCode } from "./hart-code.js";
import { Access, Int, Op } from "./wasm-code.js";

/** The bytes of an entry: the address plus one, so that an empty entry matches none, and the way in. */
const [KEY, TRANSLATION, LABEL] = [0, 8, 12];

/** Where a context's entries start, from the start of the first context's. */
export function contextStart(context: number): number {
  return context * JUMP_ENTRIES * JUMP_ENTRY_SIZE;
}

/** Turns the address in a local into the offset of its entry within a context. */
function writeIndex(code: HartCode, address: number): HartCode {
  code.get(address);
  if (code.isWide) code.op(Op.wrap);
  return code.with(Int.and, 2 * (JUMP_ENTRIES - 1)).with(Int.mul, JUMP_ENTRY_SIZE / 2);
}

/** Pushes whether the entry at the local `entry` plus `start` is not that of the local `address`. */
function writeIsMiss(code: HartCode, entry: number, start: number, address: number): HartCode {
  const { isWide } = code;
  code.get(entry).access(isWide ? Access.load64 : Access.load32, start + KEY);
  return code.get(address).with(Int.add, 1, isWide).int(Int.ne, isWide);
}

/**
 * Within translation `number`: pushes the label for the address in a local, or else runs `miss`,
 * which must not fall through.
 */
export function writeLookUp(
  code: HartCode,
  number: number,
  address: number,
  miss: () => unknown,
): void {
  const start = code.hart.base + JUMP_START + contextStart(code.hart.mmu.context);
  const entry = code.narrow[1];
  writeIndex(code, address)
    .tee(entry)
    .access(Access.load32, start + TRANSLATION)
    .with(Int.ne, number);
  writeIsMiss(code, entry, start, address).int(Int.or).if();
  miss();
  code
    .end()
    .get(entry)
    .access(Access.load32, start + LABEL);
}

/**
 * The module that runs translation after translation, from `contextStart` and a budget, until the
 * pc has none or one leaves. It alone imports their table: some engines copy that for each importer.
 */
export function writeDispatcher(hart: Hart): Uint8Array<ArrayBuffer> {
  const code = new HartCode(hart);
  const [context, left] = [0, 1];
  const [pc] = code.isWide ? code.wide : code.narrow;
  const [, entry, number] = code.narrow;
  const start = hart.base + JUMP_START;
  const done = code.block();
  const next = code.loop();
  code.loadAt(code.isWide ? Access.load64 : Access.load32, code.slot(PC)).set(pc);
  writeIndex(code, pc).get(context).int(Int.add).set(entry);
  writeIsMiss(code, entry, start, pc).brIf(done);
  code.storeAt(Access.store32, code.slot(LAST_TRANSLATION), () =>
    code
      .get(entry)
      .access(Access.load32, start + TRANSLATION)
      .tee(number),
  );
  // call_indirect, of type 0 in table 0.
  code
    .get(entry)
    .access(Access.load32, start + LABEL)
    .get(left)
    .get(number)
    .op(0x11)
    .op(0)
    .op(0);
  code.tee(left).with(Int.ge, 0).brIf(next).end().end().get(left);
  return code.toModule(true);
}

/** A hart's direct-mapped table from addresses to translations, in linear memory, for each context. */
export class JumpTable {
  readonly #words: Int32Array;

  constructor({ words, base }: Hart) {
    this.#words = new Int32Array(words.buffer, base + JUMP_START, contextStart(NUM_CONTEXTS) / 4);
  }

  /** The address is given by its halves. */
  has(context: number, low: number, high: number): boolean {
    const entry = this.#entryOf(context, low);
    return this.#words[entry] === (low | 1) && this.#words[entry + 1] === high;
  }

  set(context: number, pc: number, translation: number, label: number): void {
    const entry = this.#entryOf(context, pc | 0);
    this.#words[entry] = pc | 1;
    this.#words[entry + 1] = Math.floor(pc / 2 ** 32);
    this.#words[entry + TRANSLATION / 4] = translation;
    this.#words[entry + LABEL / 4] = label;
  }

  delete(context: number, pc: number, translation: number): void {
    const entry = this.#entryOf(context, pc | 0);
    if (this.#words[entry + TRANSLATION / 4] === translation) this.#words[entry] = 0;
  }

  #entryOf(context: number, low: number): number {
    return (context * JUMP_ENTRIES + ((low >> 1) & (JUMP_ENTRIES - 1))) * (JUMP_ENTRY_SIZE / 4);
  }
}
