import { Segment, type TreeNode } from "@tickback/archdata";
import type { Clock } from "./clock.js";
import type { ConsoleOutput } from "./console-output.js";
import type { ExitDevice } from "./exit-device.js";
import type { Xlen } from "../isa/architecture.js";
import { RAM_BASE } from "../isa/layout.js";
import type { ProgramSymbol } from "../program/program.js";
import type { Ram } from "./ram.js";
import { createRegisters } from "../isa/registers.js";

/** Which half of a command waits for the other. */
const [LOW, HIGH, ZERO_LOW] = [1, 2, 3];
/** Instructions that half a command waits for the other half: room for an interrupt between. */
const PATIENCE = 4096;
/** Zero in the lower half may just clear `tohost`, so it pairs only with a store close behind. */
const ZERO_PATIENCE = 5;
const CONSOLE_PUT = 0x0101_0000;
const [SYS_WRITE, SYS_EXIT] = [64, 93];
const [EBADF, EFAULT, ENOSYS] = [9, 14, 38];

/** The offset in RAM of an unsigned address. One below RAM gives an offset beyond it. */
function ramOffset(address: number): number {
  return address < RAM_BASE ? RAM_BASE : address - RAM_BASE;
}

/**
 * The host interface of Spike: the guest stores a 64-bit command to `tohost`, in RAM. The low half
 * alone is ambiguous (an odd character looks like an exit), so half a command waits for the
 * other half.
 */
export class Htif {
  readonly #ram: Ram;
  readonly #clock: Clock;
  readonly #output: ConsoleOutput;
  readonly #exit: ExitDevice;
  readonly #xlen: Xlen;
  /** The addresses are state, so that a stored run needs no symbols. 0 means none. */
  readonly #tohostAddress: Segment;
  readonly #fromhostAddress: Segment;
  readonly #halves: Segment;
  readonly #deadline: Segment;
  /** The offset of `tohost` in RAM during a run, or one that no store reaches. */
  #tohost = -8;

  constructor(
    owner: TreeNode,
    ram: Ram,
    clock: Clock,
    output: ConsoleOutput,
    exit: ExitDevice,
    xlen: Xlen,
  ) {
    const registers = createRegisters(owner, "htif");
    this.#ram = ram;
    this.#clock = clock;
    this.#output = output;
    this.#exit = exit;
    this.#xlen = xlen;
    this.#tohostAddress = new Segment(registers, "tohost", { size: 4 });
    this.#fromhostAddress = new Segment(registers, "fromhost", { size: 4 });
    this.#deadline = new Segment(registers, "deadline", { size: 8 });
    this.#halves = new Segment(registers, "halves", { size: 4 });
  }

  connect(symbols: readonly ProgramSymbol[]): void {
    const find = (name: string): number => {
      const address = symbols.find((symbol) => symbol.name === name)?.address ?? 0;
      return address >= 0 && address < 2 ** 32 ? address : 0;
    };
    this.#tohostAddress.writeUint32(find("tohost"));
    this.#fromhostAddress.writeUint32(find("fromhost"));
  }

  /** Call it as a run starts. */
  start(): void {
    const offset = ramOffset(this.#tohostAddress.readUint32());
    this.#tohost = this.#ram.contains(offset, 8) ? offset : -8;
    if (this.#tohost >= 0) this.#guard();
  }

  /** The instruction count at which half a command is taken as whole. Infinity if there is none. */
  get deadline(): number {
    return this.#halves.readUint32() === 0 ? Infinity : Number(this.#deadline.readBigUint64());
  }

  /** Whether an access touches `tohost`. */
  isCommand(offset: number, size: number): boolean {
    const at = offset - this.#tohost;
    return at + size > 0 && at < 8;
  }

  /** Call it once a store to `tohost` has reached RAM. */
  noticeStore(offset: number, size = 4): void {
    if (size === 8) {
      this.#clock.endStretch();
      return this.serve();
    }
    const isHigh = offset - this.#tohost >= 4;
    const isZero = this.#ram.load(this.#tohost + (isHigh ? 4 : 0), 4) === 0;
    const earlier = this.#halves.readUint32();
    this.#clock.endStretch();
    this.#guard();
    if (earlier !== 0 && (earlier === HIGH) !== isHigh) return this.serve();
    // Zero in the upper half starts nothing: it may be the late end of a command already served.
    if (isHigh && isZero) return;
    const half = isHigh ? HIGH : isZero ? ZERO_LOW : LOW;
    if (earlier !== 0 && !(earlier === ZERO_LOW && half === LOW)) return;
    const patience = half === ZERO_LOW ? ZERO_PATIENCE : PATIENCE;
    this.#halves.writeUint32(half);
    this.#deadline.writeBigUint64(BigInt(this.#clock.now + patience));
  }

  /** Carries out the command that `tohost` holds. */
  serve(): void {
    const low = this.#ram.load(this.#tohost, 4);
    const high = this.#ram.load(this.#tohost + 4, 4);
    this.reset();
    this.#store64(this.#tohost, 0, 0);
    if (high === CONSOLE_PUT) {
      this.#output.put(low);
      this.#reply(0x100 | (low & 0xff), high);
    } else if (high >>> 16 === 0 && low & 1) {
      this.#exit.exit(((low >>> 1) | (high << 31)) >>> 0);
    } else if (high >>> 16 === 0 && low !== 0) {
      this.#systemCall(ramOffset(this.#joinHalves(low, high)));
      this.#reply(1, 0);
    }
    this.#guard();
  }

  /** Forgets half a command. */
  reset(): void {
    this.#halves.writeUint32(0);
    this.#deadline.writeBigUint64(0n);
  }

  /** An RV32 guest may leave anything in the upper half. */
  #joinHalves(low: number, high: number): number {
    return (low >>> 0) + (this.#xlen === 32 ? 0 : (high >>> 0) * 2 ** 32);
  }

  /** Keeps translated code from storing to `tohost` unseen. */
  #guard(): void {
    this.#ram.guard(this.#tohost);
    this.#ram.guard(this.#tohost + 7);
  }

  #store64(offset: number, low: number, high: number): void {
    if (!this.#ram.contains(offset, 8)) return;
    this.#ram.store(offset, 4, low);
    this.#ram.store(offset + 4, 4, high);
  }

  #reply(low: number, high: number): void {
    this.#store64(ramOffset(this.#fromhostAddress.readUint32()), low, high);
  }

  /** `block` holds 64-bit words: the call's number, which its result replaces, then arguments. */
  #systemCall(block: number): void {
    if (!this.#ram.contains(block, 32)) return;
    const [call, first, address, size] = [0, 8, 16, 24].map((at) =>
      this.#joinHalves(this.#ram.load(block + at, 4), this.#ram.load(block + at + 4, 4)),
    );
    if (call === SYS_EXIT) return this.#exit.exit(this.#ram.load(block + 8, 4) >>> 0);
    const result = call === SYS_WRITE ? this.#write(first, ramOffset(address), size) : -ENOSYS;
    this.#store64(block, result, result >> 31);
  }

  #write(descriptor: number, offset: number, size: number): number {
    if (descriptor !== 1 && descriptor !== 2) return -EBADF;
    if (size > 0 && !this.#ram.contains(offset, size)) return -EFAULT;
    for (let i = 0; i < size; i++) this.#output.put(this.#ram.load8(offset + i));
    return size;
  }
}
