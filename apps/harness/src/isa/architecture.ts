/** The width of the integer registers, in bits. */
export type Xlen = 32 | 64;

/** What a machine's harts implement. */
export interface Architecture {
  readonly xlen: Xlen;
  /**
   * With it: F, D, Zba, Zbb, Zbs, supervisor mode, paging and enforced PMP, as on `virt`. Without
   * it: RV32IMAC in machine and user mode, as on `basic`.
   */
  readonly isFull: boolean;
}

export const BASIC: Architecture = { xlen: 32, isFull: false };

/** A register's value as an address: unsigned on RV32, and negative in the upper half on RV64. */
export function toAddress(value: bigint, xlen: Xlen): number {
  return Number(xlen === 32 ? BigInt.asUintN(32, value) : BigInt.asIntN(64, value));
}

/** An address or a register's value in hexadecimal, unsigned, with at least 8 digits. */
export function formatWord(value: number | bigint, xlen: Xlen): string {
  return `0x${BigInt.asUintN(xlen, BigInt(value)).toString(16).padStart(8, "0")}`;
}
