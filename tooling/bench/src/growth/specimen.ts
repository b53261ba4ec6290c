import { deepEqual, equal } from "node:assert/strict";
import { join } from "node:path";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { FileStorage } from "@tickback/checkpoint-file";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { CHANGED_LINES } from "../history.js";
import { createLineCopy } from "../line-copy.js";
import {
  interleave,
  type Pattern,
  type Point,
  residentBytes,
  type Row,
  type Sample,
  type Settings,
  summarize,
  timeEach,
} from "../measurement.js";
import { checkContent, Xorshift } from "../random-state.js";
import { inScratchDirectory, timeWriteAndSync } from "../scratch-disk.js";
import { at, PATTERNS } from "./point.js";

/** The newest checkpoints, which roll while they are measured. Any before them are kept. */
const WINDOW = 50;
const STEPS = 200;

type Place = Pick<Point, "axis" | "size">;

/** The lines of one checkpoint, the word written to each, and the words that were there. */
interface Change {
  readonly lines: readonly number[];
  readonly stamp: number;
  readonly before: readonly number[];
}

/** A state that is built once and measured many times. Its floors do the same work at any size. */
export class Specimen {
  /** What the live state must hold. */
  readonly bytes: Uint8Array;
  readonly #view: DataView;
  readonly #settings: Settings;
  readonly #random = new Xorshift();
  readonly #root = new TreeNode(null, "top");
  readonly #memory: MemoryObject;
  readonly #checkpointer: FastCheckpointer;
  readonly #lineCopy: ReturnType<typeof createLineCopy>;
  readonly #residentBefore: number;
  #stamp = 0;
  #nextLine = 0;
  #floorFiles = 0;

