import {
  checkChangeSource,
  checkOptions,
  ConfigurationError,
  describeValue,
  statePath,
} from "@tickback/archdata";
import type {
  ByteRange,
  ChangeSource,
  Image,
  ImageMeter,
  PropertyRange,
  State,
  TreeNode,
} from "@tickback/archdata";
import { Exclusion } from "./exclusion.js";
import { compareGraphs } from "./graph-comparison.js";
import { GraphImage } from "./graph-image.js";
import { GraphMeter } from "./graph-meter.js";
import { GraphTracker } from "./graph-tracker.js";
import type { Graph } from "./graph.js";
import { isObject, kindOf } from "./object-kind.js";
import { keyStep } from "./property-path.js";

/** What a TrackedObjects leaves alone. */
export interface TrackedObjectsOptions {
  /**
   * Objects to keep by reference and not enter, such as a log or a canvas: a list of them, or a
   * test that each capture puts to every object it reaches. The roots are always entered. The bytes
   * of an excluded buffer or view are left alone through every other view of them. To give both,
   * put the list in the test's property `also`.
   */
  readonly exclude?:
    | readonly object[]
    | (((value: object) => boolean) & {
        /** A list that is excluded as well. */
        readonly also?: readonly object[];
      });
  /**
   * `"values"` is several times faster than the default, `"everything"`. It sees all that
   * assignment and `delete` do, except for a symbol key that an object gains. It can miss what
   * `Object.defineProperty` and `Object.freeze` do to an object after its first capture.
   */
  readonly watch?: "everything" | "values";
  /**
   * How to learn where each Wasm memory, and each typed array of more than 4 KiB, was written, as
   * for a `TrackedBuffer`. By default they are compared.
   */
  readonly changes?: ChangeSource;
}

/** Where tracking starts: a list, which is copied, or a record by name, which is tracked itself. */
export type Roots = readonly object[] | { readonly [name: string]: object };

/** An arrow function or a method has no static fields, so as a root it is surely a mistake. */
function isClass(value: unknown): boolean {
  return typeof value === "function" && Object.hasOwn(value, "prototype");
}

function isRecord(value: unknown): value is object {
  if (!isObject(value) || kindOf(value) !== "plain") return false;
  const prototype = Reflect.getPrototypeOf(value);
  return !prototype || !Reflect.getPrototypeOf(prototype);
}

/** Gives the object that a graph starts from. */
function checkRoots(path: string, roots: Roots): object {
  const root = Array.isArray(roots) ? Array.from<unknown>(roots) : roots;
  const keys = Array.isArray(root) || isRecord(root) ? Object.keys(root) : undefined;
  if (!keys?.length) {
    throw new ConfigurationError(
      "BAD_OPTION",
      `${path}: roots is ${keys ? "empty" : describeValue(roots)}; it must be an array or a record of one object or more`,
    );
  }
  for (const key of keys) {
    const value: unknown = Object.getOwnPropertyDescriptor(root, key)!.value;
    if (isClass(value) || (isObject(value) && kindOf(value) !== "leaf")) continue;
    throw new ConfigurationError(
      "BAD_OPTION",
      `${path}${keyStep(key)} is ${describeValue(value)}, which is never entered; a root must be one of the program's own objects`,
    );
  }
  return root;
}

/**
 * Puts everything that can be reached from some objects into checkpoints held in memory. A load
 * restores each object in place, so references to it stay good.
 *
 * It cannot see `#private` fields or the variables of closures. Functions, prototypes, the
 * runtime's own objects and Tickback's state are kept by reference and not entered. A class that is
 * a root is entered for its static fields.
 */
export class TrackedObjects implements State {
  readonly path: string;
  readonly #exclusion: Exclusion;
  readonly #tracker: GraphTracker;

  constructor(
    owner: TreeNode | null,
    name: string,
    roots: Roots,
    options: TrackedObjectsOptions = {},
  ) {
    this.path = statePath(owner, name);
    checkOptions(options, ["exclude", "watch", "changes"], this.path);
    const { exclude = [], watch = "everything", changes } = options;
    checkChangeSource(changes, this.path);
    if (watch !== "everything" && watch !== "values") {
      const message = `${this.path}: watch is ${describeValue(watch)}; use "everything" or "values"`;
      throw new ConfigurationError("BAD_OPTION", message);
    }
    const root = checkRoots(this.path, roots);
    this.#exclusion = new Exclusion(this.path, exclude, [
      root,
      ...(Object.values(root) as object[]),
    ]);
    this.#tracker = new GraphTracker(this.path, root, this.#exclusion, watch === "values", changes);
    owner?.attach(this);
  }

  /** Compares every reachable object with what it last held, and keeps what has changed. */
  capture(): Image {
    return this.imageOf(this.#tracker.capture());
  }

  /** The objects of `image` as they are now, even those that the roots no longer reach. */
  captureUndo(image: Image): Image {
    return this.imageOf(this.#tracker.captureUndo(GraphImage.open(this, image)));
  }

  /** Throws and changes nothing if an object or a buffer cannot be made what it was. */
  restore(image: Image): void {
    this.#tracker.release(this.#tracker.exchange(GraphImage.open(this, image)));
  }

  /** `captureUndo` and `restore` together, reading each object once. */
  restoreWithUndo(image: Image): Image {
    return this.imageOf(this.#tracker.exchange(GraphImage.open(this, image)));
  }

  /** Offsets count the objects of `a`, breadth first. `compareProperties` says more. */
  compare(a: Image, b: Image): ByteRange[] {
    const first = GraphImage.open(this, a);
    const differences = compareGraphs(first, GraphImage.open(this, b));
    const changed = new Set(differences.map(({ record }) => record.target));
    const ranges: { offset: number; size: number }[] = [];
    first.records().forEach(({ target }, offset) => {
      if (!changed.has(target)) return;
      const last = ranges.at(-1);
      if (last && last.offset + last.size === offset) last.size++;
      else ranges.push({ offset, size: 1 });
    });
    return ranges;
  }

  /** Nearest to the roots first. A value that is not in a buffer counts as 8 bytes at offset 0. */
  compareProperties(a: Image, b: Image, origin?: Image): PropertyRange[] {
    return compareGraphs(
      GraphImage.open(this, a),
      GraphImage.open(this, b),
      origin && GraphImage.open(this, origin),
    ).map(({ property, offset, size }) => ({ property, offset, size }));
  }

  /** What `watch: "values"` or `changes` has missed so far. The replay check asks for it. */
  findMissedChanges(): PropertyRange[] {
    return this.#tracker.findMissedChanges();
  }

  /** Lets go of the objects and buffers that only `image` holds. */
  release(image: Image): void {
    this.#tracker.release(GraphImage.close(this, image));
  }

  /** Counts what the images keep alive, objects that the program has dropped included. */
  createMeter(): ImageMeter {
    return new GraphMeter(this);
  }

  /** @internal */
  protected imageOf(graph: Graph): GraphImage {
    return new GraphImage(this, graph);
  }

  /** @internal */
  protected isExcluded(value: object): boolean {
    return this.#exclusion.covers(value);
  }
}
