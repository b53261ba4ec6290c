import { TranslationIF } from "@tickback/memory-if";
import type { ConsoleOutput } from "./devices/console-output.js";
import type { Board, Processor } from "./processor/core.js";
import { MACHINE, PRIVILEGE } from "./cpu/csr-file.js";
import type { ExitDevice } from "./devices/exit-device.js";
import { PC } from "./cpu/hart.js";
import { ramOffset } from "./isa/layout.js";

/** A debugger's way into a machine, between runs. */
export class DebugPort {
  readonly board: Board;
  readonly processor: Processor;
  readonly output: ConsoleOutput;
  readonly xlen: 32 | 64 = 32;
  readonly hasFloat: boolean = false;
  readonly #exit: ExitDevice;
  readonly #translation = new TranslationIF({ inputType: "virtual" });

  constructor(board: Board, processor: Processor, output: ConsoleOutput, exit: ExitDevice) {
    this.board = board;
    this.processor = processor;
    this.output = output;
    this.#exit = exit;
  }

  /**
   * Whether the last run or `settle` went on to what comes before the next instruction. The state is
   * then no longer the one that a plain run to this count leaves.
   */
  get hasSettled(): boolean {
    const { clock } = this.board;
    return clock.settledAt === clock.instructions;
  }

  /** Whether a probe ended the last run. */
  get hasHalted(): boolean {
    const { clock } = this.board;
    return clock.haltAt === clock.instructions;
  }

  /** The hart whose turn it is, within `open` or just after a run. */
  get currentHart(): number {
    return this.processor.current;
  }

  /** Calls `use` with the harts' registers out of the tree, as they are in a run. */
  open<T>(use: () => T): T {
    const { clock } = this.board;
    clock.checkStopped("be inspected");
    clock.start();
    this.processor.start();
    try {
      return use();
    } finally {
      this.processor.stop();
      clock.stop();
    }
  }

  /** Within `open`: passes the turn, ends a wait and takes an interrupt, where they are due. */
  settle(): void {
    const { clock } = this.board;
    clock.settledAt = -1;
    if (this.#exit.exitCode === undefined) this.processor.runStretch(clock.now);
  }

  /** Within `open`, or as a probe reports a hit: x0 to x31, the pc at 32, and f0 to f31 from 33; unsigned. */
  readRegister(hart: number, register: number): bigint {
    return BigInt(this.processor.cores[hart].hart.x[register] >>> 0);
  }

  /** Within `open`. The value is unsigned. */
  writeRegister(hart: number, register: number, value: bigint): void {
    this.processor.cores[hart].hart.x[register] = Number(register === PC ? value & ~1n : value);
  }

  /** Within `open`. */
  readPrivilege(hart: number): number {
    return this.processor.cores[hart].hart.csrs.words[PRIVILEGE];
  }

  /** Within `open`: from a hart's unsigned virtual addresses to physical ones. It changes no state. */
  translationOf(_hart: number): TranslationIF {
    return this.#translation;
  }

  /** Within `open`: reads as machine mode does. */
  readCsr(hart: number, csr: number): bigint | undefined {
    const { csrs } = this.processor.cores[hart].hart;
    const privilege = csrs.words[PRIVILEGE];
    csrs.words[PRIVILEGE] = MACHINE;
    const value = csrs.read(csr);
    csrs.words[PRIVILEGE] = privilege;
    return value === undefined ? undefined : BigInt(value >>> 0);
  }

  /** Within `open`, for a CSR that exists. */
  writeCsr(hart: number, csr: number, value: bigint): void {
    this.processor.cores[hart].hart.csrs.write(csr, Number(value) | 0, 0);
  }

  /** By physical address. With a hart, its stores in flight show too. */
  peek(address: number, into: Uint8Array, hart?: number): boolean {
    if (!this.board.bus.tryPeek(address, into)) return false;
    if (hart === undefined || !this.#isInFlight(address, into.length)) return true;
    const { view } = this.processor.cores[hart];
    const offset = ramOffset(address);
    this.open(() => {
      for (let i = 0; i < into.length; i++) into[i] = view.load8(offset + i);
    });
    return true;
  }

  /** By physical address. Every hart sees the bytes, and no store that is in flight undoes them. */
  poke(address: number, bytes: Uint8Array): boolean {
    if (!this.board.bus.tryPoke(address, bytes)) return false;
    if (this.#isInFlight(address, bytes.length)) {
      this.processor.patchStores(ramOffset(address), bytes);
    }
    return true;
  }

  /** Whether a store in flight may touch these bytes. */
  #isInFlight(address: number, size: number): boolean {
    return (
      this.processor.numStoresInFlight > 0 && this.board.ram.contains(ramOffset(address), size)
    );
  }
}