  constructor(settings: Settings) {
    const { stateBytes, lineBytes } = (this.#settings = settings);
    this.bytes = this.#random.bytes(stateBytes);
    this.#view = new DataView(this.bytes.buffer);
    this.#lineCopy = createLineCopy(this.bytes, lineBytes, WINDOW * CHANGED_LINES);
    this.#residentBefore = residentBytes();
    this.#memory = new MemoryObject(this.#root, "ram", { blockSize: lineBytes, size: stateBytes });
    this.#root.finalize();
    // An empty head holds no lines, so a rolling window is in its steady state after one turn.
    this.#checkpointer = new FastCheckpointer(this.#root);
    this.#checkpointer.createHead();
    for (let address = 0; address < stateBytes; address += lineBytes) {
      this.#memory.write(address, this.bytes.subarray(address, address + lineBytes));
    }
  }

  /** Takes checkpoints of `lines` scattered lines each, until there are `length`. */
  growHistory(length: number, lines: number): void {
    for (let count = this.#checkpointer.numCheckpoints; count < length; count++) {
      this.#write(this.#plan("scattered", lines));
      this.#checkpointer.createCheckpoint();
    }
  }

  /** The cost of a checkpoint and of a step back, and the memory in use. */
  measureHistory(place: Place): Row[] {
    const { lineBytes, rounds } = this.#settings;
    const steps = this.#settings.isShort ? WINDOW : STEPS;
    const checkpointer = this.#checkpointer;
    const rows: Row[] = [];
    const window: { id: number; change: Change }[] = [];
    for (const pattern of PATTERNS) {
      const floor = (): number =>
        this.#lineCopy(Array.from({ length: steps }, () => this.#pick(pattern, CHANGED_LINES)));
      const measure = (action: Point["action"], subject: () => number): void => {
        const goal = { ...at({ ...place, lineBytes, action, pattern }), floor: "line copy" };
        rows.push(interleave(goal, rounds, { floor, subject }));
      };
      measure("Checkpoint", () => {
        const changes = Array.from({ length: steps }, () => this.#plan(pattern, CHANGED_LINES));
        return timeEach(steps, () => {
          for (const change of changes) {
            this.#write(change);
            if (window.push({ id: checkpointer.createCheckpoint(), change }) <= WINDOW) continue;
            checkpointer.deleteCheckpoint(window[0].id);
            window.shift();
          }
        });
      });
      const [newest, ...older] = window.toReversed();
      measure("Step back", () => {
        checkpointer.loadCheckpoint(newest.id);
        return timeEach(older.length, () => {
          for (const { id, change } of older) {
            checkpointer.loadCheckpoint(id);
            equal(this.#memory.readUint32(change.lines[0]), change.stamp);
          }
        });
      });
      this.#checkUndone(window.slice(1).map(({ change }) => change));
      checkpointer.loadCheckpoint(newest.id);
    }
    const goal = { ...at({ ...place, lineBytes, action: "Real memory" }), floor: "totalMemoryUse" };
    const subject = residentBytes() - this.#residentBefore;
    rows.push(summarize(goal, "bytes", [{ subject, floor: checkpointer.totalMemoryUse }]));
    for (const { id } of window) checkpointer.deleteCheckpoint(id);
    return rows;
  }

  /**
   * Ends the history in memory, and measures a small save at each of `places`. Along the history
   * axis, the store first grows to that many checkpoints of `lines` lines.
   */
  measureSaves(places: readonly Place[], lines = 0): Promise<Row[]> {
    this.#checkpointer.dispose();
    return inScratchDirectory(async (directory) => {
      const open = async (): Promise<PersistentCheckpointer> => {
        const storage = await FileStorage.open(join(directory, "store"));
        return PersistentCheckpointer.open(this.#root, { storage });
      };
      const store = await open();
      await store.createCheckpoint();
      const rows: Row[] = [];
      for (const place of places) {
        const length = place.axis === "history" ? place.size : 0;
        for (let count = store.getCheckpoints().length; count < length; count++) {
          this.#write(this.#plan("scattered", lines));
          await store.createCheckpoint();
        }
        for (const pattern of PATTERNS) {
          rows.push(await this.#measureSave(store, directory, place, pattern));
        }
      }
      await store.close();

      this.#memory.reset();
      const reopened = await open();
      deepEqual((await reopened.loadLatest())?.damaged, []);
      checkContent(this.#memory, this.bytes);
      await reopened.close();
      return rows;
    });
  }

  async #measureSave(
    store: PersistentCheckpointer,
    directory: string,
    place: Place,
    pattern: Pattern,
  ): Promise<Row> {
    const { lineBytes, rounds } = this.#settings;
    const payload = this.bytes.subarray(0, CHANGED_LINES * lineBytes);
    const samples: Sample[] = [];
    // The first half is a warm-up.
    while (samples.length < 2 * rounds) {
      this.#write(this.#plan(pattern, CHANGED_LINES));
      const floor = timeWriteAndSync(join(directory, `floor-${this.#floorFiles++}`), payload);
      const start = process.hrtime.bigint();
      await store.createCheckpoint();
      samples.push({ floor, subject: Number(process.hrtime.bigint() - start) });
    }
    const name = at({ ...place, lineBytes, action: "Small durable save", pattern });
    return summarize({ ...name, floor: "write+fsync" }, "ns", samples.slice(rounds));
  }

  #pick(pattern: Pattern, count: number): number[] {
    const { stateBytes, lineBytes } = this.#settings;
    if (pattern === "scattered") return this.#random.lines(count, stateBytes, lineBytes);
    return Array.from({ length: count }, () => (this.#nextLine++ * lineBytes) % stateBytes);
  }

  /** Makes the next change to `bytes` only, which is no part of the work measured. */
  #plan(pattern: Pattern, count: number): Change {
    const lines = this.#pick(pattern, count);
    const before = lines.map((address) => this.#view.getUint32(address, true));
    const stamp = ++this.#stamp;
    for (const address of lines) this.#view.setUint32(address, stamp, true);
    return { lines, stamp, before };
  }

  #write({ lines, stamp }: Change): void {
    for (const address of lines) this.#memory.writeUint32(address, stamp);
  }

  /** Throws unless each word that `changes` wrote is as it was before them. */
  #checkUndone(changes: readonly Change[]): void {
    const expected = new Map<number, number>();
    for (const { lines, before } of changes.toReversed()) {
      lines.forEach((address, index) => expected.set(address, before[index]));
    }
    for (const [address, word] of expected) equal(this.#memory.readUint32(address), word);
  }
}
