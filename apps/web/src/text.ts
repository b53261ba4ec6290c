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

/** The hexadecimal digits of a value of `size` bytes. */
export function digits(value: number | bigint, size = 4): string {
  return value.toString(16).padStart(2 * size, "0");
}

/** An address has 8 digits if they are enough. Those of RV64's upper half are negative. */
export function addressDigits(address: number): string {
  return digits(BigInt.asUintN(64, BigInt(address)));
}

export function hex(address: number): string {
  return `0x${addressDigits(address)}`;
}

/** Little-endian bytes as one number. */
export function hexOfBytes(bytes: Iterable<number>): string {
  return `0x${Array.from(bytes, (byte) => digits(byte, 1))
    .reverse()
    .join("")}`;
}

export function formatCount(count: number | bigint): string {
  return count.toLocaleString("en-US");
}

export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}

/** As in "812 B", "36 KiB" or "1.5 MiB". */
export function formatSize(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  let index = 0;
  for (; bytes >= 999.5 && index < units.length - 1; index++) bytes /= 1024;
  return `${Number(bytes.toFixed(bytes < 100 ? 1 : 0))} ${units[index]}`;
}

export function baseName(path: string): string {
  return path.replace(/^.*[/\\]/s, "");
}

/** As in "bug.c:13". */
export function formatLine({ file, line }: { file: string; line: number }): string {
  return `${baseName(file)}:${line}`;
}
