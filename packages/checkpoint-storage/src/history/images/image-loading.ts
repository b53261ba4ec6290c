import {
  addAddress,
  describeValue,
  type ImageBuilder,
  type PartMigration,
  StateMismatchError,
  type StorableImage,
  type StorableState,
  toAddress,
} from "@tickback/archdata";
import { CheckpointError } from "@tickback/checkpoint-core";
import { type LineIndex, type StateIndex, sweepDifferences } from "../format/checkpoint-index.js";
import { LineRequests } from "./line-reading.js";
import type { Migration } from "./migration.js";
import { applyPatch } from "../format/patch.js";
import { countLines, type Run } from "../format/runs.js";
import { StoredLines, type StoredState } from "./stored-state.js";
import type { VolumeReader } from "../log/volume-reader.js";

export interface LoadSettings {
  readonly states: readonly StorableState[];
  readonly migrations: ReadonlyMap<string, Migration>;
  readonly maxStateBytes: number;
}

/** Images that a load can build on, and where their lines are stored. */
export interface LoadBase {
  readonly images: readonly StorableImage[];
  readonly index: LineIndex;
}

/** Turns the index of one checkpoint into an image of each state, and leaves the live ones alone. */
export class ImageLoading {
  /** Whether a migration applied, so that the images are not what the store holds. */
  isMigrated = false;
  readonly #id: number;
  readonly #index: LineIndex;
  readonly #settings: LoadSettings;
  readonly #base: LoadBase | undefined;
  readonly #requests: LineRequests;
  readonly #builders: ImageBuilder[] = [];
  readonly #makers: (() => StorableImage)[] = [];
  readonly #mismatches: string[] = [];
  readonly #unclaimed: Set<string>;

  /** Lines that are in the same place for `base` are shared with it, and not read. */
  constructor(id: number, index: LineIndex, settings: LoadSettings, base?: LoadBase) {
    this.#id = id;
    this.#index = index;
    this.#settings = settings;
    this.#base = base;
    this.#requests = new LineRequests(settings.maxStateBytes);
    this.#unclaimed = new Set(index.states.keys());
  }

