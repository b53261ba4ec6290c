// The values of `mcause` and `scause`.
export const FETCH_FAULT = 1;
export const ILLEGAL_INSTRUCTION = 2;
export const BREAKPOINT = 3;
export const LOAD_MISALIGNED = 4;
export const LOAD_FAULT = 5;
export const STORE_MISALIGNED = 6;
export const STORE_FAULT = 7;
/** Plus the privilege that made the call. */
export const ENVIRONMENT_CALL = 8;
export const FETCH_PAGE_FAULT = 12;
export const LOAD_PAGE_FAULT = 13;
export const STORE_PAGE_FAULT = 15;

const EXCEPTIONS: Readonly<Partial<Record<number, string>>> = {
  0: "misaligned instruction address",
  [FETCH_FAULT]: "instruction access fault",
  [ILLEGAL_INSTRUCTION]: "illegal instruction",
  [BREAKPOINT]: "ebreak",
  [LOAD_MISALIGNED]: "misaligned load",
  [LOAD_FAULT]: "load access fault",
  [STORE_MISALIGNED]: "misaligned store",
  [STORE_FAULT]: "store access fault",
  [ENVIRONMENT_CALL]: "ecall from user mode",
  [ENVIRONMENT_CALL + 1]: "ecall from supervisor mode",
  [ENVIRONMENT_CALL + 3]: "ecall from machine mode",
  [FETCH_PAGE_FAULT]: "instruction page fault",
  [LOAD_PAGE_FAULT]: "load page fault",
  [STORE_PAGE_FAULT]: "store page fault",
};

const INTERRUPTS: Readonly<Partial<Record<number, string>>> = {
  1: "supervisor software interrupt",
  3: "software interrupt",
  5: "supervisor timer interrupt",
  7: "timer interrupt",
  9: "supervisor external interrupt",
  11: "external interrupt",
};

/** A value of `mcause` or `scause` in words, such as "load page fault". `xlen` is the hart's width. */
export function describeCause(cause: bigint, xlen: 32 | 64): string {
  const code = BigInt.asUintN(xlen - 1, cause);
  return BigInt.asIntN(xlen, cause) < 0n
    ? (INTERRUPTS[Number(code)] ?? `interrupt ${code}`)
    : (EXCEPTIONS[Number(code)] ?? `exception ${code}`);
}
