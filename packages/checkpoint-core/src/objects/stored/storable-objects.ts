import { checkOptions, describeValue, statePath } from "@tickback/archdata";
import type {
  ByteRange,
  Image,
  ImageBuilder,
  PropertyRange,
  RebuildOptions,
} from "@tickback/archdata";
import type { Shape, StorableImage, StorableState, TreeNode } from "@tickback/archdata";
import { CheckpointError } from "../../checkpoint-error.js";
import { EMPTY_MAP, type Extent } from "../byte-regions.js";
import { GraphBytes } from "../graph-bytes.js";
import { GraphImage } from "../graph-image.js";
import { Graph } from "../graph.js";
import { type Roots, TrackedObjects, type TrackedObjectsOptions } from "../tracked-objects.js";
import { type Loading, loadGraph, readPlainValue } from "./graph-loading.js";
import { type Context, GraphWriter } from "./graph-writer.js";
import { Identities } from "./identities.js";
import { checkClasses, KnownClasses } from "./known-classes.js";
import { checkShape, LineSpace } from "./line-space.js";
import { LinedImage } from "./lined-image.js";
import { Origins } from "./origins.js";
import { type RemakeData, RemakeDataReader } from "./remake-data.js";
import { type Remake, toRemakeMap } from "./remakes.js";
import type { Restoration } from "./restoration.js";
import { Skeleton } from "./skeleton.js";

/** What a StorableObjects leaves alone, and how it names what set-up did not make. */
export interface StorableObjectsOptions extends TrackedObjectsOptions {
  /**
   * Classes that have no instance at set-up: each a constructor, or a sample, which also stands for
   * the classes of all that it reaches. A function that set-up does not reach can be named here too.
   * In a record, the keys are the names that are stored.
   */
  readonly classes?: readonly object[] | { readonly [name: string]: object };
  /** By a name that is stored: how to make closures, and other values that cannot be copied, again. */
  readonly remake?: { readonly [name: string]: Remake };
}

/** What an image that did not come from a capture does when it is restored. */
interface Plan {
  readonly restoration: Restoration;
  /** For an image that was read from lines, until it is first restored. */
  loading?: Loading;
  /** For an undo: the load that stands if the undo is released unused. */
  undone?: Restoration;
}

/**
 * A `TrackedObjects` that can also be stored. Set-up is the moment of its construction. A stored
 * checkpoint is restored in place into a twin: a program whose set-up made the same objects.
 */
export class StorableObjects extends TrackedObjects implements StorableState {
  readonly #origins: Origins | Error;
  readonly #lines = new Map<Image, StorableImage>();
  readonly #plans = new Map<Image, Plan>();
  readonly #linesOf = (image: Image): StorableImage => this.#lines.get(image) ?? this.#write(image);
  /** Only if an entry of `remake` has a `save`. */
  readonly #remakeReader: RemakeDataReader | undefined;
  readonly #remakeData = new WeakMap<Graph, RemakeData>();
  readonly #seesFreezing: boolean;
  /** The bytes that were last seen to be excluded. */
  #gaps: readonly Extent[] = [];
  readonly #canExclude: boolean;
  #context: Context | undefined;
  #writer: GraphWriter | undefined;

