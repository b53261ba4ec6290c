import type { ChangeSource, PropertyRange } from "@tickback/archdata";
import { CheckpointError } from "../checkpoint-error.js";
import { type ChangesFor, EMPTY_MAP, holderOf, updateMap } from "./byte-regions.js";
import type { Exclusion } from "./exclusion.js";
import { GraphBytes, type Refusal } from "./graph-bytes.js";
import { compareGraphs } from "./graph-comparison.js";
import { GraphTracer, type Trace } from "./graph-tracer.js";
import { Graph } from "./graph.js";
import { type Page, PageReader, recordsOf } from "./object-page.js";
import { spelledOut } from "./object-record.js";
import { planRepair } from "./object-repair.js";
import { isAssignable, tryAssigning, undoAssigning } from "./page-assignment.js";
import { pathsTo, pathTo } from "./property-path.js";

const NO_BYTES = GraphBytes.capture(EMPTY_MAP, undefined);

/**
 * Captures and restores the objects that a root reaches. A capture reads the objects of the last
 * graph again, page by page, and follows references only if one has changed.
 */
export class GraphTracker {
  readonly #path: string;
  readonly #exclusion: Exclusion;
  /** Whether the attributes that an object had when it was first seen are taken on trust. */
  readonly #isQuick: boolean;
  readonly #changes: ChangeSource | undefined;
  readonly #reader = new PageReader();
  readonly #tracer: GraphTracer;
  /** The graph last captured or restored, which the next capture shares where it can. */
  #recent: Graph | undefined;
  #numGraphs = 0;

  constructor(
    path: string,
    root: object,
    exclusion: Exclusion,
    isQuick: boolean,
    changes?: ChangeSource,
  ) {
    this.#changes = changes;
    this.#path = path;
    this.#exclusion = exclusion;
    this.#isQuick = isQuick;
    this.#tracer = new GraphTracer(root, exclusion, this.#reader);
  }

