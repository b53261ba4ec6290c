import { type Address, Segment, type TreeNode } from "@tickback/archdata";
import { type BlockingMemoryIF, defineDevice } from "@tickback/memory-if";
import type { Clock } from "./clock.js";
import type { ConsoleOutput } from "./console-output.js";
import { InputLog } from "./input-log.js";
import { PAGE_SIZE } from "../isa/layout.js";
import type { InterruptLine } from "./plic.js";
import { createRegisters } from "../isa/registers.js";

/** The UART's interrupt, among the PLIC's sources. */
export const UART_SOURCE = 10;

// The 16550's registers by offset, then the latches that share those offsets.
const [DATA, IER, FCR, LCR, MCR, LSR, MSR, SCR, DLL, DLM, THRE_PENDING] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
];
/** After the latches: how many bytes of the input log the guest has read, in 32 bits. */
const RECEIVED = 12;
const LCR_DLAB = 0x80;
const MCR_LOOPBACK = 0x10;
const LSR_DATA_READY = 0x01;
const LSR_TRANSMITTER_IDLE = 0x60;
const IER_RECEIVED = 1;
const IER_THRE = 2;
const [IIR_NONE, IIR_THRE, IIR_RECEIVED, IIR_FIFOS] = [1, 2, 4, 0xc0];
/** QEMU's reset values: OUT2, a modem that is ready, and 9600 baud. */
const RESET_VALUES = Uint8Array.of(0, 0, 0, 0, 0x08, 0, 0xb0, 0, 0x0c, 0, 0, 0);

/** A 16550 whose transmitter is always ready. An access of any width reaches one register. */
export class Uart implements InterruptLine {
  readonly device: BlockingMemoryIF;
  /** No state, unlike the position in it: a rewound guest reads the same input again. */
  input = new InputLog([]);
  /** Looks for input that found none, since the last byte in or out. It is only a hint, and no state. */
  emptyPolls = 0;
  readonly #registers: Segment;
  readonly #clock: Clock;
  readonly #output: ConsoleOutput;

