import { StateMismatchError, TickbackError } from "@tickback/archdata";
import type { RebuildOptions, StorableImage } from "@tickback/archdata";
import { CONFIGURABLE, spelledOut } from "../object-record.js";
import { grow } from "./byte-holders.js";
import { Cell, FIRST_LATER_ID, malformed } from "./cell.js";
import { keyOfWords } from "./form.js";
import { GraphReader, type Source } from "./graph-reader.js";
import type { Context, Inheritance } from "./graph-writer.js";
import { checkMemberOrder } from "./member-order.js";
import { PlainCopy } from "./plain-copy.js";
import { planChange, readRecord, type Restoration } from "./restoration.js";
import { matchItself, matchOutlines, parseOutline } from "./skeleton-match.js";
import { StoredGraph } from "./stored-graph.js";

const DEFAULT_MAX_BYTES = 2 ** 36;

/** A stored image, read and checked against this program. */
export interface Loading {
  readonly restoration: Restoration;
  /** What a writer can go on from. There is none if a migration applied. */
  readonly inheritance: Inheritance | undefined;
  /** The `convert` functions to run once the rest is in place. */
  readonly conversions: readonly (() => void)[];
  /** Notes the ids of the objects, once they are part of the program. */
  readonly bind: () => void;
}

/** The engine's own refusals, as of a bad pattern or a buffer that is too large, get a type. */
function checked<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (cause instanceof TickbackError) throw cause;
    throw Object.assign(malformed(path, cause instanceof Error ? cause.message : "?"), { cause });
  }
}

/** The value at the root of stored lines, as plain data. */
export function readPlainValue(
  path: string,
  lines: StorableImage,
  options: RebuildOptions,
): unknown {
  const { maxBytes = DEFAULT_MAX_BYTES } = options;
  return checked(path, () => new PlainCopy(new StoredGraph(path, lines), maxBytes).of(0));
}

/** The objects that the program still has, but has frozen or sealed beyond what a load can undo. */
function findSpoiled({ reused, records }: GraphReader, seesFreezing: boolean): Cell[] {
  return [...reused].filter((cell) => {
    const wanted = records.get(cell);
    const now = wanted && readRecord(wanted);
    if (!now || (now.extensible && now.attributes.every((flags) => flags & CONFIGURABLE)))
      return false;
    if (typeof planChange(now, wanted) === "object") return true;
    // It may have been frozen already when it was saved.
    if (!seesFreezing) return false;
    if (!now.extensible && wanted.extensible) return true;
    const { keys, attributes } = spelledOut(wanted);
    const flagsOf = new Map(keys.map((key, i) => [key, attributes[i]]));
    return now.attributes.some(
      (flags, i) => !(flags & CONFIGURABLE) && flagsOf.get(now.keys[i]) !== flags,
    );
  });
}

/** Reads again until every object that is reused can be restored, and all has grown that must. */
function read(context: Context, source: Source): GraphReader {
  const spoiled = new Set<Cell>();
  for (let round = 0, hasGrown = false; ; round++) {
    // Replacing one frozen object spoils each that holds it, and a chain of them can be long.
    const isOpen = (cell: Cell): boolean =>
      round < 3 || Object.isExtensible(context.identities.find(cell.id));
    const reader = new GraphReader(
      context,
      source,
      (cell) => round < 6 && !spoiled.has(cell) && isOpen(cell),
    );
    const found = findSpoiled(reader, context.seesFreezing);
    for (const cell of found) spoiled.add(cell);
    if (found.length > 0) continue;
    if (reader.growth.size === 0) return reader;
    if (hasGrown) throw malformed(context.path, "a memory is made anew at each reading");
    hasGrown = true;
    // Growth cannot be undone, so first find out whether an object is in the way.
    reader.restoration.prepare();
    for (const [anchor, size] of reader.growth) {
      try {
        grow(anchor, size);
      } catch (cause) {
        const message = `${context.path}: the checkpoint has a memory of ${size} bytes, and the one here cannot grow that far; nothing was loaded`;
        throw new StateMismatchError("CANNOT_GROW", message, { cause });
      }
    }
  }
}

function inherit(graph: StoredGraph, reader: GraphReader, lines: StorableImage): Inheritance {
  const { runs, sizes, cellsByLine } = graph;
  const kept = new Set([
    ...reader.values.keys(),
    ...runs.map(({ cell }) => cell),
    ...sizes.values(),
  ]);
  for (const { words = [] } of kept)
    for (const word of words) if (word instanceof Cell) kept.add(word);
  for (const [cell, value] of reader.values) cell.value = value;
  const regions = new Map(
    runs.map(({ cell, anchor, offset, size, area }) => [
      keyOfWords([anchor, offset]),
      { cell, size, area },
    ]),
  );
  return { lines, cellsByLine, kept, entered: [...reader.records.keys()], regions, sizes };
}

/** Throws, and changes nothing, if the lines are malformed or were saved by another program. */
export function loadGraph(
  context: Context,
  lines: StorableImage,
  options: RebuildOptions,
): Loading {
  const { path, origins, identities } = context;
  const { migrations = new Map(), maxBytes = DEFAULT_MAX_BYTES } = options;
  return checked(path, () => {
    const graph = new StoredGraph(path, lines);
    const { text, outline: own } = origins.skeleton;
    const lineFeed = graph.skeletonText.indexOf(0x0a);
    const stored = graph.skeletonText.subarray(0, lineFeed < 0 ? undefined : lineFeed);
    const isTwin =
      stored.length >= text.length &&
      stored.every((byte, i) => byte === (i < text.length ? text[i] : 0x20));
    const outline = isTwin ? own : parseOutline(path, stored);
    const match = isTwin ? matchItself(own) : matchOutlines(path, outline, own, migrations);
    const marks = graph.skeletonText.subarray(stored.length);
    checkMemberOrder(path, marks, outline, match, origins.skeleton);
    const reader = read(context, { graph, outline, match, maxBytes, gaps: context.findGaps() });
    const copy = new PlainCopy(graph, maxBytes);
    return {
      restoration: reader.restoration,
      inheritance: isTwin ? inherit(graph, reader, lines) : undefined,
      conversions: match.conversions.map(
        ({ convert, stored }) =>
          () =>
            convert(() => checked(path, () => copy.of(...stored))),
      ),
      bind: () => {
        for (const [{ id }, value] of reader.values) {
          if (id >= FIRST_LATER_ID && typeof value !== "symbol")
            identities.bind(id, value as object);
        }
      },
    };
  });
}
