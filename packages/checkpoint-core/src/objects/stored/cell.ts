import { CheckpointError } from "../../checkpoint-error.js";
import { HOLE, type ObjectRecord } from "../object-record.js";

// docs/formats/objects.md specifies all that this file reads and writes.

export const LINE_BYTES = 1024;
export const LINE_WORDS = LINE_BYTES / 8;
/** With its header, a cell takes half a line at most. */
export const MAX_CELL_WORDS = LINE_WORDS / 2 - 1;
/** The characters, each below 256, that one word can hold. */
export const WORD_CHARS = 6;
/** Lower ids are the numbers of the skeleton's nodes. */
export const FIRST_LATER_ID = 2 ** 32;
export const ID_LIMIT = 2 ** 48;

/** The bytes are cut into areas: one for the cells, one for the skeleton, and one for each large region. */
export const AREA_BYTES = 2 ** 34;
export const AREA_LINES = AREA_BYTES / LINE_BYTES;
export const NUM_AREAS = 2 ** 18;
export const SKELETON_AREA = 1;
export const FIRST_REGION_AREA = 2;

export const OBJECT = 1;
export const MADE_OBJECT = 2;
export const FORM = 3;
export const PIECE = 4;
export const NARROW_TEXT = 5;
export const WIDE_TEXT = 6;
export const BIGINT = 7;
export const REGION = 8;
export const SIZE = 9;

// The top 16 bits of a word that is no number. They are all NaNs, and the only NaN stored is 0x7ff8.
const CHARS_TAG = 0xfff1;
const CONSTANT_TAG = 0xfff9;
const REFERENCE_TAG = 0xfffa;
const CONSTANTS = [undefined, null, false, true, HOLE] as const;

/** What eight stored bytes hold. A string here has at most `WORD_CHARS` characters. */
export type Word = number | string | boolean | null | undefined | typeof HOLE | Cell;

/** A short list of words under an id. Without `words` it is only an id, and is in no line. */
export class Cell {
  readonly id: number;
  type = 0;
  words: readonly Word[] | undefined = undefined;
  line = -1;
  /** The words of placed cells that refer to it. */
  numReferences = 0;
  /** What it stands for in this process: an object, a text, or the key of a form or a region. */
  value: unknown = undefined;
  /** For an object that the graph has entered. */
  record: ObjectRecord | undefined = undefined;
  /** For a piece, once it has been worked out. */
  hash: number | undefined = undefined;

  constructor(id: number) {
    this.id = id;
  }
}

/** Stored bytes that no writer gives. */
export function malformed(path: string, problem: string): CheckpointError {
  const message = `${path}: the stored objects are malformed (${problem}); nothing was loaded`;
  return new CheckpointError("RESTORE_FAILED", message);
}

function putWord(view: DataView, at: number, tag: number, payload: number): void {
  view.setUint32(at, payload >>> 0, true);
  view.setUint16(at + 4, Math.floor(payload / 2 ** 32), true);
  view.setUint16(at + 6, tag, true);
}

function payloadAt(view: DataView, at: number): number {
  return view.getUint32(at, true) + view.getUint16(at + 4, true) * 2 ** 32;
}

/** Lays `cells` out one after another in `view`, which is a line of zeros. */
export function writeCells(cells: readonly Cell[], view: DataView): void {
  let at = 0;
  for (const { id, type, words } of cells) {
    putWord(view, at, type + 256 * words!.length, id);
    at += 8;
    for (const word of words!) {
      if (typeof word === "number") {
        if (Number.isNaN(word)) putWord(view, at, 0x7ff8, 0);
        else view.setFloat64(at, word, true);
      } else if (word instanceof Cell) {
        putWord(view, at, REFERENCE_TAG, word.id);
      } else if (typeof word === "string") {
        for (let i = 0; i < word.length; i++) view.setUint8(at + i, word.charCodeAt(i));
        view.setUint16(at + 6, CHARS_TAG + word.length, true);
      } else {
        putWord(view, at, CONSTANT_TAG, CONSTANTS.indexOf(word));
      }
      at += 8;
    }
  }
}

/** The cells of one line, with their words. `cellOf` gives the same cell for the same id. */
export function readCells(path: string, view: DataView, cellOf: (id: number) => Cell): Cell[] {
  const readWord = (at: number): Word => {
    const tag = view.getUint16(at + 6, true);
    if (tag < CHARS_TAG) {
      // An integer that is kept as a double would turn the program's integer fields into doubles.
      const number = view.getFloat64(at, true);
      return Object.is(number | 0, number) ? number | 0 : number;
    }
    if (tag === REFERENCE_TAG) return cellOf(payloadAt(view, at));
    if (tag === CONSTANT_TAG && payloadAt(view, at) < CONSTANTS.length) {
      return CONSTANTS[payloadAt(view, at)];
    }
    if (tag > CHARS_TAG + WORD_CHARS) throw malformed(path, "a word has an unknown tag");
    let text = "";
    for (let i = 0; i < tag - CHARS_TAG; i++) text += String.fromCharCode(view.getUint8(at + i));
    return text;
  };
  const cells: Cell[] = [];
  for (let at = 0; at < LINE_BYTES && view.getUint8(at + 6) !== 0;) {
    const cell = cellOf(payloadAt(view, at));
    const [type, length] = [view.getUint8(at + 6), view.getUint8(at + 7)];
    at += 8;
    if (type > SIZE || length > MAX_CELL_WORDS || at + 8 * length > LINE_BYTES) {
      throw malformed(path, "a cell has a bad header");
    }
    if (cell.words) throw malformed(path, "two cells have one id");
    const words = new Array<Word>(length);
    for (let i = 0; i < length; i++, at += 8) words[i] = readWord(at);
    cell.type = type;
    cell.words = words;
    cells.push(cell);
  }
  return cells;
}

export function isPiece(word: Word): word is Cell {
  return word instanceof Cell && word.type === PIECE;
}

/** Cuts text whose characters are all below 256 into words. */
export function charWords(text: string): string[] {
  const words: string[] = [];
  for (let at = 0; at < text.length; at += WORD_CHARS) words.push(text.slice(at, at + WORD_CHARS));
  return words;
}

/** One character for each element. */
export function toChars(codes: Uint8Array | Uint16Array): string {
  let text = "";
  for (let at = 0; at < codes.length; at += 4096) {
    text += Reflect.apply(String.fromCharCode, null, codes.subarray(at, at + 4096)) as string;
  }
  return text;
}

export function fromChars(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** Each UTF-16 code unit as two characters, the low byte first. */
export function narrowed(text: string): string {
  const bytes = new Uint8Array(2 * text.length);
  for (let i = 0; i < text.length; i++) {
    bytes[2 * i] = text.charCodeAt(i);
    bytes[2 * i + 1] = text.charCodeAt(i) >> 8;
  }
  return toChars(bytes);
}

export function widened(chars: string): string {
  const units = new Uint16Array(chars.length >> 1);
  for (let i = 0; i < units.length; i++) {
    units[i] = chars.charCodeAt(2 * i) + 256 * chars.charCodeAt(2 * i + 1);
  }
  return toChars(units);
}
