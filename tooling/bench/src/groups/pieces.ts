import assert from "node:assert/strict";
import { ArchData, TreeNode } from "@tickback/archdata";
import { byteBudget, FastCheckpointer, keepLast } from "@tickback/checkpoint-fast";
import type { RetentionPolicy } from "@tickback/checkpoint-fast";
import { bytesInUse, interleave, summarize, timeEach } from "../measurement.js";
import type { Goal, Row, Settings } from "../measurement.js";

const MANY = 1000;
/** Visits all the pieces in turn, so that each has left the processor's nearest caches. */
const SCATTERED = 37;
const TARGET_BYTES = 1500;

/** Pieces of one 512-byte line, each under a node of its own, and their history. */
class Pieces {
  readonly history: FastCheckpointer;
  readonly #pieces: ArchData[] = [];
  /** How far apart the pieces of two steps lie. */
  readonly #stride: number;
  #step = 0;

  constructor(count: number, stride: number, retention?: RetentionPolicy) {
    this.#stride = stride;
    const top = new TreeNode(null, "top");
    for (let index = 0; index < count; index++) {
      const data = new ArchData(new TreeNode(top, `unit${index}`), "registers");
      data.layoutRange(data.lineSize);
      data.writeUint32(0, 0);
      this.#pieces.push(data);
    }
    top.finalize();
    this.history = new FastCheckpointer(top, { retention });
    this.history.createHead();
  }

  /** Changes a word of the next piece and takes a checkpoint, `steps` times. */
  advance(steps: number): number {
    return timeEach(steps, () => {
      for (let i = 0; i < steps; i++) {
        this.#pieceAt(++this.#step).writeUint32(0, this.#step);
        this.history.createCheckpoint();
      }
    });
  }

  /** Loads the last two checkpoints in turn, and checks the word in which they differ. */
  alternate(steps: number): number {
    const last = this.#step;
    return timeEach(steps, () => {
      for (let left = steps - 1; left >= 0; left--) {
        const id = last - (left % 2);
        this.history.loadCheckpoint(id);
        assert.equal(this.#pieceAt(last).readUint32(0) === last, id === last);
      }
    });
  }

  #pieceAt(step: number): ArchData {
    return this.#pieces[(step * this.#stride) % this.#pieces.length];
  }
}

export function measure({ rounds, isShort }: Settings): Row[] {
  const steps = isShort ? 200 : 10_000;
  const compare = (
    goal: Omit<Goal, "floor">,
    action: "advance" | "alternate",
    stride: number,
    retention?: RetentionPolicy,
  ): Row => {
    const [one, many] = [1, MANY].map((count) => new Pieces(count, stride, retention));
    for (const pieces of [one, many]) pieces.advance(2);
    const row = interleave({ ...goal, floor: "one piece" }, rounds, {
      floor: () => one[action](steps),
      subject: () => many[action](steps),
    });
    for (const pieces of [one, many]) pieces.alternate(2);
    return row;
  };

  const kept = new Pieces(MANY, SCATTERED);
  const before = bytesInUse();
  kept.advance(2 * steps);
  const sample = { subject: (bytesInUse() - before) / (2 * steps), floor: TARGET_BYTES };
  kept.alternate(2);

  const work = "Checkpoint with one word changed, among 1,000 pieces of state";
  return [
    compare({ work, target: 3 }, "advance", 0),
    compare({ work: "The same, in another piece each time", target: 3 }, "advance", SCATTERED),
    summarize({ work: "Memory that each keeps", floor: "1.5 KB", target: 1 }, "bytes", [sample]),
    compare({ work: "The same, and delete the oldest" }, "advance", SCATTERED, keepLast(100)),
    compare({ work: "The same, under a byte budget" }, "advance", SCATTERED, byteBudget(2 ** 23)),
    compare({ work: "Load of one word, among 1,000 pieces" }, "alternate", SCATTERED),
  ];
}
