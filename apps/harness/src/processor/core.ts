import type { TreeNode } from "@tickback/archdata";
import { DataPort, type StoreLog } from "../cpu/data-port.js";
import { Fetcher } from "../cpu/fetcher.js";
import { Hart, type Stuck } from "../cpu/hart.js";
import { Interpreter } from "../cpu/interpreter.js";
import { CodeCache } from "../translation/code-cache.js";
import { Executor } from "../translation/executor.js";
import type { Board, BootRegisters } from "./board.js";

/** Over all harts. Each is a module, which takes some of the host's limited number of mappings. */
const MAX_TRANSLATIONS = 12_000;

/** A hart, and what runs it. */
export class Core<Log extends StoreLog | undefined = StoreLog | undefined> {
  readonly hart: Hart;
  readonly fetcher: Fetcher;
  readonly log: Log;
  readonly executor: Executor;

  /** `node` takes the state of the hart, which is one of `harts`. */
  constructor(
    board: Board,
    node: TreeNode,
    id: number,
    harts: number,
    createLog: (hart: Hart) => Log,
  ) {
    const hart = (this.hart = new Hart(node, id, board));
    const fetcher = (this.fetcher = new Fetcher(hart, board));
    this.log = createLog(hart);
    const interpreter = new Interpreter(hart, fetcher, new DataPort(hart, board, this.log), board);
    const cache = new CodeCache(hart, board.ram, fetcher, harts > 1, MAX_TRANSLATIONS / harts);
    this.executor = new Executor(hart, interpreter, cache, board.clock);
  }
}

/** The harts of a machine, and the order in which they run. */
export interface Processor {
  readonly cores: readonly Core[];
  readonly numStoresInFlight: number;
  /** During a run, the hart whose turn it is. */
  readonly current: number;
  /** During a run: whether every hart waits, with nothing pending. */
  readonly isIdle: boolean;
  /** During a run: the `mtime` at which a timer wakes the first hart, if one can. */
  readonly nextAlarm: bigint | undefined;
  /** Between runs: resets every hart, and drops the stores in flight. */
  boot(registers: BootRegisters): void;
  /** Reads the tree as a run starts. */
  start(): void;
  /** Writes the tree as a run ends. */
  stop(): void;
  /** Runs one hart, at most until the count is `end`. Gives the reason if the guest is stuck. */
  runStretch(end: number): Stuck | undefined;
  /** Commits every store in flight. */
  drain(): void;
  /** Between runs: reads RAM as a hart sees it, with its own stores in flight. */
  peekStores(hart: number, offset: number, into: Uint8Array): void;
  /** Between runs: puts bytes that were poked into RAM into the stores in flight too, which would undo them. */
  patchStores(offset: number, bytes: Uint8Array): void;
}
