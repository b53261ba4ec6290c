import { readConstant, readGlobalSite, readInstruction, type Site } from "./instructions.js";
import { Reader, unsupported } from "./reader.js";
import {
  ADDED_PREFIX,
  type ImportName,
  type ReferenceKind,
  type ValueKind,
} from "./rewritten-module.js";
import { readTypeSection, readValueType, type ValueType } from "./value-types.js";

export const enum SectionId {
  Custom,
  Type,
  Import,
  Function,
  Table,
  Memory,
  Global,
  Export,
  Start,
  Element,
  Code,
  Data,
  DataCount,
  Tag,
}

/** What an import or export is. */
export const enum External {
  Function,
  Table,
  Memory,
  Global,
  Tag,
}

export const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

export interface Section {
  readonly id: SectionId;
  readonly start: number;
  readonly end: number;
}

/** A global, table or memory. */
export interface Entity {
  readonly imported: ImportName | undefined;
  exportedAs?: string;
}

export interface Global extends Entity {
  readonly type: ValueKind | "exnref";
  readonly mutable: boolean;
}

export interface Growable extends Entity {
  readonly is64: boolean;
}

export interface Table extends Growable {
  readonly type: ReferenceKind;
  readonly encodedType: Uint8Array;
}

/** What the rewriter needs to know of a module. It checks only what it must to read on. */
export class ParsedModule {
  readonly bytes: Uint8Array;
  readonly sections: Section[] = [];
  /** In the order of their bytes. */
  readonly sites: Site[] = [];
  readonly globals: Global[] = [];
  readonly tables: Table[] = [];
  readonly memories: Growable[] = [];
  types: ValueKind[] = [];
  functionCount = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    const reader = new Reader(bytes);
    if (!HEADER.every((byte) => reader.accept(byte))) throw reader.invalid("its header is wrong");
    while (!reader.done) {
      const id = reader.byte() as SectionId;
      const content = reader.sized();
      this.sections.push({ id, start: content.at, end: content.end });
      this.#readSection(id, content);
    }
  }

  /** A cursor over the content of `section`. */
  open(section: Section): Reader {
    return new Reader(this.bytes, section.start, section.end);
  }

  #readSection(id: SectionId, reader: Reader): void {
    const readers: Partial<Record<SectionId, () => unknown>> = {
      [SectionId.Import]: () => this.#readImport(reader),
      [SectionId.Function]: () => this.#readFunction(reader),
      [SectionId.Table]: () => {
        const hasInitialValue = reader.accept(0x40) && reader.accept(0);
        this.#readTable(reader);
        if (hasInitialValue) readConstant(reader, this.sites);
      },
      [SectionId.Memory]: () => this.#readMemory(reader),
      [SectionId.Global]: () => {
        this.#readGlobal(reader);
        readConstant(reader, this.sites);
      },
      [SectionId.Export]: () => this.#readExport(reader),
      [SectionId.Element]: () => this.#readElements(reader),
      [SectionId.Code]: () => this.#readBody(reader.sized()),
      [SectionId.Data]: () => this.#readData(reader),
    };
    const readItem = readers[id];
    if (readItem) reader.each(readItem);
    else if (id === SectionId.Type) this.types = readTypeSection(reader);
    else if (id > SectionId.Tag) throw reader.unknown("section", id);
  }

  #readImport(reader: Reader): void {
    const imported = { module: reader.name(), name: reader.name() };
    const kind = reader.byte() as External;
    if (kind === External.Function) this.#readFunction(reader);
    else if (kind === External.Table) this.#readTable(reader, imported);
    else if (kind === External.Memory) this.#readMemory(reader, imported);
    else if (kind === External.Global) this.#readGlobal(reader, imported);
    else if (kind === External.Tag && reader.accept(0)) reader.skipInteger();
    else throw reader.unknown("kind of import", kind);
  }

  #readFunction(reader: Reader): void {
    reader.skipInteger();
    this.functionCount++;
  }

  #readTable(reader: Reader, imported?: ImportName): void {
    const start = reader.at;
    const type = this.#kindOf(readValueType(reader));
    const encodedType = this.bytes.subarray(start, reader.at);
    const label = `table ${this.tables.length}`;
    if (type === "exnref") throw unsupported(`a table of exceptions (${label})`);
    const is64 = readLimits(reader, label);
    this.tables.push({ imported, type: type as ReferenceKind, encodedType, is64 });
  }

  #readMemory(reader: Reader, imported?: ImportName): void {
    this.memories.push({ imported, is64: readLimits(reader, `memory ${this.memories.length}`) });
  }

  #readGlobal(reader: Reader, imported?: ImportName): void {
    const type = this.#kindOf(readValueType(reader));
    const flags = reader.byte();
    if (flags > 1) throw reader.unknown("flags of a global", flags);
    this.globals.push({ imported, type, mutable: flags === 1 });
  }

  #kindOf(type: ValueType): ValueKind | "exnref" {
    return typeof type === "number" ? this.types[type] : type;
  }

  #readExport(reader: Reader): void {
    const name = reader.name();
    if (name.startsWith(ADDED_PREFIX)) {
      throw unsupported(`the export "${name}", which shows that it was rewritten before`);
    }
    const kind = reader.byte() as External;
    let entity: Entity | undefined;
    if (kind === External.Global) {
      const site = readGlobalSite(reader);
      this.sites.push(site);
      entity = this.globals.at(site.index);
    } else if (kind === External.Table) entity = this.tables.at(reader.u32());
    else if (kind === External.Memory) entity = this.memories.at(reader.u32());
    else if (kind <= External.Tag) reader.skipInteger();
    else throw reader.unknown("kind of export", kind);
    if (entity) entity.exportedAs ??= name;
  }

  #readElements(reader: Reader): void {
    // Bit 0: not active. Bit 1, if active: names its table. Bit 2: expressions, not indices.
    const flags = reader.u32();
    if (flags > 7) throw reader.unknown("kind of element segment", flags);
    if ((flags & 3) === 2) reader.skipInteger();
    if (!(flags & 1)) readConstant(reader, this.sites);
    if (flags & 4) {
      if (flags & 3) readValueType(reader);
      reader.each(() => readConstant(reader, this.sites));
    } else {
      if (flags & 3) reader.skip(1);
      reader.each(() => reader.skipInteger());
    }
  }

  #readData(reader: Reader): void {
    // 0: active. 1: passive. 2: active, and names its memory.
    const flags = reader.u32();
    if (flags > 2) throw reader.unknown("kind of data segment", flags);
    if (flags === 2) reader.skipInteger();
    if (flags !== 1) readConstant(reader, this.sites);
    reader.sized();
  }

  #readBody(reader: Reader): void {
    reader.each(() => {
      reader.skipInteger();
      readValueType(reader);
    });
    while (!reader.done) readInstruction(reader, this.sites);
  }
}

/** Passes the limits of a memory or table, and says whether its addresses have 64 bits. */
function readLimits(reader: Reader, label: string): boolean {
  const flags = reader.byte();
  if (flags & 2) throw unsupported(`a shared ${label}, which other threads can write at any time`);
  if (flags & ~5) throw reader.unknown(`flags of ${label},`, flags);
  reader.skipInteger();
  if (flags & 1) reader.skipInteger();
  return (flags & 4) !== 0;
}
