import { TreeNode } from "@tickback/archdata";
import type { Clock } from "../devices/clock.js";
import { type Board, type Core, createCore, type Processor } from "./core.js";
import type { Hart } from "../cpu/hart.js";

/** Engines optimize a function best between calls, so translated code returns this often. */
const MAX_STRETCH = 0x10000;

/** One hart, which stores straight to RAM. */
export class Uniprocessor implements Processor {
  readonly cores: readonly [Core];
  readonly numStoresInFlight = 0;
  readonly current = 0;
  readonly #clock: Clock;

  constructor(board: Board) {
    this.cores = [createCore(board, new TreeNode(board.root, "hart0"), 0, board.ram)];
    this.#clock = board.clock;
  }

  start(): void {
    this.cores[0].hart.start();
  }

  stop(): void {
    this.cores[0].hart.stop();
  }

  runStretch(end: number): Hart["stuck"] {
    const { hart, executor } = this.cores[0];
    const clock = this.#clock;
    const quiet = Math.min(hart.poll(), MAX_STRETCH);
    clock.horizon = Math.min(clock.now + quiet, end);
    if (!hart.stuck) executor.run(true);
    return hart.stuck;
  }

  drain(): void {
    // No store is ever in flight.
  }

  patchStores(): void {
    // No store is ever in flight.
  }
}
