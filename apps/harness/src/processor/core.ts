import type { TreeNode } from "@tickback/archdata";
import type { BlockingMemoryIF } from "@tickback/memory-if";
import type { Clint } from "../devices/clint.js";
import type { Clock } from "../devices/clock.js";
import { DataPort } from "../cpu/data-port.js";
import { Executor } from "../translation/executor.js";
import { Hart } from "../cpu/hart.js";
import type { Htif } from "../devices/htif.js";
import { Interpreter } from "../cpu/interpreter.js";
import type { Ram, RamView } from "../devices/ram.js";

/** What all harts share. */
export interface Board {
  readonly root: TreeNode;
  readonly ram: Ram;
  readonly bus: BlockingMemoryIF;
  readonly clock: Clock;
  readonly clint: Clint;
  readonly htif: Htif;
}

/** A hart, and what runs it. */
export interface Core {
  readonly hart: Hart;
  /** RAM as the hart sees it. */
  readonly view: RamView;
  readonly interpreter: Interpreter;
  /** A debugger puts its own here for the length of a run. */
  executor: Pick<Executor, "run">;
}

/** The harts of a machine, and the order in which they run. */
export interface Processor {
  readonly cores: readonly Core[];
  readonly numStoresInFlight: number;
  /** During a run, the hart whose turn it is. */
  readonly current: number;
  /** Reads the tree as a run starts. */
  start(): void;
  /** Writes the tree as a run ends. */
  stop(): void;
  /** Runs one hart, at most until the count is `end`. Gives the reason if the guest is stuck. */
  runStretch(end: number): Hart["stuck"];
  /** Commits every store in flight. */
  drain(): void;
  /** Puts bytes that were poked into RAM into the stores in flight too, which would undo them. */
  patchStores(offset: number, bytes: Uint8Array): void;
}

/** `node` takes the hart's state, and `view` is RAM as the hart sees it. */
export function createCore(board: Board, node: TreeNode, id: number, view: RamView): Core {
  const { ram, bus, clock, clint, htif } = board;
  const hart = new Hart(node, id, ram, clock, clint);
  const interpreter = new Interpreter(hart, ram, new DataPort(ram, view, bus, htif), clock);
  return { hart, view, interpreter, executor: new Executor(hart, interpreter, ram, view, clock) };
}
