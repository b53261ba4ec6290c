import { ConfigurationError, describeValue } from "@tickback/archdata";
import { bufferOf, type ByteMap, type Extent, extentOf } from "./byte-regions.js";
import { holdsBytes, isObject, kindOf } from "./object-kind.js";

const isHolder = (value: object): boolean => isObject(value) && holdsBytes({ kind: kindOf(value) });

/** What a tracker leaves alone: objects that it does not enter, and bytes that it does not touch. */
export class Exclusion {
  /** Whether the answer for an object stays the same, as it does for a list. */
  readonly isFixed: boolean;
  readonly #roots: ReadonlySet<unknown>;
  readonly #test: (value: object) => boolean;
  readonly #listedHolders: readonly object[] = [];

  /** `roots` are entered whatever `exclude` says. */
  constructor(path: string, exclude: unknown, roots: readonly unknown[]) {
    this.#roots = new Set(roots);
    this.isFixed = typeof exclude !== "function";
    if (typeof exclude === "function") {
      this.#test = exclude as (value: object) => boolean;
    } else if (Array.isArray(exclude) && exclude.every((value) => Object(value) === value)) {
      const listed = new Set<object>(exclude);
      this.#test = (value) => listed.has(value);
      this.#listedHolders = [...listed].filter((value) => this.covers(value) && isHolder(value));
    } else {
      throw new ConfigurationError(
        "BAD_OPTION",
        `${path}: exclude is ${describeValue(exclude)}; it must be an array of objects or a function`,
      );
    }
  }

  isRoot(value: unknown): boolean {
    return this.#roots.has(value);
  }

  covers(value: object): boolean {
    return !this.#roots.has(value) && Boolean(this.#test(value));
  }

  /** The bytes to leave alone, given the objects that were turned away and the holders entered. */
  findGaps(turnedAway: readonly object[], map: ByteMap, added: readonly object[]): Extent[] {
    const holders = new Set([...this.#listedHolders, ...turnedAway.filter(isHolder)]);
    if (!this.isFixed) {
      const entered = map.bundles.flatMap(({ extents }) => extents.map(({ target }) => target));
      const buffers = new Set([...entered, ...map.shunned, ...added].map(bufferOf));
      const named = [...buffers].filter((buffer) => this.covers(buffer));
      // A test that turns away any buffer, as a list of allowed classes does, says nothing of views.
      if (named.length > 0 && !this.#test(new ArrayBuffer(0))) {
        for (const buffer of named) holders.add(buffer);
      }
    }
    return [...holders].flatMap((target) =>
      ArrayBuffer.isView(target)
        ? (extentOf(target) ?? [])
        : { target, buffer: bufferOf(target), start: 0, end: Infinity },
    );
  }
}
