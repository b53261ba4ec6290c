import type { StorableImage } from "@tickback/archdata";
import { HOLE } from "../object-record.js";
import * as format from "./cell.js";
import { AREA_BYTES, AREA_LINES, Cell, isPiece, LINE_BYTES, malformed, type Word } from "./cell.js";
import { ACCESSOR, keyOfWords, STORED_KINDS, type StoredKind } from "./form.js";

export interface Form {
  readonly kind: StoredKind;
  /** `HOLE` if the object keeps the one that it was made with. */
  readonly prototype: Word;
  readonly extensible: boolean;
  readonly keys: readonly Word[];
  readonly attributes: readonly number[];
  /** The words that the properties take. */
  readonly numWords: number;
}

/** The cell of an object, taken apart. One that is not entered has only an origin. */
export interface StoredObject {
  readonly form: Form | undefined;
  readonly origin: readonly Word[] | undefined;
  readonly values: readonly Word[];
  readonly entries: readonly Word[];
}

/** A stored run of bytes. */
export interface Run {
  readonly cell: Cell;
  readonly anchor: Cell;
  readonly offset: number;
  readonly size: number;
  readonly area: number | undefined;
  readonly read: (at: number, into: Uint8Array) => void;
}

export function isCount(word: unknown): word is number {
  return Number.isSafeInteger(word) && (word as number) >= 0;
}

/** The cells of a stored image. It trusts nothing, and its work grows only with the lines held. */
export class StoredGraph {
  readonly path: string;
  readonly cells = new Map<number, Cell>();
  readonly cellsByLine = new Map<number, Cell[]>();
  readonly skeletonText: Uint8Array;
  readonly runs: Run[] = [];
  /** The `SIZE` cell of each anchor that has one. */
  readonly sizes = new Map<Cell, Cell>();
  readonly #usedPieces = new Set<Cell>();
  readonly #forms = new Map<Cell, Form>();
  readonly #objects = new Map<Cell, StoredObject>();

