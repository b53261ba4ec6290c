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

/** A weak map whose keys may be symbols too. */
class Notes<T> {
  readonly #ofObjects = new WeakMap<object, T>();
  readonly #ofSymbols = new Map<unknown, T>();

  get(value: unknown): T | undefined {
    if (typeof value === "symbol") return this.#ofSymbols.get(value);
    return this.#ofObjects.get(value as object);
  }

  set(value: unknown, note: T): void {
    if (typeof value !== "symbol") this.#ofObjects.set(value as object, note);
    else if (note) this.#ofSymbols.set(value, note);
  }
}

function asking<T>(name: unknown, ask: () => T): T {
  try {
    return ask();
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : describeValue(cause);
    throw new Refusal(`a value for which remake.${String(name)} failed (${reason})`, { cause });
  }
}

/** All that this process knows a twin to have, or to be able to make. */
export class Origins {
  readonly skeleton: Skeleton;
  readonly classes: KnownClasses;
  readonly members: Members;
  readonly remakes: ReadonlyMap<unknown, Remake>;
  /** The name of the entry of `remake` that matched, or `null` if none did. */
  readonly #matches = new Notes<string | null>();
  /** What `make` was given. What it gave need not match again. */
  readonly #made = new Notes<Origin>();

  constructor(
    skeleton: Skeleton,
    classes: KnownClasses,
    remakes: ReadonlyMap<unknown, Remake>,
    isExcluded: (value: object) => boolean,
  ) {
    this.skeleton = skeleton;
    this.classes = classes;
    this.remakes = remakes;
    this.members = new Members([...skeleton.owners, ...classes.prototypes], skeleton, isExcluded);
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

  isRemade(value: unknown): boolean {
    return this.#matchOf(value) !== null || this.#made.get(value) !== undefined;
  }

  /** The origin that `remake` gives a value as it is now. Objects that are not `isTracked` are copied. */
  remade(value: unknown, isTracked: (value: object) => boolean): Origin | undefined {
    const name = this.#matchOf(value);
    if (name === null) return this.#made.get(value);
    const origin = [REMADE, name];
    asking(name, () => appendData(origin, this.remakes.get(name)!.save?.(value), isTracked, 0));
    return origin;
  }

  noteMade(value: unknown, origin: Origin): void {
    this.#made.set(value, origin);
  }

  #matchOf(value: unknown): string | null {
    let found = this.remakes.size > 0 ? this.#matches.get(value) : null;
    if (found !== undefined) return found;
    const entry = [...this.remakes].find(([name, one]) => asking(name, () => one.match(value)));
    this.#matches.set(value, (found = entry ? (entry[0] as string) : null));
    return found;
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
