import { StorageError } from "@tickback/checkpoint-storage";

/** Where the two tumblers stand. The last file written was `b`, or `a` if `b` is 0. */
export interface Counter {
  readonly a: number;
  readonly b: number;
}

/** Where the tumblers roll over. */
export interface Limits {
  readonly aMax: number;
  readonly bMax: number;
}

/** One of the places that files take turns in. */
export interface Slot {
  readonly letter: "a" | "b";
  readonly number: number;
}

/** Two numbers need far less, even in UTF-16 among blank lines. */
export const MAX_COUNTER_BYTES = 4096;

export function slotOf({ a, b }: Counter): Slot {
  return b === 0 ? { letter: "a", number: a } : { letter: "b", number: b };
}

/** As in the Go package, a tumbler that is past its limit counts as 0. */
export function advance(counter: Counter, { aMax, bMax }: Limits): Counter {
  const a = counter.a > aMax ? 0 : counter.a;
  const b = counter.b > bMax ? 0 : counter.b;
  return b < bMax ? { a, b: b + 1 } : { a: (a % aMax) + 1, b: 0 };
}

/** Orders slots from the newest to the oldest. Those left over from larger limits come last. */
export function byAge({ a, b }: Counter, limits: Limits): (x: Slot, y: Slot) => number {
  const group = ({ letter, number }: Slot): number => {
    if (letter === "b") return number <= b ? 0 : number <= limits.bMax ? 2 : 5;
    return number === a ? 1 : number < a ? 3 : number <= limits.aMax ? 4 : 6;
  };
  return (x, y) => group(x) - group(y) || y.number - x.number;
}

export function formatCounter({ a, b }: Counter): Uint8Array {
  return Buffer.from(`${a} ${b}\n`);
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return new TextDecoder(isLittle ? "utf-16le" : isBig ? "utf-16be" : "utf-8").decode(bytes);
}

/** Reads the counter as editors and shells save it. Gives `undefined` for a blank file. */
export function parseCounter(bytes: Uint8Array, path: string): Counter | undefined {
  // Ctrl-Z ends a file that DOS tools have copied.
  const text = decode(bytes).replaceAll("\x1a", " ").trim();
  const fields = text.split(/[\s,;]+/).filter((field) => field !== "");
  if (bytes.length <= MAX_COUNTER_BYTES) {
    if (text === "") return undefined;
    const [a, b] = fields.map((field) => /^("?)(\d{1,15})\1$/.exec(field)?.[2]);
    if (fields.length === 2 && a && b) return { a: Number(a), b: Number(b) };
  }
  throw new StorageError(
    "DAMAGED",
    `${path} holds ${JSON.stringify(text.slice(0, 40))}; it must hold two whole numbers, such as "1 0". ` +
      "Correct it, or delete it to have the order worked out from the files",
  );
}