  /** Checks every shape, and then reads the lines. */
  async read(reader: VolumeReader): Promise<void> {
    const { states, migrations } = this.#settings;
    states.forEach((state, position) => this.#plan(state, position));
    for (const path of this.#unclaimed) {
      if (migrations.get(path) === "drop") this.isMigrated = true;
      else
        this.#mismatches.push(`${describeValue(path)} is in checkpoint ${this.#id} but not here`);
    }
    if (this.#mismatches.length > 0) {
      throw new StateMismatchError("SHAPE", `${this.#mismatches.join("; ")}; nothing was loaded`);
    }
    await reader.readSpans(this.#requests.spans);
  }

  /** The images, which the caller releases. */
  finish(): StorableImage[] {
    const images: StorableImage[] = [];
    try {
      for (const make of this.#makers) images.push(make());
      return images;
    } catch (error) {
      images.forEach((image, position) => this.#settings.states[position].release(image));
      throw error;
    }
  }

  /** Frees whatever `finish` has not handed over. */
  abort(): void {
    for (const builder of this.#builders) builder.abort();
  }

  #plan(state: StorableState, position: number): void {
    const migration = this.#settings.migrations.get(state.path);
    const { from, convert } = typeof migration === "object" ? migration : {};
    const path = this.#index.states.has(state.path) ? state.path : (from ?? state.path);
    const stored = this.#index.states.get(path);
    this.#unclaimed.delete(path);
    this.isMigrated ||= !stored || path !== state.path;
    if (!stored) {
      if (migration === "add") this.#makers.push(() => state.capture());
      else this.#mismatches.push(`${state.path} is here but not in checkpoint ${this.#id}`);
      return;
    }
    const before = this.#base?.index.states.get(state.path);
    let lines: StoredLines | undefined;
    const { parts, converts } = this.#migrationsWithin(state.path, path, () => lines!);
    const shares = before?.lineSize === stored.lineSize;
    let builder: ImageBuilder;
    try {
      const options = { migrations: parts, maxBytes: this.#settings.maxStateBytes };
      builder = state.rebuild(
        stored.shape!,
        shares ? this.#base?.images[position] : undefined,
        options,
      );
    } catch (error) {
      if (!(error instanceof StateMismatchError)) throw error;
      if (convert) this.#planConversion(state, stored, convert);
      else
        this.#mismatches.push(error.message.replace(/the checkpoint$/, `checkpoint ${this.#id}`));
      return;
    }
    this.#builders.push(builder);
    const setLine = builder.setLine.bind(builder);
    if (builder.readValue && (converts || convert)) {
      // Only the lines can tell whether a conversion applies, and it is given all of them.
      const all = (lines = new StoredLines(state.path, stored, stored.runs, this.#requests));
      if (shares) for (const run of before.runs) removeLines(builder, run, stored.lineSize);
      this.#makers.push(() => {
        for (const { offset, bytes } of all.lines())
          setLine(toAddress(BigInt(offset) / BigInt(stored.lineSize), path), bytes);
        try {
          return this.#finish(builder);
        } catch (error) {
          if (!convert || !(error instanceof StateMismatchError)) throw error;
          return this.#convert(state, () => convert(withValue(all, () => builder.readValue!())));
        }
      });
      return;
    }
    this.#makers.push(() => this.#finish(builder));
    let scratch: Uint8Array | undefined;
    sweepDifferences(shares ? before : undefined, stored, (old, run, added) => {
      if (!run) return removeLines(builder, old!, stored.lineSize);
      if (added) {
        // The base has the line with all but these edits, so nothing need be read.
        const image = this.#base!.images[position];
        scratch ??= new Uint8Array(Math.min(stored.lineSize, Number(image.shape.size)));
        if (image.copyLine(run.line, scratch, 0) === run.length) {
          applyPatch(scratch.subarray(0, run.length), added);
          return setLine(run.line, scratch.subarray(0, run.length));
        }
      }
      this.#requests.add(run, stored, setLine);
    });
  }

  /** The migrations of the parts of the state at `path`, which the checkpoint has at `storedPath`. */
  #migrationsWithin(
    path: string,
    storedPath: string,
    lines: () => StoredLines,
  ): { parts: Map<string, PartMigration>; converts: boolean } {
    const within = (whole: string | undefined): string | undefined => {
      const outer = [path, storedPath].find(
        (each) => whole?.startsWith(each) && /[.[]/.test(whole.charAt(each.length)),
      );
      return outer === undefined ? undefined : whole!.slice(outer.length);
    };
    const parts = new Map<string, PartMigration>();
    let converts = false;
    for (const [whole, migration] of this.#settings.migrations) {
      const part = within(whole);
      if (part === undefined) continue;
      if (typeof migration === "string") {
        parts.set(part, migration);
        continue;
      }
      const { from, convert } = migration;
      converts ||= convert !== undefined;
      parts.set(part, {
        from: within(from),
        convert:
          convert && ((read) => runConversion(whole, () => convert(withValue(lines(), read)))),
      });
    }
    return { parts, converts };
  }

  #finish(builder: ImageBuilder): StorableImage {
    const image = builder.finish();
    this.isMigrated ||= builder.isMigrated === true;
    return image;
  }

  #planConversion(
    state: StorableState,
    stored: StateIndex,
    convert: (stored: StoredState) => void,
  ): void {
    const lines = new StoredLines(state.path, stored, stored.runs, this.#requests);
    this.#makers.push(() => this.#convert(state, () => convert(lines)));
  }

  /** `convert` writes to the live state, which is put back at once: the load may yet fail. */
  #convert(state: StorableState, convert: () => unknown): StorableImage {
    this.isMigrated = true;
    const before = state.capture();
    try {
      return runConversion(state.path, convert, () => state.capture())!;
    } finally {
      state.restore(before);
      state.release(before);
    }
  }
}

/** Runs a user's `convert`, and then `after`. */
function runConversion<T>(path: string, convert: () => unknown, after?: () => T): T | undefined {
  try {
    if (convert() instanceof Promise) throw new TypeError("convert must not be asynchronous");
    return after?.();
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : describeValue(cause);
    const message = `${path}: the migration failed (${reason}); nothing was loaded`;
    throw new CheckpointError("RESTORE_FAILED", message, { cause });
  }
}

function withValue(lines: StoredLines, readValue: () => unknown): StoredState {
  const { shape, size } = lines;
  let read: { value: unknown } | undefined;
  return {
    shape,
    size,
    read: lines.read.bind(lines),
    lines: lines.lines.bind(lines),
    get value(): unknown {
      return (read ??= { value: readValue() }).value;
    },
  };
}

function removeLines(builder: ImageBuilder, run: Run, lineSize: number): void {
  for (let i = 0; i < countLines(run, lineSize); i++) builder.removeLine(addAddress(run.line, i));
}
