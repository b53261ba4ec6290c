import type { Ram } from "../devices/ram.js";
import { PAGE_SIZE } from "../isa/layout.js";
import type { Board, GuestMemory } from "../processor/board.js";
import type { Hart } from "./hart.js";
import { accessFault, DEVICE, FAULT, type Mmu } from "./mmu.js";
import { READ, WRITE } from "./pmp.js";

/** What keeps one hart's latest stores from the others. */
export interface StoreLog {
  /** Call it before an aligned store of the hart changes RAM. */
  record(offset: number, size: number): void;
  /** Shows the hart's stores to every other hart and device. */
  drain(): void;
  /** Call it for a store that went around the log. */
  breakReservations(offset: number, size: number): void;
}

/** Where the loads and stores of interpreted instructions go. Each gives false for an exception. */
export class DataPort implements GuestMemory {
  /** What is loaded, zero-extended, or what is to be stored. */
  readonly value = new BigInt64Array(1);
  readonly halves = new Int32Array(this.value.buffer);
  /** Of a failed access: the exception, and how far into the access it arose. */
  cause = 0;
  faultOffset = 0;
  readonly #bytesBySize = Array.from(
    { length: 9 },
    (_, size) => new Uint8Array(this.value.buffer, 0, size),
  );
  readonly #hart: Hart;
  readonly #mmu: Mmu;
  readonly #ram: Ram;
  readonly #board: Board;
  readonly #log: StoreLog | undefined;

  constructor(hart: Hart, board: Board, log: StoreLog | undefined) {
    this.#hart = hart;
    this.#mmu = hart.mmu;
    this.#ram = board.ram;
    this.#board = board;
    this.#log = log;
    hart.mmu.setFlags = (offset, flags) => {
      this.drain();
      this.#storeUnlogged(offset, board.ram.load8(offset) | flags);
    };
  }

  drain(): void {
    this.#log?.drain();
  }

  load(address: number, size: number): boolean {
    if ((address & 0xfff) + size > PAGE_SIZE) return this.#straddle(address, size, READ);
    return this.loadFrom(this.#mmu.locate(address, size, READ), size);
  }

  store(address: number, size: number): boolean {
    if ((address & 0xfff) + size > PAGE_SIZE) return this.#straddle(address, size, WRITE);
    return this.storeTo(this.#mmu.locate(address, size, WRITE), size);
  }

  /** `offset` is what the MMU has just given. */
  loadFrom(offset: number, size: number): boolean {
    if (offset < 0) return this.#useBus(offset, size, READ);
    this.halves[0] = this.#ram.read(offset, size === 8 ? 4 : size);
    this.halves[1] = size === 8 ? this.#ram.read(offset + 4, 4) : 0;
    return true;
  }

  storeTo(offset: number, size: number): boolean {
    if (offset < 0) return this.#useBus(offset, size, WRITE);
    if (this.#log && offset & (size - 1)) {
      for (let i = 0; i < size; i++) this.#storeByte(offset + i, i);
    } else {
      this.#log?.record(offset, size);
      this.#ram.write(offset, size === 8 ? 4 : size, this.halves[0]);
      if (size === 8) this.#ram.write(offset + 4, 4, this.halves[1]);
    }
    this.#tellHost(offset, size);
    return true;
  }

  read(address: number, into: Uint8Array): boolean {
    const offsets = this.#findAll(address, into.length, READ);
    offsets?.forEach((offset, i) => (into[i] = this.#ram.load8(offset)));
    return offsets !== undefined;
  }

  write(address: number, bytes: Uint8Array): boolean {
    const offsets = this.#findAll(address, bytes.length, WRITE);
    offsets?.forEach((offset, i) => this.#storeUnlogged(offset, bytes[i]));
    return offsets !== undefined;
  }

  #findAll(address: number, size: number, access: number): Int32Array | undefined {
    const offsets = new Int32Array(size);
    for (let i = 0; i < size; i++) {
      offsets[i] = this.#mmu.locate(this.#hart.wrap(address + i), 1, access);
      if (offsets[i] < 0) return undefined;
    }
    return offsets;
  }

  #storeUnlogged(offset: number, byte: number): void {
    this.#ram.store(offset, 1, byte);
    this.#log?.breakReservations(offset, 1);
  }

  #storeByte(offset: number, index: number): void {
    this.#log?.record(offset, 1);
    this.#ram.write(offset, 1, this.#bytesBySize[8][index]);
  }

  #tellHost(offset: number, size: number): void {
    const { htif } = this.#board;
    if (!htif.isCommand(offset, size)) return;
    this.drain();
    htif.noticeStore(offset, size);
  }

  /** An access to two pages. Both must be RAM, and both are checked before a byte moves. */
  #straddle(address: number, size: number, access: number): boolean {
    const before = PAGE_SIZE - (address & 0xfff);
    const first = this.#mmu.locate(address, before, access);
    if (first === FAULT) return this.#fail(this.#mmu.cause, 0);
    const second = this.#mmu.locate(this.#hart.wrap(address + before), size - before, access);
    if (second === FAULT) return this.#fail(this.#mmu.cause, before);
    if (first === DEVICE || second === DEVICE) return this.#fail(accessFault(access), 0);
    if (access === READ) this.value[0] = 0n;
    for (let i = 0; i < size; i++) {
      const offset = i < before ? first + i : second + i - before;
      if (access === WRITE) this.#storeByte(offset, i);
      else this.#bytesBySize[8][i] = this.#ram.read(offset, 1);
    }
    if (access === WRITE && second === first + before) this.#tellHost(first, size);
    return true;
  }

  #useBus(place: number, size: number, access: number): boolean {
    const { physical, cause } = this.#mmu;
    if (place === FAULT) return this.#fail(cause, 0);
    const { bus } = this.#board;
    const bytes = this.#bytesBySize[size];
    this.drain();
    if (access === READ) this.halves[0] = this.halves[1] = 0;
    // A user's device may hold raw data of RAM.
    this.#ram.sync();
    const isDone = access === READ ? bus.tryRead(physical, bytes) : bus.tryWrite(physical, bytes);
    this.#ram.sync();
    if (isDone) this.#hart.traps.forgetRepeats();
    return isDone || this.#fail(accessFault(access), 0);
  }

  #fail(cause: number, offset: number): false {
    this.drain();
    this.cause = cause;
    this.faultOffset = offset;
    return false;
  }
}
