import { Segment, TreeNode } from "@tickback/archdata";
import { CachedMemory, connectCaches } from "@tickback/cached-memory";
import type { BlockingMemoryIF } from "@tickback/memory-if";
import { type Board, type Core, createCore, type Processor } from "./core.js";
import { type Hart, RESERVATION, WAITING } from "../cpu/hart.js";
import { RAM_BASE } from "../isa/layout.js";
import { createRegisters } from "../isa/registers.js";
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
  readonly cores: Core[] = [];
  readonly #buffers: StoreBuffer[] = [];
  readonly #board: Board;
  // During a run these three are in the fields below, and between runs in the tree.
  readonly #saved: { hart: Segment; end: Segment; executed: Segment[] };
  #current = 0;
  /** The count at which the turn is over. */
  #turnEnd = 0;
  /** How many instructions each hart had run when its last turn ended. */
  readonly #executed: Float64Array;

  /** `memory` is RAM by offset. */
  constructor(board: Board, memory: BlockingMemoryIF, harts: number) {
    this.#board = board;
    this.#executed = new Float64Array(harts);
    for (let id = 0; id < harts; id++) {
      const node = new TreeNode(board.root, `hart${id}`);
      const cache = new CachedMemory(node, "stores", { downstream: memory, writeId: id });
      const buffer = new StoreBuffer(cache, board.ram, (at) => this.#breakReservations(id, at));
      this.#buffers.push(buffer);
      this.cores.push(createCore(board, node, id, buffer));
    }
    connectCaches(this.#buffers.map(({ cache }) => cache));
    const registers = createRegisters(board.root, "turn");
    this.#saved = {
      end: new Segment(registers, "end", { size: 8, initial: turnLength(0) }),
      executed: this.cores.map((_, id) => new Segment(registers, `executed${id}`, { size: 8 })),
      hart: new Segment(registers, "hart", { size: 4 }),
    };
  }

  get numStoresInFlight(): number {
    return this.#buffers.reduce((sum, { cache }) => sum + cache.numOutstandingWrites, 0);
  }

  get current(): number {
    return this.#current;
  }

  start(): void {
    const { hart, end, executed } = this.#saved;
    for (const core of this.cores) core.hart.start();
    for (const buffer of this.#buffers) buffer.start();
    executed.forEach((count, id) => (this.#executed[id] = Number(count.readBigUint64())));
    // A debugger reads the counters of any hart.
    for (let id = 0; id < this.cores.length; id++) this.#enter(id);
    this.#enter(hart.readUint32() % this.cores.length);
    this.#turnEnd = Number(end.readBigUint64());
  }

  stop(): void {
    const { hart, end, executed } = this.#saved;
    this.#leave();
    for (const core of this.cores) core.hart.stop();
    executed.forEach((count, id) => count.writeBigUint64(BigInt(this.#executed[id])));
    hart.writeUint32(this.#current);
    end.writeBigUint64(BigInt(this.#turnEnd));
  }

  runStretch(end: number): Hart["stuck"] {
    const { clock, htif } = this.#board;
    // Half an HTIF command holds the turn, or it could be overdue before its hart ran again.
    const isHeld = htif.deadline !== Infinity;
    const isOver = clock.now >= this.#turnEnd && !isHeld;
    if (isOver || this.cores[this.#current].hart.x[WAITING]) this.#passTurn();
    const { hart, executor } = this.cores[this.#current];
    const quiet = hart.poll();
    clock.horizon = Math.min(clock.now + quiet, end, isHeld ? Infinity : this.#turnEnd);
    if (!hart.stuck) executor.run(false);
    if (!hart.stuck) return undefined;
    const who = hart.x[WAITING] ? `all ${this.cores.length} harts wait; hart` : "hart";
    return { message: `${who} ${hart.id}: ${hart.stuck.message}`, pc: hart.stuck.pc };
  }

  drain(): void {
    for (const buffer of this.#buffers) buffer.drain();
  }

  patchStores(offset: number, bytes: Uint8Array): void {
    for (const { cache } of this.#buffers) cache.poke(offset, bytes);
  }

  /** If no hart can ever run, the turn stays, and its hart finds itself stuck. */
  #passTurn(): void {
    const next = this.#findAwake() ?? this.#findFirstToWake();
    if (next === undefined) return;
    const { now } = this.#board.clock;
    this.#board.clock.settledAt = now;
    this.#leave();
    this.#enter(next);
    this.#turnEnd = now + turnLength(now);
    this.#buffers[next].drain();
  }

  #findAwake(): number | undefined {
    const { cores } = this;
    for (let step = 1; step <= cores.length; step++) {
      const { hart } = cores[(this.#current + step) % cores.length];
      if (!hart.isAsleep) return hart.id;
    }
    return undefined;
  }

  #findFirstToWake(): number | undefined {
    let first: { id: number; alarm: bigint } | undefined;
    for (const { hart } of this.cores) {
      const { id, alarm } = hart;
      if (alarm !== undefined && (!first || alarm < first.alarm)) first = { id, alarm };
    }
    return first?.id;
  }

  #enter(id: number): void {
    this.#current = id;
    this.cores[id].hart.csrs.lag = this.#board.clock.now - this.#executed[id];
  }

  #leave(): void {
    const id = this.#current;
    this.#executed[id] = this.#board.clock.now - this.cores[id].hart.csrs.lag;
  }

  #breakReservations(writer: number, offset: number): void {
    const reservation = RAM_BASE | (offset & ~3) | 1;
    for (const { hart } of this.cores) {
      if (hart.x[RESERVATION] === reservation && hart.id !== writer) hart.x[RESERVATION] = 0;
    }
  }
}