  constructor(
    owner: TreeNode | null,
    name: string,
    roots: Roots,
    options: StorableObjectsOptions = {},
  ) {
    const path = statePath(owner, name);
    checkOptions(options, ["exclude", "watch", "changes", "classes", "remake"], path);
    const { classes = [], remake = {}, ...rest } = options;
    const [listed, remakes] = [checkClasses(path, classes), toRemakeMap(path, remake)];
    super(owner, name, roots, rest);
    this.#seesFreezing = rest.watch !== "values";
    this.#canExclude = typeof rest.exclude === "function" || Boolean(rest.exclude?.length);
    try {
      const image = super.capture();
      try {
        const graph = GraphImage.open(this, image);
        const isExcluded = (value: object): boolean => this.isExcluded(value);
        const known = new KnownClasses(listed, isExcluded);
        this.#origins = new Origins(new Skeleton(graph), known, remakes, isExcluded);
        this.#gaps = graph.bytes.map.gaps;
        if ([...remakes.values()].some((remake) => remake.save !== undefined))
          this.#remakeReader = new RemakeDataReader(this.#origins);
      } finally {
        super.release(image);
      }
    } catch (cause) {
      // A program that is only rewound in memory does not need it.
      const reason = cause instanceof Error ? cause.message : describeValue(cause);
      const message = `${path} cannot be stored or loaded, because its set-up could not be read (${reason})`;
      this.#origins = new CheckpointError("NOT_STORABLE", message, { cause });
    }
  }