  constructor(path: string, lines: StorableImage) {
    this.path = path;
    const cellOf = (id: number): Cell =>
      this.cells.get(id) ?? this.cells.set(id, new Cell(id)).get(id)!;
    const view = new DataView(new ArrayBuffer(LINE_BYTES));
    /** By area: how many lines it holds, and the last of them. */
    const areas = new Map<number, { count: number; last: number }>();
    for (const address of lines.lines()) {
      const line = Number(address);
      const area = Math.floor(line / AREA_LINES);
      areas.set(area, { count: (areas.get(area)?.count ?? 0) + 1, last: line % AREA_LINES });
      if (area > 0) continue;
      lines.copyLine(line, new Uint8Array(view.buffer), 0);
      this.cellsByLine.set(line, format.readCells(path, view, cellOf));
    }
    const { count = 0, last = 0 } = areas.get(format.SKELETON_AREA) ?? {};
    this.check(last === count - 1, "the skeleton is missing or has a gap");
    this.skeletonText = new Uint8Array(count * LINE_BYTES);
    lines.read(format.SKELETON_AREA * AREA_BYTES, this.skeletonText);
    for (const cell of this.cells.values()) {
      const isObject = cell.type === format.OBJECT || cell.type === format.MADE_OBJECT;
      const isSetUp = cell.id < format.FIRST_LATER_ID;
      this.check(
        cell.words ? isObject || !isSetUp : isSetUp,
        "a cell is missing or has a wrong id",
      );
      if (cell.type === format.REGION) this.runs.push(this.#readRun(cell, lines));
      if (cell.type !== format.SIZE) continue;
      const [anchor, size] = cell.words!;
      this.check(anchor instanceof Cell && isCount(size) && !this.sizes.has(anchor), "a bad size");
      this.sizes.set(anchor, cell);
    }
    const taken = new Set([0, format.SKELETON_AREA]);
    for (const { area, size } of this.runs) {
      if (area === undefined) continue;
      const isWithin = (areas.get(area)?.last ?? -1) * LINE_BYTES < size;
      this.check(!taken.has(area) && isWithin, "a region does not fit its area");
      taken.add(area);
    }
    this.check(
      [...areas.keys()].every((area) => taken.has(area)),
      "an area has no region",
    );
    this.runs.sort((a, b) => a.anchor.id - b.anchor.id || a.offset - b.offset);
    this.runs.forEach(({ anchor, offset }, i) => {
      const before = i > 0 && this.runs[i - 1].anchor === anchor ? this.runs[i - 1] : undefined;
      this.check(
        !before || before.offset + Math.max(before.size, 1) <= offset,
        "two regions overlap",
      );
    });
  }

  check(isSound: boolean, problem: string): asserts isSound {
    if (!isSound) throw malformed(this.path, problem);
  }

  /** Whether a word stands for an object, a function or a symbol. */
  hasIdentity(word: Word): word is Cell & { readonly isObject?: true } {
    return word instanceof Cell && word.type <= format.MADE_OBJECT;
  }

  /** The value of a word that has no identity. */
  primitive(word: Word): unknown {
    if (!(word instanceof Cell)) {
      this.check(word !== HOLE, "a hole is outside a list");
      return word;
    }
    const { type } = word;
    const isText = type === format.NARROW_TEXT || type === format.WIDE_TEXT;
    this.check(isText || type === format.BIGINT, "a word refers to a cell that is no value");
    if (word.value !== undefined) return word.value;
    const chars = this.#chars(this.#content(word));
    if (isText) return (word.value = type === format.WIDE_TEXT ? format.widened(chars) : chars);
    this.check(/^-?[0-9a-f]+$/.test(chars), "a bigint has bad digits");
    return (word.value = chars[0] === "-" ? -BigInt(`0x${chars.slice(1)}`) : BigInt(`0x${chars}`));
  }

  /** `undefined` for an object of set-up that was not entered. */
  objectAt(cell: Cell): StoredObject | undefined {
    let object = this.#objects.get(cell);
    if (object || !cell.words) return object;
    const words = this.#content(cell);
    const isMade = cell.type === format.MADE_OBJECT;
    const form = isMade && words[0] === undefined ? undefined : this.#formAt(words[0]);
    const numTerms = isMade ? words[1] : -1;
    this.check(!isMade || isCount(numTerms), "an origin has no length");
    const start = 2 + (numTerms as number);
    const end = start + (form?.numWords ?? 0);
    const entries = words.slice(end);
    this.check(end <= words.length && fits(form?.kind, entries), "an object does not fit its form");
    const origin = isMade ? words.slice(2, start) : undefined;
    object = { form, origin, values: words.slice(start, end), entries };
    this.#objects.set(cell, object);
    return object;
  }

  #formAt(word: Word): Form {
    this.check(word instanceof Cell && word.type === format.FORM, "an object has no form");
    const known = this.#forms.get(word);
    if (known) return known;
    const words = this.#content(word);
    const [number, prototype, extensible] = words;
    const kind = isCount(number) ? STORED_KINDS.at(number) : undefined;
    const keys = words.filter((_, i) => i >= 3 && i % 2 === 1);
    const attributes = words.filter((_, i) => i >= 3 && i % 2 === 0);
    const isSound =
      kind !== undefined &&
      typeof extensible === "boolean" &&
      keys.length === attributes.length &&
      (kind !== "list" || keys.length === 0) &&
      attributes.every((flags) => isCount(flags) && flags < 2 * ACCESSOR);
    this.check(isSound, "a form is not a kind, a prototype and keys");
    const flags = attributes as number[];
    const numWords = flags.reduce((sum, each) => sum + (each & ACCESSOR ? 2 : 1), 0);
    const form: Form = { kind, prototype, extensible, keys, attributes: flags, numWords };
    word.value = keyOfWords(words);
    this.#forms.set(word, form);
    return form;
  }

  #readRun(cell: Cell, lines: StorableImage): Run {
    const words = this.#content(cell);
    const [anchor, offset, size, area] = words;
    this.check(this.hasIdentity(anchor) && isCount(offset) && isCount(size), "a bad region");
    if (area !== null) {
      this.check(isCount(area) && area < format.NUM_AREAS && size <= AREA_BYTES, "a bad area");
      const read: Run["read"] = (at, into) => lines.read(area * AREA_BYTES + at, into);
      return { cell, anchor, offset, size, area, read };
    }
    const bytes = format.fromChars(this.#chars(words.slice(4)));
    this.check(bytes.length === size, "a region has too few or too many bytes");
    const read: Run["read"] = (at, into) => into.set(bytes.subarray(at, at + into.length));
    return { cell, anchor, offset, size, area: undefined, read };
  }

  #chars(words: readonly Word[]): string {
    this.check(
      words.every((word) => typeof word === "string"),
      "text holds more than characters",
    );
    return words.join("");
  }

  /** The words of a cell with its pieces joined. No piece counts twice, so it cannot blow up. */
  #content(cell: Cell): readonly Word[] {
    let words = cell.words!;
    while (words.some(isPiece)) {
      const joined: Word[] = [];
      for (const piece of words) {
        this.check(isPiece(piece) && !this.#usedPieces.has(piece), "a piece is out of place");
        this.check(piece.words!.length > 0, "a piece is empty");
        this.#usedPieces.add(piece);
        for (const word of piece.words!) joined.push(word);
      }
      words = joined;
    }
    return words;
  }
}

function fits(kind: StoredKind | undefined, entries: readonly Word[]): boolean {
  if (kind === "list" || kind === "set") return true;
  if (kind === "map") return entries.length % 2 === 0;
  if (kind === "date") return entries.length === 1 && typeof entries[0] === "number";
  return entries.length === (kind === "instance" || kind === "global" ? 1 : 0);
}
