import { type MemoryObject, Segment, TreeNode } from "@tickback/archdata";
import type { Hart, Stuck } from "../cpu/hart.js";
import { MAX_LOGGED_STRETCH } from "../cpu/slots.js";
import { createRegisters } from "../isa/registers.js";
import type { Board, BootRegisters } from "./board.js";
import { Core, type Processor } from "./core.js";
import { StoreBuffer } from "./store-buffer.js";

/**
 * The length of the turn that starts at the count `now`: up to 2^k, for a k from 3 to 11. Short
 * turns expose races. Long ones give speed, and let any constrained LR/SC loop succeed. With no
 * period, turns cannot fall into step with a guest's loop. Stored runs depend on these very numbers.
 */
function turnLength(now: number): number {
  let bits = Math.imul(now ^ (now >>> 16) ^ 0x9e37_79b9, 0x85eb_ca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2_ae35);
  bits ^= bits >>> 16;
  return 1 + (bits & ((8 << ((bits >>> 16) % 9)) - 1));
}

/**
 * Harts that take turns, each with a store buffer. A buffer drains at the latest as its hart's next
 * turn starts. A turn passes only when an instruction is about to run, so where a run is cut makes
 * no difference.
 */
export class Multiprocessor implements Processor {
  readonly cores: Core<StoreBuffer>[] = [];
  readonly #harts: Hart[] = [];
  readonly #board: Board;
  // During a run these three are in the fields below, and between runs in the tree.
  readonly #saved: { hart: Segment; end: Segment; executed: Segment[] };
  #current = 0;
  /** The count at which the turn is over. */
  #turnEnd = 0;
  /** How many instructions each hart had run when its last turn ended. */
  readonly #executed: Float64Array;

  constructor(board: Board, memory: MemoryObject, harts: number) {
    this.#board = board;
    this.#executed = new Float64Array(harts);
    for (let id = 0; id < harts; id++) {
      const node = new TreeNode(board.root, `hart${id}`);
      const createLog = (hart: Hart): StoreBuffer =>
        new StoreBuffer(node, hart, () => this.#harts, board.ram, memory);
      this.cores.push(new Core(board, node, id, harts, createLog));
      this.#harts.push(this.cores[id].hart);
    }
    const registers = createRegisters(board.root, "turn");
    this.#saved = {
      end: new Segment(registers, "end", { size: 8, initial: turnLength(0) }),
      executed: this.cores.map((_, id) => new Segment(registers, `executed${id}`, { size: 8 })),
      hart: new Segment(registers, "hart", { size: 4 }),
    };
  }

  get numStoresInFlight(): number {
    return this.cores.reduce((sum, { log }) => sum + log.cache.numOutstandingWrites, 0);
  }

  get current(): number {
    return this.#current;
  }

  get isIdle(): boolean {
    return this.#harts.every((hart) => hart.isAsleep);
  }

  get nextAlarm(): bigint | undefined {
    return this.#findFirstToWake()?.alarm;
  }

  boot(registers: BootRegisters): void {
    for (const { hart, log } of this.cores) {
      const oldest = log.cache.oldestOutstandingWrite;
      if (oldest) log.cache.dropWrite(oldest);
      hart.boot(registers);
    }
  }

  start(): void {
    const { hart, end, executed } = this.#saved;
    this.#board.ram.sync();
    for (const core of this.cores) {
      core.hart.start();
      core.log.start();
    }
    executed.forEach((count, id) => (this.#executed[id] = Number(count.readBigUint64())));
    // A debugger reads the counters of any hart.
    for (let id = 0; id < this.cores.length; id++) this.#enter(id);
    this.#enter(hart.readUint32() % this.cores.length);
    this.#turnEnd = Number(end.readBigUint64());
    this.cores[this.#current].log.apply();
  }

  stop(): void {
    const { hart, end, executed } = this.#saved;
    this.#leave();
    this.cores[this.#current].log.retract();
    for (const core of this.cores) {
      core.hart.stop();
      core.log.stop();
    }
    this.#board.ram.sync();
    executed.forEach((count, id) => count.writeBigUint64(BigInt(this.#executed[id])));
    hart.writeUint32(this.#current);
    end.writeBigUint64(BigInt(this.#turnEnd));
  }

  runStretch(end: number): Stuck | undefined {
    const { clock, htif } = this.#board;
    // Half an HTIF command holds the turn, or it could be overdue before its hart ran again.
    const isHeld = htif.deadline !== Infinity;
    const isOver = clock.now >= this.#turnEnd && !isHeld;
    if (isOver || this.cores[this.#current].hart.isWaiting) this.#passTurn();
    const { hart, executor, log } = this.cores[this.#current];
    const quiet = Math.min(hart.poll(), MAX_LOGGED_STRETCH);
    clock.horizon = Math.min(clock.now + quiet, end, isHeld ? Infinity : this.#turnEnd);
    if (!hart.stuck) executor.run(false);
    log.settle();
    if (!hart.stuck) return undefined;
    const who = hart.isWaiting ? `all ${this.cores.length} harts wait; hart` : "hart";
    return { ...hart.stuck, message: `${who} ${hart.id}: ${hart.stuck.message}` };
  }

  drain(): void {
    this.cores[this.#current].log.retract();
    for (let id = 0; id < this.cores.length; id++) this.#commit(id);
  }

  peekStores(hart: number, offset: number, into: Uint8Array): void {
    this.cores[hart].log.cache.peek(offset, into);
  }

  patchStores(offset: number, bytes: Uint8Array): void {
    for (const { log } of this.cores) log.cache.poke(offset, bytes);
  }

  /** If no hart can ever run, the turn stays, and its hart finds itself stuck. */
  #passTurn(): void {
    const next = this.#findAwake() ?? this.#findFirstToWake()?.id;
    if (next === undefined) return;
    const { now } = this.#board.clock;
    this.#board.clock.settledAt = now;
    const { hart, log } = this.cores[this.#current];
    if (!hart.traps.isRepeating) for (const { traps } of this.#harts) traps.forgetRepeats();
    if (next === this.#current) log.drain();
    log.retract();
    this.#leave();
    this.#enter(next);
    this.#turnEnd = now + turnLength(now);
    this.#commit(next);
  }

  /** Commits a hart's retracted stores. */
  #commit(id: number): void {
    const { log } = this.cores[id];
    log.apply();
    log.drain();
    log.settle();
  }

  #findAwake(): number | undefined {
    const { cores } = this;
    for (let step = 1; step <= cores.length; step++) {
      const { hart } = cores[(this.#current + step) % cores.length];
      if (!hart.isAsleep) return hart.id;
    }
    return undefined;
  }

  #findFirstToWake(): { id: number; alarm: bigint } | undefined {
    let first: { id: number; alarm: bigint } | undefined;
    for (const { hart } of this.cores) {
      const { id, alarm } = hart;
      if (alarm !== undefined && (!first || alarm < first.alarm)) first = { id, alarm };
    }
    return first;
  }

  #enter(id: number): void {
    this.#current = id;
    this.cores[id].hart.counters.lag = this.#board.clock.now - this.#executed[id];
  }

  #leave(): void {
    const id = this.#current;
    this.#executed[id] = this.#board.clock.now - this.cores[id].hart.counters.lag;
  }
}
