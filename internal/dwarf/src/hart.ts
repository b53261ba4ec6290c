import type { Replay } from "@tickback/harness";

export const RA = 1;
export const SP = 2;
export const FP = 8;
const PC = 32;

/** One hart of a replay, wherever the replay is now. Registers are read as addresses. */
export class Hart {
  readonly replay: Replay;
  readonly id: number;
  /** The size of a register and of a pointer, in bytes. */
  readonly wordSize: number;

  constructor(replay: Replay, id: number) {
    this.replay = replay;
    this.id = id;
    this.wordSize = replay.machine.xlen / 8;
  }

  get pc(): number {
    return this.register(PC);
  }

  register(index: number): number {
    return this.toAddress(this.replay.readBigRegister(this.id, index));
  }

  csr(number: number): number | undefined {
    const value = this.replay.readBigCsr(this.id, number);
    return value === undefined ? undefined : this.toAddress(value);
  }

  /** The upper half of a 64-bit address space is negative. */
  toAddress(value: bigint): number {
    return Number(this.wordSize === 4 ? BigInt.asUintN(32, value) : BigInt.asIntN(64, value));
  }

  formatAddress(address: number | bigint): string {
    return `0x${BigInt.asUintN(8 * this.wordSize, BigInt(address)).toString(16)}`;
  }

  /** Gives `undefined` if a byte is unmapped. */
  read(address: number, size: number): Uint8Array | undefined {
    const last = address + Math.max(0, size - 1);
    if (!Number.isSafeInteger(address) || !Number.isSafeInteger(last)) return undefined;
    if (this.wordSize === 4 && (address < 0 || last >= 2 ** 32)) return undefined;
    const bytes = new Uint8Array(size);
    return this.replay.tryPeek(address, bytes, this.id) ? bytes : undefined;
  }

  readUnsigned(address: number, size: number): bigint | undefined {
    return this.read(address, size)?.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  }

  readPointer(address: number): number | undefined {
    const value = this.readUnsigned(address, this.wordSize);
    return value === undefined ? undefined : this.toAddress(value);
  }
}
