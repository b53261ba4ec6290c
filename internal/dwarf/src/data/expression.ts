import type { Hart } from "../hart.js";
import { SourceError } from "../source-error.js";
import type { DataType, Member } from "./data-type.js";
import { type Place, readInteger } from "./value-text.js";

const TOKEN = /->|::|'[^']*'|[\p{L}\d_$]+|\S/gu;
const NAME = /^[\p{L}_$]/u;
const NUMBER = /^(0x[\da-f]+|0|[1-9]\d*)$/i;
/** Keeps the parser's recursion within the stack. */
const MAX_TOKENS = 500;
const MOST_LISTED = 12;

/** What an expression names. */
export interface Variable {
  /** Its first byte. For a bit field, that is the first that holds any of its bits. */
  readonly address: number;
  /** In bytes, and at least 1. */
  readonly size: number;
  /** As C writes it, such as `struct sensor [4]`. */
  readonly typeName: string;
  /** Its value at the position, on one line. */
  readonly value: string;
}

/** A parsed expression. All of the text is checked before any name is looked up. */
type Part<T> = () => T;

/** The named members of a type, with those of its anonymous ones in their place. */
function membersOf(type: DataType, offset = 0, seen = new Set<DataType>()): Member[] {
  if (!("members" in type) || seen.has(type)) return [];
  seen.add(type);
  return type.members.flatMap((member) =>
    member.name
      ? { ...member, offset: offset + member.offset }
      : membersOf(member.type, offset + member.offset, seen),
  );
}

function refuse(message: string): never {
  throw new SourceError("BAD_OPERAND", message);
}

class Parser {
  readonly #text: string;
  readonly #tokens: RegExpExecArray[];
  readonly #hart: Hart;
  readonly #find: (name: string, scope?: string) => Place;
  #next = 0;

  constructor(text: string, hart: Hart, find: (name: string, scope?: string) => Place) {
    this.#text = text;
    this.#tokens = [...text.matchAll(TOKEN)];
    this.#hart = hart;
    this.#find = find;
  }

  parse(): Part<Place> {
    if (this.#tokens.length > MAX_TOKENS) {
      throw new SourceError("SYNTAX", `an expression may have ${MAX_TOKENS} parts at most`);
    }
    const whole = this.#expression();
    if (this.#peek() !== "") this.#expected('".", "->", "[" or the end');
    return whole;
  }

  #peek(): string {
    return this.#tokens.at(this.#next)?.[0] ?? "";
  }

  #take(token: string): boolean {
    return this.#peek() === token && ++this.#next > 0;
  }

  #expected(what: string): never {
    const found = this.#peek() ? `"${this.#peek()}"` : "the end";
    throw new SourceError(
      "SYNTAX",
      `in "${this.#text.trim()}", expected ${what} but found ${found}`,
    );
  }

  #name(): string {
    if (!NAME.test(this.#peek())) this.#expected("a name");
    return this.#tokens[this.#next++][0];
  }

  /** The text from a token to the last one taken. */
  #since(first: number): string {
    return this.#text.slice(this.#tokens[first].index, this.#tokens.at(this.#next)?.index).trim();
  }

  #expression(): Part<Place> {
    const first = this.#next;
    if (this.#take("*")) {
      const operand = this.#expression();
      const text = this.#since(first + 1);
      return () => this.#element(operand(), 0n, text);
    }
    for (let part = this.#primary(); ;) {
      const [operand, text] = [part, this.#since(first)];
      // As in GDB, "." also goes through a pointer.
      if (this.#take(".") || this.#take("->")) {
        const name = this.#name();
        part = () => this.#member(operand(), name, text);
      } else if (this.#take("[")) {
        const index = this.#index();
        if (!this.#take("]")) this.#expected('"]"');
        part = () => this.#element(operand(), index(), text);
      } else return part;
    }
  }

  #primary(): Part<Place> {
    if (this.#take("(")) {
      const inner = this.#expression();
      return this.#take(")") ? inner : this.#expected('")"');
    }
    const isFile = /^'.+'$/.test(this.#peek());
    const first = isFile ? this.#tokens[this.#next++][0].slice(1, -1) : this.#name();
    if (!this.#take("::")) return isFile ? this.#expected('"::"') : () => this.#find(first);
    const name = this.#name();
    return () => this.#find(name, first);
  }

  #index(): Part<bigint> {
    const first = this.#next;
    const sign = this.#take("-") ? -1n : 1n;
    if (NUMBER.test(this.#peek())) {
      const value = sign * BigInt(this.#tokens[this.#next++][0]);
      return () => value;
    }
    if (sign < 0 || !/^[\p{L}_$*(']/u.test(this.#peek())) this.#expected("an index");
    const [operand, text] = [this.#expression(), this.#since(first)];
    return () => {
      const place = operand();
      const { kind } = place.type;
      if (kind === "signed" || kind === "unsigned") return this.#read(place, text);
      return refuse(`${text} has type ${place.type.spell()}; an index must be an integer`);
    };
  }

  #read(place: Place, text: string): bigint {
    const value = readInteger(this.#hart, place);
    if (value !== undefined) return value;
    const address = this.#hart.formatAddress(place.address);
    throw new SourceError("UNREADABLE", `${text} is at ${address}, where nothing is mapped`);
  }

  #element(place: Place, index: bigint, text: string): Place {
    const { type } = place;
    const at = (start: bigint, element: DataType): Place => ({
      address: this.#hart.toAddress(start + index * BigInt(element.size)),
      type: element,
    });
    if (type.kind === "array") {
      if (index >= 0 && (index < type.count || type.count === 0)) {
        return at(BigInt(place.address), type.element);
      }
      return refuse(`${text} has type ${type.spell()}, so it has no element ${index}`);
    }
    if (type.kind !== "pointer") {
      return refuse(`${text} has type ${type.spell()}, which is neither a pointer nor an array`);
    }
    const target = type.target();
    if (target.kind === "incomplete") {
      return refuse(
        `${text} has type ${type.spell()}, and the size of what it points to is unknown`,
      );
    }
    const pointer = this.#read(place, text);
    if (pointer === 0n) throw new SourceError("UNREADABLE", `${text} is a null pointer`);
    return at(pointer, target);
  }

  #member(operand: Place, name: string, text: string): Place {
    const { address, type } =
      operand.type.kind === "pointer" ? this.#element(operand, 0n, text) : operand;
    if (!("members" in type)) {
      const advice =
        type.kind === "array" ? `choose an element, as in ${text}[0]` : "it has no members";
      return refuse(`${text} has type ${operand.type.spell()}; ${advice}`);
    }
    const members = membersOf(type);
    const member = members.find((member) => member.name === name);
    if (member) return { ...member, address: address + member.offset };
    const names = members.map(({ name }, index) => (index < MOST_LISTED ? name : "..."));
    const listed = names.slice(0, MOST_LISTED + 1).join(", ") || "none";
    return refuse(`${type.spell()} has no member ${name}; it has ${listed}`);
  }
}

/** The place that an expression names. `find` gives that of a variable. */
export function evaluatePlace(
  text: string,
  hart: Hart,
  find: (name: string, scope?: string) => Place,
): Place {
  return new Parser(text, hart, find).parse()();
}
