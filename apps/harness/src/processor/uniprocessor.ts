import { TreeNode } from "@tickback/archdata";
import type { Stuck } from "../cpu/hart.js";
import type { Board, BootRegisters } from "./board.js";
import { Core, type Processor } from "./core.js";

/** Engines put optimized code in place only between calls, so translated code returns this often. */
const MAX_STRETCH = 0x4_0000;

/** One hart, which stores straight to RAM. */
export class Uniprocessor implements Processor {
  readonly cores: readonly [Core];
  readonly numStoresInFlight = 0;
  readonly current = 0;
  readonly #board: Board;

  constructor(board: Board) {
    this.cores = [new Core(board, new TreeNode(board.root, "hart0"), 0, 1, () => undefined)];
    this.#board = board;
  }

  get isIdle(): boolean {
    return this.cores[0].hart.isAsleep;
  }

  get nextAlarm(): bigint | undefined {
    return this.cores[0].hart.alarm;
  }

  boot(registers: BootRegisters): void {
    this.cores[0].hart.boot(registers);
  }

  start(): void {
    this.#board.ram.sync();
    this.cores[0].hart.start();
  }

  stop(): void {
    this.cores[0].hart.stop();
    this.#board.ram.sync();
  }

  runStretch(end: number): Stuck | undefined {
    const { hart, executor } = this.cores[0];
    const { clock } = this.#board;
    const quiet = Math.min(hart.poll(), MAX_STRETCH);
    clock.horizon = Math.min(clock.now + quiet, end);
    if (!hart.stuck) executor.run(true);
    return hart.stuck;
  }

  drain(): void {
    // No store is ever in flight.
  }

  peekStores(): void {
    // No store is ever in flight.
  }

  patchStores(): void {
    // No store is ever in flight.
  }
}
