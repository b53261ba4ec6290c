import type { Hart } from "../hart.js";
import { type Bits, type DataType, sizeOfBits } from "./data-type.js";

/** One value shows this many of its parts, and a string this many characters. */
const MOST_PARTS = 200;
const UNREADABLE = "<unreadable>";
const ESCAPES: Readonly<Partial<Record<string, string>>> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\\": "\\\\",
};

/** Typed bytes in a hart's memory. */
export interface Place {
  readonly address: number;
  readonly type: DataType;
  readonly bits?: Bits;
}

/** The value of an integer, an enumeration or a pointer. */
export function readInteger(hart: Hart, { address, type, bits }: Place): bigint | undefined {
  const word = hart.readUnsigned(address, bits ? sizeOfBits(bits) : type.size);
  if (word === undefined) return undefined;
  const [value, count] = bits ? [word >> BigInt(bits.offset), bits.count] : [word, 8 * type.size];
  return type.kind === "signed" ? BigInt.asIntN(count, value) : BigInt.asUintN(count, value);
}

function escape(code: number, quote: string): string {
  const character = String.fromCharCode(code);
  if (character === quote) return `\\${quote}`;
  if (ESCAPES[character]) return ESCAPES[character];
  return code >= 0x20 && code < 0x7f ? character : `\\${code.toString(8).padStart(3, "0")}`;
}

/** The bits of the exponent in an IEEE 754 number of each size. */
const EXPONENT_BITS: Readonly<Partial<Record<number, number>>> = { 2: 5, 4: 8, 8: 11, 16: 15 };

/** A number of 16 bytes is rounded to one of 8. */
function formatFloat(bits: bigint, size: number, exponentBits: number): string {
  const fractionBits = 8 * size - 1 - exponentBits;
  const sign = bits >> BigInt(8 * size - 1) ? "-" : "";
  const fraction = Number(BigInt.asUintN(fractionBits, bits)) / 2 ** fractionBits;
  const exponent = Number(BigInt.asUintN(exponentBits, bits >> BigInt(fractionBits)));
  if (exponent === 2 ** exponentBits - 1) return sign + (fraction ? "nan" : "inf");
  const bias = 2 ** (exponentBits - 1) - 1;
  const value = (fraction + Math.min(exponent, 1)) * 2 ** (Math.max(exponent, 1) - bias);
  for (let digits = 1; size === 4 && digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return `${sign}${short}`;
  }
  return `${sign}${value}`;
}

/** Writes a value much as C would initialize it. `nameAt` names what a pointer points to. */
export function formatValue(
  hart: Hart,
  whole: Place,
  nameAt: (address: number) => string | undefined,
): string {
  let partsLeft = MOST_PARTS;

  const formatString = (address: number, length: number): string => {
    let text = "";
    for (let index = 0; index < length; index++) {
      const code = hart.read(address + index, 1)?.[0];
      if (code === undefined && index === 0) return UNREADABLE;
      if (code === 0) break;
      if (code === undefined || index === MOST_PARTS) return `"${text}"...`;
      text += escape(code, '"');
    }
    return `"${text}"`;
  };

  const formatList = (count: number, formatItem: (index: number) => string): string => {
    const items: string[] = [];
    while (items.length < count && partsLeft-- > 0) items.push(formatItem(items.length));
    return `{${[...items, ...(items.length < count ? ["..."] : [])].join(", ")}}`;
  };

  const isText = (type: DataType): boolean => "isCharacter" in type && !!type.isCharacter;

  const format = (place: Place): string => {
    const { address, type } = place;
    if (type.kind === "incomplete") return "<incomplete type>";
    if (type.kind === "array") {
      const { element, count } = type;
      if (isText(element)) return formatString(address, count || Infinity);
      if (count === 0) return "{...}";
      return formatList(count, (i) =>
        format({ address: address + i * element.size, type: element }),
      );
    }
    if ("members" in type) {
      return formatList(type.members.length, (index) => {
        const member = type.members[index];
        const text = format({ ...member, address: address + member.offset });
        return member.name ? `${member.name} = ${text}` : text;
      });
    }
    if (type.size > 32) return `<${type.size} bytes>`;
    const value = readInteger(hart, place);
    if (value === undefined) return UNREADABLE;
    if (type.kind === "pointer") {
      const [digits, target] = [hart.formatAddress(value), hart.toAddress(value)];
      if (value === 0n) return digits;
      if (isText(type.target())) return `${digits} ${formatString(target, Infinity)}`;
      const name = nameAt(target);
      return name ? `${digits} <${name}>` : digits;
    }
    const exponentBits = type.kind === "float" && EXPONENT_BITS[type.size];
    if (exponentBits) return formatFloat(value, type.size, exponentBits);
    if (type.kind === "float" || type.kind === "opaque") return `0x${value.toString(16)}`;
    if (type.kind === "boolean" && value <= 1n) return String(value === 1n);
    if (type.isCharacter) return `${value} '${escape(Number(BigInt.asUintN(8, value)), "'")}'`;
    return type.names?.get(BigInt.asUintN(8 * type.size, value)) ?? String(value);
  };

  return format(whole);
}
