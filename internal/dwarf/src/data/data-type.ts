import { At, Tag } from "../format/constants.js";
import { Cursor, Damage } from "../format/cursor.js";
import type { Entry } from "../format/entry.js";

/** By DW_ATE_*. Any other encoding is shown as bytes. */
const SCALARS: Readonly<Partial<Record<number, ScalarKind>>> = {
  0x02: "boolean",
  0x04: "float",
  0x05: "signed",
  0x06: "signed",
  0x07: "unsigned",
  0x08: "unsigned",
  0x10: "unsigned",
};
const QUALIFIERS: Readonly<Partial<Record<number, string>>> = {
  [Tag.const]: "const",
  [Tag.volatile]: "volatile",
  [Tag.restrict]: "restrict",
  [Tag.atomic]: "_Atomic",
};
const KEYWORDS: Readonly<Partial<Record<number, string>>> = {
  [Tag.structure]: "struct",
  [Tag.class]: "class",
  [Tag.union]: "union",
};
const OP_PLUS_UCONST = 0x23;
const MAX_NESTING = 100;
const MAX_NAME_LENGTH = 1000;

type ScalarKind = "boolean" | "float" | "signed" | "unsigned" | "opaque";

/** Some bits of the bytes at an address. `offset` counts from the lowest, and is below 8. */
export interface Bits {
  readonly offset: number;
  readonly count: number;
}

export interface Member {
  /** `undefined` for an anonymous structure or union, and for a base class. */
  readonly name: string | undefined;
  readonly offset: number;
  readonly type: DataType;
  readonly bits?: Bits;
}

type Shape =
  | {
      readonly kind: ScalarKind;
      readonly isCharacter?: boolean;
      readonly names?: Map<bigint, string>;
    }
  | { readonly kind: "pointer"; target(): DataType }
  | { readonly kind: "array"; readonly element: DataType; readonly count: number }
  | { readonly kind: "structure" | "union"; readonly members: readonly Member[] }
  | { readonly kind: "incomplete" };

/** A C type. Typedefs and qualifiers change only its name. */
export type DataType = Shape & {
  readonly size: number;
  /** Its name around a declarator, as `int (*)[3]` is `int [3]` around `*`. */
  spell(declarator?: string): string;
};

const named =
  (name: string): DataType["spell"] =>
  (declarator) =>
    declarator ? `${name} ${declarator}` : name;
const bound = (declarator = ""): string =>
  /^[*&]/.test(declarator) ? `(${declarator})` : declarator;
const VOID: DataType = { kind: "incomplete", size: 0, spell: named("void") };

function checkSize(size: number): number {
  if (Number.isSafeInteger(size) && size >= 0) return size;
  throw new Damage("a type has an impossible size");
}

export function sizeOfBits({ offset, count }: Bits): number {
  return Math.ceil((offset + count) / 8);
}

/** Turns entries into types, once each. */
export class TypeReader {
  readonly #types = new Map<Entry, DataType>();
  readonly #definitionOf: (declaration: Entry) => Entry | undefined;
  #nesting = 0;

  /** `definitionOf` finds a structure that one unit only declares, in another. */
  constructor(definitionOf: (declaration: Entry) => Entry | undefined) {
    this.#definitionOf = definitionOf;
  }

  /** The type of a variable or a member, or the one that another type is made from. */
  typeOf(owner: Entry): DataType {
    const holder = owner.holderOf(At.type);
    const entry = holder.reference(At.type);
    if (!entry) return holder.has(At.type) ? { ...VOID, spell: named("<unknown>") } : VOID;
    const type = this.#types.get(entry) ?? this.#nested(() => this.#read(entry));
    this.#types.set(entry, type);
    return type;
  }

  #nested<T>(read: () => T): T {
    try {
      if (++this.#nesting > MAX_NESTING) throw new Damage("a type contains itself");
      return read();
    } finally {
      this.#nesting--;
    }
  }

