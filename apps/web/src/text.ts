const MOST_LABEL_CHARACTERS = 100;
const CONTROL_PICTURES = 0x2400;
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

function pictureOf(character: string): string {
  const code = character.charCodeAt(0);
  if (code < 0x20) return String.fromCharCode(CONTROL_PICTURES + code);
  return code === 0x7f ? "␡" : `\\u${digits(code, 2)}`;
}

/** A name from outside, with a visible symbol for whatever could break a line or reorder it. */
export function visible(text: string): string {
  return text.replace(UNPRINTABLE, pictureOf);
}

/** A checkpoint's label, cut if it is long. */
export function visibleLabel(label: string): string {
  if (label.length <= MOST_LABEL_CHARACTERS) return visible(label);
  return `${visible(label.slice(0, MOST_LABEL_CHARACTERS).replace(/\p{Surrogate}$/u, ""))}…`;
}

/** Like `visible`, for console output, which keeps its lines and tabs. */
export function visibleLines(text: string): string {
  return text
    .replaceAll("\r\n", "\n")
    .replace(UNPRINTABLE, (c) => (c === "\n" || c === "\t" ? c : pictureOf(c)));
}

/** The hexadecimal digits of a value of `size` bytes. */
export function digits(value: number, size = 4): string {
  return value.toString(16).padStart(2 * size, "0");
}

export function hex(value: number): string {
  return `0x${digits(value)}`;
}

/** Little-endian bytes as one number. */
export function hexOfBytes(bytes: Iterable<number>): string {
  return `0x${Array.from(bytes, (byte) => digits(byte, 1))
    .reverse()
    .join("")}`;
}

export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}

export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}

/** A typed value of up to four bytes, unsigned. It is decimal unless it starts with 0x. */
export function parseValue(text: string, size: number): number {
  const match = /^(-?)(0x[0-9a-f]+|0|[1-9]\d*)$/i.exec(text.trim());
  if (!match) throw new RangeError(`"${text}" is not a number; write one such as 42, -9 or 0x2a`);
  const range = 2 ** (8 * size);
  const value = Number(match[2]) * (match[1] ? -1 : 1);
  if (value >= -range / 2 && value < range) return (value + range) % range;
  const rule = `${countOf(size, "byte")}; it must be from ${-range / 2} to ${range - 1}`;
  throw new RangeError(`${text.trim()} does not fit in ${rule}`);
}
