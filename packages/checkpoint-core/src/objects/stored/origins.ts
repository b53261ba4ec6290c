import { describeValue } from "@tickback/archdata";
import { className, isProxy } from "../object-kind.js";
import { builtInName } from "./built-ins.js";
import type { KnownClasses } from "./known-classes.js";
import { Members } from "./members.js";
import type { Remake } from "./remakes.js";
import type { Skeleton } from "./skeleton.js";

/** How a load gets a value that it cannot make from a form: one of the ways below, and its terms. */
export type Origin = readonly unknown[];

export const BUILT_IN = 0;
export const MEMBER = 1;
export const CLASS = 2;
export const REMADE = 3;
export const SYMBOL = 4;
export const REGEXP = 5;
export const BUFFER = 6;
export const MEMORY_BUFFER = 7;
export const VIEW = 8;

/** What precedes each part of the data of a `REMADE` value. */
export const DATA_VALUE = 0;
export const DATA_ARRAY = 1;
export const DATA_OBJECT = 2;
export const MAX_DATA_DEPTH = 64;

/** Why a value cannot be stored: the rest of a sentence that starts with its path. */
export class Refusal extends Error {}

/** All that this process knows a twin to have, or to be able to make. */
export class Origins {
  readonly skeleton: Skeleton;
  readonly classes: KnownClasses;
  readonly members: Members;
  readonly remakes: ReadonlyMap<unknown, Remake>;
  /** `null` if no entry of `remake` matched. What `make` gave need not match again. */
  readonly #remade = new WeakMap<object, Origin | null>();
  readonly #remadeSymbols = new Map<unknown, Origin | null>();

  constructor(skeleton: Skeleton, classes: KnownClasses, remakes: ReadonlyMap<unknown, Remake>) {
    this.skeleton = skeleton;
    this.classes = classes;
    this.remakes = remakes;
    this.members = new Members([...skeleton.owners, ...classes.prototypes]);
  }

  /** The origin of a value that a twin has without making it, other than a node of the skeleton. */
  named(value: unknown): Origin | undefined {
    const key = typeof value === "symbol" ? Symbol.keyFor(value) : undefined;
    if (key !== undefined) return [SYMBOL, key];
    const builtIn = builtInName(value);
    if (builtIn !== undefined) return [BUILT_IN, builtIn];
    const membership = this.members.membershipOf(value);
    if (membership) return [MEMBER, ...membership];
    const name = this.classes.nameOf(value);
    if (name !== "ambiguous") return name && [CLASS, ...name];
    throw new Refusal(
      `one of several classes that have the name ${describeValue(className(value as object) ?? "")} ` +
        "and the same source; give the classes option as a record, with a name for each",
    );
  }

  /** The origin that the `remake` option gives a value. Objects that are not `isTracked` are copied. */
  remade(value: unknown, isTracked: (value: object) => boolean): Origin | undefined {
    const known = this.rememberedOrigin(value);
    if (known !== undefined || this.remakes.size === 0) return known ?? undefined;
    let origin: unknown[] | null = null;
    for (const [name, remake] of this.remakes) {
      try {
        if (!remake.match(value)) continue;
        origin = [REMADE, name];
        appendData(origin, remake.save?.(value), isTracked, 0);
        break;
      } catch (cause) {
        const reason = cause instanceof Error ? cause.message : describeValue(cause);
        throw new Refusal(`a value for which remake.${String(name)} failed (${reason})`, { cause });
      }
    }
    this.remember(value, origin);
    return origin ?? undefined;
  }

  rememberedOrigin(value: unknown): Origin | null | undefined {
    if (typeof value === "symbol") return this.#remadeSymbols.get(value);
    return this.#remade.get(value as object);
  }

  remember(value: unknown, origin: Origin | null): void {
    if (typeof value !== "symbol") this.#remade.set(value as object, origin);
    else if (origin) this.#remadeSymbols.set(value, origin);
  }
}

function appendData(
  origin: unknown[],
  data: unknown,
  isTracked: (value: object) => boolean,
  depth: number,
): void {
  if (depth > MAX_DATA_DEPTH) throw new Error("what save returned has a cycle, or is too deep");
  const isCopied = typeof data === "object" && data !== null && !isTracked(data) && !isProxy(data);
  const prototype = isCopied ? Reflect.getPrototypeOf(data) : undefined;
  if (prototype === Array.prototype) {
    origin.push(DATA_ARRAY, (data as unknown[]).length);
    for (const item of data as unknown[]) appendData(origin, item, isTracked, depth + 1);
  } else if (prototype === Object.prototype) {
    const entries = Object.entries(data as object);
    origin.push(DATA_OBJECT, entries.length);
    for (const [key, item] of entries) {
      origin.push(key);
      appendData(origin, item, isTracked, depth + 1);
    }
  } else {
    origin.push(DATA_VALUE, data);
  }
}