  #spell(type: DataType, declarator?: string): string {
    return this.#nested(() => type.spell(declarator));
  }

  #read(entry: Entry): DataType {
    const { tag, name, unit } = entry;
    unit.file.spend(1 + entry.children.length);
    const size = checkSize(entry.number(At.byteSize) ?? 0);
    if (tag === Tag.base) {
      const kind = (size > 0 && size <= 16 && SCALARS[entry.number(At.encoding) ?? 0]) || "opaque";
      return { kind, size, isCharacter: name === "char", spell: named(name ?? "<unknown>") };
    }
    if (tag === Tag.pointer || tag === Tag.reference) {
      const target = (): DataType => this.typeOf(entry);
      const mark = tag === Tag.pointer ? "*" : "&";
      const spell = (declarator = ""): string => this.#spell(target(), mark + declarator);
      return { kind: "pointer", size: unit.file.addressSize, target, spell };
    }
    if (tag === Tag.typedef) return { ...this.typeOf(entry), spell: named(name ?? "<unknown>") };
    if (tag === Tag.array) return this.#readArray(entry);
    if (tag === Tag.enumeration) return this.#readEnumeration(entry, size);
    if (tag === Tag.subroutine)
      return { ...VOID, spell: (inner) => this.#spellFunction(entry, inner) };
    if (QUALIFIERS[tag]) return this.#qualify(this.typeOf(entry), QUALIFIERS[tag]);
    if (!KEYWORDS[tag]) return { kind: "opaque", size, spell: named(name ?? "<unknown>") };

    const spell = named(`${KEYWORDS[tag]} ${name ?? "{...}"}`);
    if (entry.has(At.declaration)) {
      const definition = this.#definitionOf(entry);
      return definition ? this.#read(definition) : { ...VOID, spell };
    }
    const members = entry.children
      .filter(({ tag }) => tag === Tag.member || tag === Tag.inheritance)
      .filter((member) => !member.has(At.declaration))
      .map((member) => this.#readMember(member));
    return { kind: tag === Tag.union ? "union" : "structure", size, members, spell };
  }

  #qualify(type: DataType, word: string): DataType {
    const spell = (declarator = ""): string => {
      const plain = this.#spell(type);
      if (type.kind === "pointer" && plain.includes("*")) {
        return this.#spell(type, ` ${word} ${declarator}`.trimEnd());
      }
      // GCC qualifies both an array and its elements.
      const name = declarator ? this.#spell(type, declarator) : plain;
      return type.kind === "array" && plain.split(" ").includes(word) ? name : `${word} ${name}`;
    };
    return { ...type, spell };
  }

  #spellFunction(entry: Entry, declarator: string | undefined): string {
    let list = "";
    for (const child of entry.children) {
      entry.unit.file.spend();
      if (list.length > MAX_NAME_LENGTH) break;
      if (child.tag === Tag.parameter) list += `, ${this.#spell(this.typeOf(child))}`;
      if (child.tag === Tag.unspecifiedParameters && list) list += ", ...";
    }
    return this.#spell(this.typeOf(entry), `${bound(declarator)}(${list.slice(2) || "void"})`);
  }

  #readArray(entry: Entry): DataType {
    const dimensions = entry.children.filter(({ tag }) => tag === Tag.subrange);
    if (dimensions.length > MAX_NESTING) throw new Damage("an array has too many dimensions");
    return dimensions.reduceRight((element, dimension): DataType => {
      const given = dimension.number(At.count) ?? (dimension.number(At.upperBound) ?? -1) + 1;
      // An array with no length has no bound, or one of -1 in some width.
      const count = given > 0 && given !== 2 ** 32 && Number.isSafeInteger(given) ? given : 0;
      const spell = (inner?: string): string =>
        this.#spell(element, `${bound(inner)}[${count || ""}]`);
      return { kind: "array", size: checkSize(count * element.size), element, count, spell };
    }, this.typeOf(entry));
  }

  #readEnumeration(entry: Entry, size: number): DataType {
    const spell = named(`enum ${entry.name ?? "{...}"}`);
    if (size === 0 || size > 16) return { ...VOID, spell };
    const names = new Map<bigint, string>();
    for (const child of entry.children.toReversed()) {
      const [name, value] = [child.name, child.constant(At.constValue)];
      if (name && value !== undefined) names.set(BigInt.asUintN(8 * size, BigInt(value)), name);
    }
    const kind = this.typeOf(entry).kind === "unsigned" ? "unsigned" : "signed";
    return { kind, size, names, spell };
  }

  #readMember(entry: Entry): Member {
    const { name } = entry;
    const type = this.typeOf(entry);
    const expression = entry.block(At.memberLocation);
    const offset = checkSize(
      expression?.[0] === OP_PLUS_UCONST
        ? new Cursor(expression, 1).uleb()
        : (entry.number(At.memberLocation) ?? 0),
    );
    const count = entry.number(At.bitSize);
    if (count === undefined) return { name, offset, type };
    if (!(count >= 0 && count <= 128)) throw new Damage("a bit field has an impossible size");
    // The older attribute counts from the top of the word that holds the field, and may be negative.
    const wordBits = 8 * (entry.number(At.byteSize) ?? type.size);
    const fromTop = Number(BigInt.asIntN(64, BigInt(entry.constant(At.bitOffset) ?? 0)));
    const first = checkSize(
      entry.number(At.dataBitOffset) ?? 8 * offset + wordBits - fromTop - count,
    );
    return { name, offset: Math.floor(first / 8), type, bits: { offset: first % 8, count } };
  }
}
