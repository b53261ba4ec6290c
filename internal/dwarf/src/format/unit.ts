import { findRange } from "../address-range.js";
import { At } from "./constants.js";
import { type Cursor, Damage } from "./cursor.js";
import type { DebugFile } from "./debug-file.js";
import { type Abbreviation, Entry } from "./entry.js";
import { type Form, type Meaning, type RawValue, readForm } from "./forms.js";

/** What DWARF 5 adds to the header for each DW_UT_*, besides an offset for a unit of types. */
const EXTRA_HEADER_BYTES = [0, 0, 8, 0, 8, 8, 8];
const TYPE_UNITS = [2, 6];
/** These keep walks of the tree within the stack, and the search for an attribute short. */
const MAX_DEPTH = 200;
const MAX_ATTRIBUTES = 100;

/** One source file's part of `.debug_info`. Only its root is read until more is asked for. */
export class Unit {
  readonly file: DebugFile;
  /** Offsets in `.debug_info`. */
  readonly start: number;
  readonly end: number;
  readonly version: number;
  readonly addressSize: number;
  readonly offsetSize: number;
  readonly root: Entry;
  readonly #units: readonly Unit[];
  readonly #abbreviations = new Map<number, Abbreviation>();
  readonly #abbreviationCursor: Cursor;
  readonly #body: Cursor;
  #entries: Map<number, Entry> | undefined;

  constructor(file: DebugFile, units: Unit[], start: number, body: Cursor, offsetSize: number) {
    this.file = file;
    this.#units = units;
    this.#body = body;
    this.start = start;
    this.end = body.end;
    this.offsetSize = offsetSize;
    this.version = body.unsigned(2);
    if (this.version < 2 || this.version > 5) throw new Damage(`it has version ${this.version}`);
    const type = this.version === 5 ? body.byte() : 0;
    this.addressSize = this.version === 5 ? body.byte() : 0;
    this.#abbreviationCursor = file.open(".debug_abbrev", body.unsigned(offsetSize));
    if (this.version < 5) this.addressSize = body.byte();
    body.skip(EXTRA_HEADER_BYTES[type] + (TYPE_UNITS.includes(type) ? offsetSize : 0));
    this.root = this.#readEntry(this.#abbreviationOf(body.uleb()));
    if (this.root.has(At.dwoName) || this.root.has(At.gnuDwoName)) {
      file.note("Types and inlined calls are in .dwo files. Build without -gsplit-dwarf.");
    }
  }

  /** The root, with all that can be read below it. */
  get tree(): Entry {
    this.#readTree();
    return this.root;
  }

  /** The entry at an offset in `.debug_info`, which may lie in another unit. */
  entryAt(offset: number): Entry {
    const entry = (findRange<Unit>(this.#units, offset) ?? this).#readTree().get(offset);
    if (entry) return entry;
    throw new Damage("a reference leads to no entry");
  }

  addressAt(index: number): number {
    const offset = (this.root.number(At.addrBase) ?? 0) + index * this.addressSize;
    return this.file.open(".debug_addr", offset).address(this.addressSize);
  }

  stringOf(meaning: Meaning, value: RawValue): string | undefined {
    if (meaning === "string") return value as string;
    if (meaning === "string index") {
      const at = (this.root.number(At.strOffsetsBase) ?? 0) + (value as number) * this.offsetSize;
      const offset = this.file.open(".debug_str_offsets", at).unsigned(this.offsetSize);
      return this.stringOf(".debug_str", offset);
    }
    if (meaning !== ".debug_str" && meaning !== ".debug_line_str") return undefined;
    const text = this.file.open(meaning, value as number).string();
    this.file.spend(text.length >> 6);
    return text;
  }

  #readTree(): Map<number, Entry> {
    if (this.#entries) return this.#entries;
    const entries = (this.#entries = new Map<number, Entry>());
    const body = this.#body;
    this.file.attempt(".debug_info", () => {
      for (const parents = [this.root]; parents.length > 0 && !body.isDone;) {
        const [offset, code] = [body.at, body.uleb()];
        if (code === 0) {
          parents.pop();
          continue;
        }
        const abbreviation = this.#abbreviationOf(code);
        const entry = this.#readEntry(abbreviation);
        entries.set(offset, entry);
        parents.at(-1)!.children.push(entry);
        if (abbreviation.hasChildren && parents.push(entry) > MAX_DEPTH) {
          throw new Damage("its entries nest too deeply");
        }
      }
    });
    return entries;
  }

  #readEntry(abbreviation: Abbreviation): Entry {
    this.file.spend(abbreviation.forms.length);
    const values = abbreviation.forms.map((form) => form.read(this.#body, this));
    return new Entry(this, abbreviation, values);
  }

  /** Reads the unit's table only as far as it must. */
  #abbreviationOf(wanted: number): Abbreviation {
    const cursor = this.#abbreviationCursor;
    while (!this.#abbreviations.has(wanted)) {
      const code = cursor.uleb();
      if (code === 0) throw new Damage("an entry has an unknown abbreviation");
      const [tag, hasChildren] = [cursor.uleb(), cursor.byte() !== 0];
      const attributes: number[] = [];
      const forms: Form[] = [];
      for (let attribute; (attribute = cursor.uleb()) !== 0;) {
        forms.push(readForm(cursor));
        if (attributes.push(attribute) > MAX_ATTRIBUTES) throw new Damage("an entry is too long");
      }
      cursor.skip(1);
      this.file.spend(1 + attributes.length);
      this.#abbreviations.set(code, { tag, hasChildren, attributes, forms });
    }
    return this.#abbreviations.get(wanted)!;
  }
}

/** The units that can be read, in order. */
export function readUnits(file: DebugFile): Unit[] {
  const units: Unit[] = [];
  const cursor = file.open(".debug_info");
  file.attempt(".debug_info", () => {
    while (!cursor.isDone) {
      const [start, { body, offsetSize }] = [cursor.at, cursor.record()];
      if (body.isDone) throw new Damage("a unit is empty");
      file.attempt(".debug_info", () => units.push(new Unit(file, units, start, body, offsetSize)));
    }
  });
  return units;
}