  constructor(owner: TreeNode, clock: Clock, output: ConsoleOutput) {
    const data = createRegisters(owner, "uart");
    const initial = new Uint8Array(16);
    initial.set(RESET_VALUES);
    this.#registers = new Segment(data, "registers", { size: initial.length, initial });
    this.#clock = clock;
    this.#output = output;
    this.device = defineDevice({
      description: "UART",
      size: PAGE_SIZE,
      blockSize: PAGE_SIZE,
      states: [data],
      read: (offset, into) => {
        if (offset > SCR) return false;
        const { isRaised } = this;
        into.fill(0)[0] = this.#read(this.#select(offset));
        if (this.isRaised !== isRaised) clock.endStretch();
        return true;
      },
      write: (offset, bytes) => {
        if (offset > SCR) return false;
        const { isRaised, isListening } = this;
        this.#write(this.#select(offset), bytes[0]);
        if (this.isRaised !== isRaised || this.isListening !== isListening) clock.endStretch();
        return true;
      },
      peek: (offset, into) => {
        if (Number(offset) + into.length > SCR + 1) return false;
        for (let i = 0; i < into.length; i++)
          into[i] = this.#peek(this.#select(Number(offset) + i));
        return true;
      },
      poke: (offset, bytes) => {
        if (Number(offset) + bytes.length > SCR + 1) return false;
        bytes.forEach((byte, i) => this.#set(this.#select(Number(offset) + i), byte));
        return true;
      },
    });
  }

  /** Whether the guest has read all that is logged. */
  get isInputUsedUp(): boolean {
    return this.#position >= this.input.size;
  }

  /** Whether input would raise the interrupt. */
  get isListening(): boolean {
    return (this.#get(IER) & IER_RECEIVED) !== 0 && !(this.#get(MCR) & MCR_LOOPBACK);
  }

  get isRaised(): boolean {
    return this.#get(IER) !== 0 && this.#interruptId() !== IIR_NONE;
  }

  get untilChange(): number {
    const wait = this.input.arrivalOf(this.#position) - this.#clock.instructions;
    return wait > 0 && wait !== Infinity && this.isListening ? wait : Infinity;
  }

  /** Up to `limit` bytes of the log that have arrived and are unread, whatever the registers say. */
  peekInput(limit: number): Uint8Array {
    const bytes: number[] = [];
    while (bytes.length < limit) {
      const byte = this.input.byteAt(this.#position + bytes.length, this.#clock.instructions);
      if (byte === undefined) break;
      bytes.push(byte);
    }
    return Uint8Array.from(bytes);
  }

  /** Counts so many bytes of the log as read. */
  consumeInput(size: number): void {
    this.#registers.writeUint32(RECEIVED, this.#position + size);
    this.emptyPolls = 0;
  }

  /** Input that was read stays read. */
  reset(): void {
    this.#registers.write(0, RESET_VALUES);
  }

  get #position(): number {
    return this.#registers.readUint32(RECEIVED);
  }

  /** The logged byte that waits to be read. One that was looped back comes first. */
  get #nextInput(): number | undefined {
    if (this.input.size === 0 || this.#get(MCR) & MCR_LOOPBACK) return undefined;
    if (this.#get(LSR) & LSR_DATA_READY) return undefined;
    return this.input.byteAt(this.#position, this.#clock.instructions);
  }

  get #lineStatus(): number {
    const ready = this.#nextInput === undefined ? 0 : LSR_DATA_READY;
    return this.#get(LSR) | ready | LSR_TRANSMITTER_IDLE;
  }

  #get(register: number): number {
    return this.#registers.readUint8(register);
  }

  #set(register: number, value: number): void {
    this.#registers.writeUint8(register, value);
  }

  #select(offset: Address): number {
    return Number(offset) + (offset <= IER && this.#get(LCR) & LCR_DLAB ? DLL : 0);
  }

  #peek(register: number): number {
    if (register === LSR) return this.#lineStatus;
    if (register === DATA) return this.#nextInput ?? this.#get(DATA);
    if (register === FCR) return this.#interruptId() | (this.#get(FCR) & 1 ? IIR_FIFOS : 0);
    const mcr = this.#get(MCR);
    // In loopback the modem's outputs are wired to its inputs.
    if (register === MSR && mcr & MCR_LOOPBACK)
      return ((mcr & 12) << 4) | ((mcr & 2) << 3) | ((mcr & 1) << 5);
    return this.#get(register);
  }

  #interruptId(): number {
    if (this.#get(IER) & IER_RECEIVED && this.#lineStatus & LSR_DATA_READY) return IIR_RECEIVED;
    return this.#get(IER) & IER_THRE && this.#get(THRE_PENDING) ? IIR_THRE : IIR_NONE;
  }

  #read(register: number): number {
    const value = this.#peek(register);
    if (register === DATA) this.#receive();
    if (register === LSR && !(value & LSR_DATA_READY)) this.emptyPolls++;
    if (register === FCR && this.#get(IER) & IER_RECEIVED && (value & 15) !== IIR_RECEIVED) {
      this.emptyPolls++;
    }
    if (register === FCR && (value & 15) === IIR_THRE) this.#set(THRE_PENDING, 0);
    return value;
  }

  #receive(): void {
    if (this.#nextInput !== undefined) this.consumeInput(1);
    else if (this.#get(LSR) !== 0) this.#set(LSR, 0);
    else this.emptyPolls++;
  }

  #write(register: number, value: number): void {
    switch (register) {
      case DATA:
        return this.#transmit(value);
      case IER:
        if (value & ~this.#get(IER) & IER_THRE) this.#set(THRE_PENDING, 1);
        return this.#set(IER, value & 0x0f);
      case FCR:
        if (value & 2) this.#set(LSR, 0);
        return this.#set(FCR, value & 0xc9);
      case MCR:
        return this.#set(MCR, value & 0x1f);
      case LCR:
      case SCR:
      case DLL:
      case DLM:
        return this.#set(register, value);
    }
  }

  #transmit(byte: number): void {
    this.emptyPolls = 0;
    if (this.#get(THRE_PENDING) === 0) this.#set(THRE_PENDING, 1);
    if (this.#get(MCR) & MCR_LOOPBACK) {
      this.#set(DATA, byte);
      this.#set(LSR, LSR_DATA_READY);
      return;
    }
    this.#output.put(byte);
    if (this.#output.isFull) this.#clock.endStretch();
  }
}
