import type { ArchData } from "./arch-data.js";
import { checkOptions, isBytes, isLineSize, MAX_LINE_SIZE } from "./values/arguments.js";
import { littleEndian } from "./values/bytes.js";
import { ConfigurationError, describeValue } from "./values/errors.js";
import { LineAccess } from "./line-access.js";
import { checkName } from "./tree/tree-node.js";
import { WindowAccess } from "./access/window-access.js";

/** The settings of a `Segment`. */
export interface SegmentOptions {
  /** Bytes: a power of two, and at most a line. */
  readonly size: number;
  /** A segment of the same `ArchData` whose bytes this one shares. */
  readonly subsetOf?: Segment;
  /** Where it starts within `subsetOf`. The default is 0. */
  readonly subsetOffset?: number;
  /** Written at layout and by `reset()`: a little-endian number, or exactly `size` bytes. */
  readonly initial?: number | bigint | Uint8Array;
}

/** A named run of bytes in an `ArchData`, such as a register, or a field of one. */
export class Segment extends WindowAccess {
  /** What holds its bytes. */
  readonly data: ArchData;
  /** Unique within `data`. */
  readonly name: string;
  /** Its length in bytes. */
  readonly size: number;
  /** The segment whose bytes it shares, if there is one. */
  readonly subsetOf: Segment | undefined;
  /** Where it starts within `subsetOf`, or 0. */
  readonly subsetOffset: number;
  readonly #initial: Uint8Array | undefined;
  #offset = -1;

  constructor(data: ArchData, name: string, options: SegmentOptions) {
    super(data);
    if (!(data instanceof LineAccess)) {
      throw new ConfigurationError(
        "BAD_SEGMENT",
        `${describeValue(name)}: a segment lives in an ArchData, not in ${describeValue(data)}`,
      );
    }
    checkName(name, data.path);
    this.data = data;
    this.name = name;
    checkOptions(options, ["size", "subsetOf", "subsetOffset", "initial"], this.path);
    this.size = options.size;
    this.subsetOf = options.subsetOf;
    this.subsetOffset = options.subsetOffset ?? 0;
    this.#checkPlace();
    this.#initial = options.initial === undefined ? undefined : this.#encode(options.initial);
    data.registerSegment(this);
  }

  /** The path of `data`, a dot and the name. */
  get path(): string {
    return `${this.data.path}.${this.name}`;
  }

  /** Where it starts in its `ArchData`, once that is laid out. */
  get offset(): number {
    if (this.#offset >= 0) return this.#offset;
    throw new ConfigurationError(
      "NOT_LAID_OUT",
      `${this.path} has no place yet; call layout() or finalize() first`,
    );
  }

  /** Writes the initial value, if it has one. */
  writeInitial(): void {
    if (this.#initial) this.write(this.#initial);
  }

  /** @internal */
  place(offset: number): void {
    this.#offset = offset;
  }

  /** Its path and size, for people to read. */
  override toString(): string {
    return `<Segment ${this.path}, ${this.size} bytes>`;
  }

  protected get accessName(): string {
    return this.path;
  }

  #checkPlace(): void {
    const { size, subsetOf: parent, subsetOffset: start } = this;
    const limit = this.data.lineSize || MAX_LINE_SIZE;
    if (!isLineSize(size) || size > limit) {
      throw this.#bad("size", size, `a power of two, at most the ${limit} bytes of a line`);
    }
    if (parent === undefined) {
      if (start !== 0) throw this.#bad("subsetOffset", start, "given with subsetOf");
    } else if (!(parent instanceof Segment) || parent.data !== this.data) {
      const given = parent instanceof Segment ? parent.path : parent;
      throw this.#bad("subsetOf", given, `a segment of ${this.data.path}`);
    } else if (!Number.isInteger(start) || start < 0 || start + size > parent.size) {
      const rule = `a place for ${size} bytes within the ${parent.size} of ${parent.name}`;
      throw this.#bad("subsetOffset", start, rule);
    }
  }

  #encode(initial: number | bigint | Uint8Array): Uint8Array {
    const bytes = isBytes(initial) ? new Uint8Array(initial) : littleEndian(initial, this.size);
    if (bytes?.length === this.size) return bytes;
    throw this.#bad("initial", initial, `${this.size} bytes, or an unsigned number that fits them`);
  }

  #bad(option: string, value: unknown, rule: string): ConfigurationError {
    return new ConfigurationError(
      "BAD_SEGMENT",
      `${this.path}: ${option} is ${describeValue(value)}; it must be ${rule}`,
    );
  }
}