  /** As for `TrackedObjects`. The image is turned into lines only if they are asked for. */
  override capture(): StorableImage {
    const image = super.capture() as StorableImage;
    if (!this.#remakeReader) return image;
    try {
      const graph = GraphImage.open(this, image);
      this.#remakeData.set(graph, this.#remakeReader.read(graph));
      return image;
    } catch (error) {
      super.release(image);
      throw error;
    }
  }

  /** An image of all that restoring `image` would change. */
  override captureUndo(image: Image): StorableImage {
    const plan = this.#plans.get(image);
    if (!plan) return super.captureUndo(image) as StorableImage;
    return this.#planned({ restoration: plan.restoration.prepare().undo });
  }

  /** Throws and changes nothing if an object or a buffer cannot be made what it was. */
  override restore(image: Image): void {
    if (this.#plans.has(image)) this.release(this.restoreWithUndo(image));
    else super.restore(image);
  }

  /** `captureUndo` and `restore` together, reading each object once. */
  override restoreWithUndo(image: Image): StorableImage {
    const plan = this.#plans.get(image);
    if (!plan) return super.restoreWithUndo(image) as StorableImage;
    const { restoration, loading } = plan;
    const undo = restoration.exchange();
    plan.loading = plan.undone = undefined;
    loading?.bind();
    if (loading?.inheritance) this.#setWriter(new GraphWriter(this.#context!, loading.inheritance));
    return this.#planned({ restoration: undo, undone: restoration });
  }

  /** Offsets count the objects of `a`, breadth first. `compareProperties` says more. */
  override compare(a: Image, b: Image): ByteRange[] {
    return this.#asCaptures([a, b], ([first, second]) => super.compare(first, second));
  }

  /** Nearest to the roots first. A value that is not in a buffer counts as 8 bytes at offset 0. */
  override compareProperties(a: Image, b: Image, origin?: Image): PropertyRange[] {
    const images = origin ? [a, b, origin] : [a, b];
    return this.#asCaptures(images, (all) => super.compareProperties(all[0], all[1], all.at(2)));
  }

  /** Lets go of the objects, buffers and lines that only `image` holds. */
  override release(image: Image): void {
    const plan = this.#plans.size > 0 ? this.#plans.get(image) : undefined;
    if (plan) {
      GraphImage.close(this, image);
      this.#plans.delete(image);
      plan.undone?.lock();
    } else {
      this.#writer?.noteRelease(GraphImage.open(this, image));
      super.release(image);
    }
    if (!this.#context) return;
    const lines = this.#lines.get(image);
    if (lines) this.#context.space.release(lines);
    this.#lines.delete(image);
    if (this.#lines.size === 0) this.#setWriter(undefined);
  }

  /**
   * Only the lines tell whether this program is a twin, so it is `finish` that throws the
   * `StateMismatchError` with the path of a difference.
   */
  rebuild(shape: Shape, base?: Image, options: RebuildOptions = {}): ImageBuilder {
    checkShape(this.path, shape);
    const context = this.#open();
    const builder = context.space.build(base && this.#linesOf(base));
    let lines: StorableImage | undefined;
    const result = {
      isMigrated: false,
      setLine: builder.setLine.bind(builder),
      removeLine: builder.removeLine.bind(builder),
      readValue: () => readPlainValue(this.path, (lines ??= builder.finish()), options),
      abort: (): void => {
        builder.abort();
        if (lines) context.space.release(lines);
        lines = undefined;
      },
      finish: (): StorableImage => {
        const own = context.space.share((lines ??= builder.finish()));
        let image: StorableImage | undefined;
        try {
          const loading = loadGraph(context, own, options);
          this.#lines.set(
            (image = this.#planned({ restoration: loading.restoration, loading })),
            own,
          );
          result.isMigrated = !loading.inheritance;
          const made =
            loading.conversions.length > 0 ? this.#convert(image, loading.conversions) : image;
          result.abort();
          return made;
        } finally {
          if (!image) context.space.release(own);
        }
      },
    };
    return result;
  }

  /** @internal */
  protected override imageOf(graph: Graph): GraphImage {
    return new LinedImage(this, graph, this.#linesOf);
  }

  #open(): Context {
    const origins = this.#origins;
    if (origins instanceof Error) throw origins;
    return (this.#context ??= {
      path: this.path,
      origins,
      identities: new Identities(),
      space: new LineSpace(),
      isExcluded: (value) => this.isExcluded(value),
      findGaps: () => this.#findGaps(),
      seesFreezing: this.#seesFreezing,
    });
  }

  #findGaps(): readonly Extent[] {
    if (!this.#canExclude) return this.#gaps;
    try {
      const image = super.capture();
      this.#gaps = GraphImage.open(this, image).bytes.map.gaps;
      super.release(image);
    } catch {
      // A load may be what mends a program that cannot be captured, such as one with a lost buffer.
    }
    return this.#gaps;
  }

  #write(image: Image): StorableImage {
    const graph = GraphImage.open(this, image);
    if (graph.origin || this.#plans.has(image)) {
      throw new CheckpointError(
        "NOT_STORABLE",
        `${this.path}: an undo can only be restored or released`,
      );
    }
    try {
      this.#writer ??= new GraphWriter(this.#open());
      const lines = this.#writer.write(graph, this.#remakeData.get(graph));
      this.#lines.set(image, lines);
      return lines;
    } catch (error) {
      if (!(error instanceof CheckpointError)) this.#setWriter(undefined);
      throw error;
    }
  }

  #setWriter(writer: GraphWriter | undefined): void {
    this.#writer?.dispose();
    this.#writer = writer;
  }

  /** The image has an empty graph, as its objects are not yet as it says. */
  #planned(plan: Plan): StorableImage {
    const graph = new Graph([], GraphBytes.capture(EMPTY_MAP, undefined));
    const image = new LinedImage(this, graph, this.#linesOf);
    this.#plans.set(image, plan);
    return image;
  }

  /** A capture of the program with a planned image in place, after `change`. All is then put back. */
  #captureWith(image: Image, change?: () => void): StorableImage {
    const { restoration } = this.#plans.get(image)!;
    const before = super.capture();
    try {
      const undo = restoration.exchange();
      const loaded = super.capture();
      try {
        change?.();
        return this.capture();
      } finally {
        super.restore(loaded);
        super.release(loaded);
        undo.exchange();
        super.restore(before);
      }
    } finally {
      super.release(before);
    }
  }

  #convert(image: Image, conversions: readonly (() => void)[]): StorableImage {
    try {
      this.#plans.get(image)!.loading!.bind();
      return this.#captureWith(image, () => conversions.forEach((convert) => convert()));
    } finally {
      this.release(image);
    }
  }

  #asCaptures<T>(images: readonly Image[], use: (captures: readonly Image[]) => T): T {
    const captures: Image[] = [];
    try {
      for (const image of images)
        captures.push(this.#plans.has(image) ? this.#captureWith(image) : image);
      return use(captures);
    } finally {
      captures.forEach((capture, i) => capture !== images[i] && this.release(capture));
    }
  }
}
