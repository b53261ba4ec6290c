import type { Address } from "@tickback/archdata";
import { TranslationIF } from "@tickback/memory-if";
import { F0, PC } from "./cpu/slots.js";
import { MACHINE } from "./cpu/status.js";
import type { ConsoleOutput } from "./devices/console-output.js";
import type { ExitDevice } from "./devices/exit-device.js";
import type { Xlen } from "./isa/architecture.js";
import { RAM_BASE } from "./isa/layout.js";
import type { Board } from "./processor/board.js";
import type { Processor } from "./processor/core.js";

/** Machine mode uses physical addresses. One that is too high for that is a kernel's, and goes through its tables. */
class MachineModeView extends TranslationIF {
  readonly #tables: TranslationIF;

  constructor(tables: TranslationIF) {
    super({ inputType: "virtual" });
    this.#tables = tables;
  }

  override tryTranslate(address: Address): Address | false {
    return address < 2 ** 32 ? super.tryTranslate(address) : this.#tables.tryTranslate(address);
  }
}

/** A debugger's way into a machine, between runs. */
export class DebugPort {
  readonly board: Board;
  readonly processor: Processor;
  readonly output: ConsoleOutput;
  readonly xlen: Xlen;
  readonly hasFloat: boolean;
  readonly #exit: ExitDevice;

  constructor(board: Board, processor: Processor, output: ConsoleOutput, exit: ExitDevice) {
    this.board = board;
    this.processor = processor;
    this.output = output;
    this.xlen = board.architecture.xlen;
    this.hasFloat = board.architecture.isFull;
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
    return this.processor.cores[hart].hart.readRegister(register);
  }

  /** Within `open`. The value is unsigned. */
  writeRegister(id: number, register: number, value: bigint): void {
    const { hart } = this.processor.cores[id];
    hart.slots[register] = register === PC ? value & ~1n : value;
    if (register >= F0) hart.dirtyFloat();
  }

  /** Within `open`. */
  readPrivilege(hart: number): number {
    return this.processor.cores[hart].hart.privilege;
  }

  /** Within `open`: from a hart's unsigned virtual addresses to physical ones. It changes no state. */
  translationOf(id: number): TranslationIF {
    const { mmu, privilege } = this.processor.cores[id].hart;
    return privilege === MACHINE ? new MachineModeView(mmu.tables) : mmu.tables;
  }

  /** Within `open`: reads as machine mode does. */
  readCsr(hart: number, csr: number): bigint | undefined {
    return this.processor.cores[hart].hart.csrs.read(csr);
  }

  /** Within `open`, for a CSR that exists. */
  writeCsr(hart: number, csr: number, value: bigint): void {
    this.processor.cores[hart].hart.csrs.write(csr, value, 0);
  }

  /** By physical address. With a hart, its stores in flight show too. */
  peek(address: number, into: Uint8Array, hart?: number): boolean {
    if (!this.board.bus.tryPeek(address, into)) return false;
    if (hart !== undefined && this.#isInFlight(address, into.length)) {
      this.processor.peekStores(hart, address - RAM_BASE, into);
    }
    return true;
  }

  /** By physical address. Every hart sees the bytes, and no store that is in flight undoes them. */
  poke(address: number, bytes: Uint8Array): boolean {
    if (!this.board.bus.tryPoke(address, bytes)) return false;
    if (this.#isInFlight(address, bytes.length)) {
      this.processor.patchStores(address - RAM_BASE, bytes);
    }
    return true;
  }

  /** Whether a store in flight may touch these bytes. */
  #isInFlight(address: number, size: number): boolean {
    return (
      this.processor.numStoresInFlight > 0 && this.board.ram.contains(address - RAM_BASE, size)
    );
  }
}
