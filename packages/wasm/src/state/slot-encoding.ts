import type { Json } from "@tickback/archdata";
import { digest } from "../digest.js";
import { isWasmFunction } from "../host.js";
import type { Machine } from "./machine.js";
import { isReference, slotName } from "./slots.js";

/** The values of each of a machine's rows. */
export type Values = readonly (readonly unknown[])[];

/** In values that were read from a store: a reference that the tracked objects hold. */
export const TRACKED = Symbol("tracked");

/** What glue asks the host for by itself, and keeps. */
const HOST_GLOBALS = ["globalThis", "console", "crypto", "performance", "process"];

const isEmpty = (value: unknown): boolean => value === null || value === undefined;

/** What must be the same in a twin's slot. A Wasm function's name is its index in its module. */
function kindOf(value: unknown): string {
  if (isEmpty(value)) return String(value);
  if (isWasmFunction(value)) return (value as () => void).name;
  return isReference(value) ? typeof value : "primitive";
}

/** Turns a machine's values into text and back, as docs/formats/wasm.md describes. */
export class SlotEncoding {
  readonly #machine: Machine;
  readonly #setUp: Values;
  readonly #tracksReferences: boolean;
  readonly #names = new Map<unknown, Json>();
  readonly #named = new Map<string, unknown>();
  #hashes: readonly string[] | undefined;

  constructor(machine: Machine, setUp: Values, tracksReferences: boolean) {
    this.#machine = machine;
    this.#setUp = setUp;
    this.#tracksReferences = tracksReferences;
    for (const name of HOST_GLOBALS) this.#name(Reflect.get(globalThis, name), ["global", name]);
    machine.instances.forEach(({ exports }, index) => {
      for (const [name, value] of Object.entries(exports)) {
        if (typeof value === "function") this.#name(value, ["export", index, name]);
      }
    });
    setUp.forEach((values, row) => {
      values.forEach((value, slot) => {
        if (!tracksReferences || isWasmFunction(value)) this.#name(value, ["setup", row, slot]);
      });
    });
  }

  /** For each row, a hash of the kinds of value that set-up left in it. */
  get setUpHashes(): readonly string[] {
    return (this.#hashes ??= this.#setUp.map((values) =>
      digest(new TextEncoder().encode(values.map(kindOf).join())),
    ));
  }

  /** Whether a new process could not find `value` by itself. */
  isNameless(value: unknown): boolean {
    return isReference(value) && !this.#names.has(value);
  }

  /** `refused` is the first slot that cannot be stored. */
  encode(all: Values): { text: string; refused: { name: string; value: unknown } | undefined } {
    let refused: { name: string; value: unknown } | undefined;
    const rows = all.map((values, row) => {
      const setUp = this.#setUp[row];
      const entries: Json[] = [values.length];
      values.forEach((value, slot) => {
        const isSame = slot < setUp.length && value === setUp[slot];
        if (isSame && (isEmpty(value) || this.#names.has(value))) return;
        if (!this.#tracksReferences && this.isNameless(value)) {
          refused ??= { name: slotName(this.#machine.rows[row], slot), value };
        }
        entries.push(slot, this.#toToken(value));
      });
      return entries;
    });
    return { text: JSON.stringify(rows), refused };
  }

  /** Throws if `text` is not what `encode` gives for a twin. */
  decode(text: string): Values {
    const rows = JSON.parse(text) as Json[][];
    if (rows.length !== this.#setUp.length) throw new Error(`there are ${rows.length} rows`);
    return rows.map(([length, ...entries], row) => {
      const setUp = this.#setUp[row];
      const { isFixed, label } = this.#machine.rows[row];
      const values = setUp.slice(0, length as number);
      for (let at = 0; at < entries.length; at += 2) {
        const slot = entries[at] as number;
        if (slot !== slot >>> 0 || slot > values.length) throw new Error(`${label} has a gap`);
        values[slot] = this.#fromToken(entries[at + 1]);
      }
      if (values.length === length && (!isFixed || length === setUp.length)) return values;
      throw new Error(`${label} has the wrong length`);
    });
  }

  #name(value: unknown, token: Json): void {
    if (!isReference(value)) return;
    if (!this.#names.has(value)) this.#names.set(value, token);
    this.#named.set(JSON.stringify(token), value);
  }

  #toToken(value: unknown): Json {
    if (isReference(value)) return this.#names.get(value) ?? ["tracked"];
    if (value === undefined) return ["undefined"];
    if (typeof value === "bigint") return ["bigint", String(value)];
    if (Object.is(value, -0)) return ["number", "-0"];
    if (typeof value === "number" && !Number.isFinite(value)) return ["number", String(value)];
    return value as Json;
  }

  #fromToken(token: Json): unknown {
    if (!isReference(token)) return token;
    const [kind, text] = token as [string, string];
    if (kind === "undefined") return undefined;
    if (kind === "bigint") return BigInt(text);
    if (kind === "number") return Number(text);
    if (kind === "tracked" && this.#tracksReferences) return TRACKED;
    const name = JSON.stringify(token);
    if (this.#named.has(name)) return this.#named.get(name);
    throw new Error(`nothing here is named ${name}`);
  }
}
