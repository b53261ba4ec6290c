import { checkSynchronous, ConfigurationError, describeValue } from "@tickback/archdata";
import { bufferOf, type ByteMap, type Extent, extentOf, isMemory } from "./byte-regions.js";
import { holdsBytes, isObject, kindOf } from "./object-kind.js";
import { typedArrayName } from "./object-record.js";

const isHolder = (value: object): boolean => isObject(value) && holdsBytes({ kind: kindOf(value) });

/** A holder of the same class with no bytes. */
function emptyLike(holder: object): object {
  if (isMemory(holder)) return new WebAssembly.Memory({ initial: 0 });
  const buffer = new ArrayBuffer(0);
  let empty: object = buffer;
  if (ArrayBuffer.isView(holder)) {
    const View = Reflect.get(globalThis, typedArrayName(holder) ?? "DataView") as typeof DataView;
    empty = new View(buffer);
  } else if (!(holder instanceof ArrayBuffer)) return buffer;
  return Object.setPrototypeOf(empty, Reflect.getPrototypeOf(holder)) as object;
}

/** What a tracker leaves alone: objects that it does not enter, and bytes that it does not touch. */
export class Exclusion {
  /** Whether the answer for an object stays the same, as it does for a list. */
  readonly isFixed: boolean;
  readonly #roots: ReadonlySet<unknown>;
  readonly #test: (value: object) => boolean;
  readonly #rootHolders: readonly object[];
  readonly #listedHolders: readonly object[];

  /** `roots` are entered whatever `exclude` says. */
  constructor(path: string, exclude: unknown, roots: readonly object[]) {
    this.#roots = new Set(roots);
    this.#rootHolders = roots.filter(isHolder);
    this.isFixed = typeof exclude !== "function";
    const list =
      typeof exclude === "function" ? ((exclude as { also?: unknown }).also ?? []) : exclude;
    if (!Array.isArray(list) || !list.every((value) => Object(value) === value)) {
      throw new ConfigurationError(
        "BAD_OPTION",
        `${path}: exclude is ${describeValue(list)}; it must be an array of objects or a function`,
      );
    }
    const listed = new Set<object>(list);
    this.#listedHolders = [...listed].filter((value) => !this.isRoot(value) && isHolder(value));
    this.#test = (value) => listed.has(value);
    if (typeof exclude === "function") {
      const what = `${path}: exclude`;
      checkSynchronous(exclude, what);
      this.#test = (value) => {
        if (listed.has(value)) return true;
        const answer = (exclude as (value: object) => unknown)(value);
        if (answer instanceof Promise && answer !== value) checkSynchronous(answer, what);
        return Boolean(answer);
      };
    }
  }

  isRoot(value: unknown): boolean {
    return this.#roots.has(value);
  }

  covers(value: object): boolean {
    return !this.#roots.has(value) && this.#test(value);
  }

  /** The bytes to leave alone, given the objects that were turned away and the holders entered. */
  findGaps(turnedAway: readonly object[], map: ByteMap, added: readonly object[]): Extent[] {
    let holders = this.#listedHolders;
    if (!this.isFixed) {
      const entered = map.bundles.flatMap(({ extents }) => extents.map(({ target }) => target));
      const buffers = new Set([...entered, ...map.shunned, ...added].map(bufferOf));
      const named = [...turnedAway.filter(isHolder), ...[...buffers].filter((b) => this.covers(b))];
      // A test that turns away a whole class, as a list of allowed classes does, names no bytes.
      const picked = [...new Set(named)].filter((holder) => !this.#test(emptyLike(holder)));
      holders = [...new Set([...holders, ...picked])];
    }
    return holders.flatMap((target) => {
      if (!ArrayBuffer.isView(target)) {
        return { target, buffer: bufferOf(target), start: 0, end: Infinity };
      }
      const gap = extentOf(target);
      return gap && !this.#hidesRoot(gap) ? gap : [];
    });
  }

  /** Such a view is excluded as a second name for the root, which must still be tracked. */
  #hidesRoot({ buffer, start, end }: Extent): boolean {
    return this.#rootHolders.some((root) => {
      const extent = extentOf(root);
      return extent?.buffer === buffer && start <= extent.start && extent.end <= end;
    });
  }
}
