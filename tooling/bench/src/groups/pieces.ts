import assert from "node:assert/strict";
import { ArchData, TreeNode } from "@tickback/archdata";
import { byteBudget, FastCheckpointer, keepLast } from "@tickback/checkpoint-fast";
import type { RetentionPolicy } from "@tickback/checkpoint-fast";
import { bytesInUse, interleave, summarize, timeEach } from "../measurement.js";
import type { Row, Settings } from "../measurement.js";

const MANY = 1000;
const TARGET_BYTES = 1500;

/** Pieces of one 512-byte line, each under a node of its own, and their history. */
class Pieces {
  readonly history: FastCheckpointer;
  readonly #pieces: ArchData[] = [];
  #step = 0;

  constructor(count: number, retention?: RetentionPolicy) {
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
    return this.#pieces[(step * 37) % this.#pieces.length];
  }
}

export function measure({ rounds, isShort }: Settings): Row[] {
  const steps = isShort ? 200 : 10_000;
  const compare = (
    work: string,
    target: number | undefined,
    retention: () => RetentionPolicy | undefined,
    action: "advance" | "alternate",
  ): Row => {
    const [one, many] = [1, MANY].map((count) => new Pieces(count, retention()));
    for (const pieces of [one, many]) pieces.advance(2);
    const row = interleave({ work, floor: "one piece", target }, rounds, {
      floor: () => one[action](steps),
      subject: () => many[action](steps),
    });
    for (const pieces of [one, many]) pieces.alternate(2);
    return row;
  };

  const kept = new Pieces(MANY);
  const before = bytesInUse();
  kept.advance(2 * steps);
  const sample = { subject: (bytesInUse() - before) / (2 * steps), floor: TARGET_BYTES };
  kept.alternate(2);

  const work = "Checkpoint with one word changed, among 1,000 pieces of state";
  return [
    compare(work, 3, () => undefined, "advance"),
    summarize({ work: "Memory that it keeps", floor: "1.5 KB", target: 1 }, "bytes", [sample]),
    compare("The same, and delete the oldest", undefined, () => keepLast(100), "advance"),
    compare("The same, under a byte budget", undefined, () => byteBudget(2 ** 23), "advance"),
    compare("Load of one word, among 1,000 pieces", undefined, () => undefined, "alternate"),
  ];
}