  capture(): Graph {
    let recent = this.#recent;
    let present: readonly Page[] = [];
    try {
      if (recent) present = this.#reread(recent.pages, this.#isQuick);
    } catch {
      // The object that threw, such as a revoked proxy, may be one that the root no longer reaches.
      recent = undefined;
    }
    const { pages, addedHolders, removedHolders, excluded } = this.#trace(present, recent);
    const earlier = recent?.bytes.map ?? EMPTY_MAP;
    const gaps = this.#exclusion.findGaps(excluded, earlier, addedHolders);
    const objects = new Graph(pages, NO_BYTES);
    const [refuse, changesFor] = [this.#refusal(objects), this.#changesFor(objects, addedHolders)];
    const map = updateMap(earlier, addedHolders, removedHolders, gaps, refuse, changesFor);
    const isSame =
      pages.length === recent?.pages.length && pages.every((p, i) => p === recent.pages[i]);
    const bytes = GraphBytes.capture(map, recent?.bytes);
    this.#numGraphs++;
    return (this.#recent = new Graph(isSame ? recent!.pages : pages, bytes));
  }

  /** The objects of `graph` as they are now, even those that the root no longer reaches. */
  captureUndo(graph: Graph): Graph {
    const pages = this.#reread(graph.pages, this.#isQuick);
    const undo = new Graph(pages, graph.bytes.captureUndo(), graph.origin ?? graph);
    this.#numGraphs++;
    return undo;
  }

  /** Restores `graph` and gives its undo, or throws and changes nothing. */
  exchange(graph: Graph): Graph {
    const origin = graph.origin ?? graph;
    graph.bytes.checkHolders(this.#refusal(origin));
    let isAssigned = this.#isQuick;
    let present = this.#reread(graph.pages, isAssigned);
    let repairs = this.#planRepairs(present, graph, isAssigned);
    if (isAssigned && !tryAssigning(present, graph.pages)) {
      isAssigned = false;
      present = this.#reread(graph.pages, false);
      repairs = this.#planRepairs(present, graph, false);
    }
    let bytes: GraphBytes;
    try {
      bytes = graph.bytes.exchange();
    } catch (error) {
      if (isAssigned) undoAssigning(present, graph.pages);
      throw error;
    }
    const undo = new Graph(present, bytes, origin);
    this.#numGraphs++;
    try {
      for (const repair of repairs) repair();
    } catch (error) {
      // Only a proxy refuses what was planned. Its refusal may hold for the way back too.
      if (!graph.origin) this.release(this.exchange(undo));
      this.release(undo);
      throw error;
    }
    this.#recent = origin;
    return undo;
  }

  release(graph: Graph): void {
    graph.bytes.release();
    if (--this.#numGraphs > 0) return;
    this.#recent = undefined;
    this.#tracer.clear();
  }

  /** Where the objects differ from what a quick capture, or the source of changes, takes them to be. */
  findMissedChanges(): PropertyRange[] {
    if (!this.#isQuick && !this.#changes) return [];
    const seen = this.capture();
    try {
      const exact = new Graph(this.#reread(seen.pages, false), seen.bytes);
      const missed = compareGraphs(seen, exact).map(({ property, offset, size }) => ({
        property,
        offset,
        size,
      }));
      return [...missed, ...this.#findUnreported(seen)];
    } finally {
      this.release(seen);
    }
  }

  #findUnreported(graph: Graph): PropertyRange[] {
    return graph.bytes.map.bundles.flatMap(({ extents, large }) =>
      large.flatMap(({ tracker, buffer, start, size }) => {
        const missed = tracker!.findMissedChanges();
        if (missed.length === 0) return [];
        const holder = holderOf(
          extents.filter((extent) => extent.buffer === buffer),
          start,
          start + size,
        );
        const property = pathTo(graph.records(), holder.target);
        const shift = start - holder.start;
        return missed.map((range) => ({
          ...range,
          property,
          offset: Number(range.offset) + shift,
        }));
      }),
    );
  }

  /** The source learns the path that a buffer has when it is first seen. */
  #changesFor(graph: Graph, added: readonly object[]): ChangesFor {
    const changes = this.#changes;
    let paths: Map<unknown, string> | undefined;
    return (holder, offset) => {
      if (!changes) return undefined;
      if (!paths?.has(holder)) paths = pathsTo(graph.records(), [holder, ...added]);
      const path = `${this.#path}${paths.get(holder) ?? ""}${offset > 0 ? ` from byte ${offset}` : ""}`;
      return { watch: () => changes.watch(path) };
    };
  }

  #reread(pages: readonly Page[], isQuick: boolean): Page[] {
    return pages.map((page) => this.#reader.reread(page, isQuick));
  }

  #trace(present: readonly Page[], recent: Graph | undefined): Trace {
    const hasLinks = ({ cells, counts }: Page, i: number): boolean =>
      cells === recent!.pages[i].cells && counts === recent!.pages[i].counts;
    if (!recent || !this.#exclusion.isFixed || !present.every(hasLinks)) {
      return this.#tracer.trace(present);
    }
    return { pages: present, addedHolders: [], removedHolders: [], excluded: [] };
  }

  /** Plans the changes that assignment will not make, and throws if one is impossible. */
  #planRepairs(present: readonly Page[], graph: Graph, willAssign: boolean): (() => void)[] {
    const repairs: (() => void)[] = [];
    graph.pages.forEach((page, number) => {
      const now = present[number];
      if (now === page) return;
      const isLeft = (slot: number): boolean => !willAssign || !isAssignable(now, page, slot);
      const wanted = recordsOf(page, now, isLeft);
      if (wanted.length === 0) return;
      recordsOf(now, page, isLeft).forEach((record, i) => {
        const repair = planRepair(spelledOut(record), spelledOut(wanted[i]));
        if (typeof repair === "function") return void repairs.push(repair);
        throw new CheckpointError(
          "OBJECT_FROZEN",
          `${this.#pathTo(graph.origin ?? graph, record.target)}${repair.step}: ${repair.reason}, ` +
            "because it has been frozen, sealed or made non-configurable since the checkpoint",
        );
      });
    });
    return repairs;
  }

  #refusal(graph: Graph): Refusal {
    return (holder, sizes) => {
      const problem = sizes
        ? ` has shrunk from ${sizes.before} bytes to ${sizes.now}; resize it before loading`
        : ": its buffer is detached, or has shrunk from under it; a tracked buffer must keep its " +
          "bytes, so exclude one that is transferred or replaced";
      throw new CheckpointError("BUFFER_LOST", this.#pathTo(graph, holder) + problem);
    };
  }

  #pathTo(graph: Graph, target: object): string {
    return this.#path + pathTo(graph.records(), target);
  }
}
