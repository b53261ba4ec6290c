import { hex } from "./layout.js";

// The values of mcause.
export const FETCH_FAULT = 1;
export const ILLEGAL_INSTRUCTION = 2;
export const BREAKPOINT = 3;
export const LOAD_MISALIGNED = 4;
export const LOAD_FAULT = 5;
export const STORE_MISALIGNED = 6;
export const STORE_FAULT = 7;
/** Plus the privilege that made the call. */
export const ENVIRONMENT_CALL = 8;
export const SOFTWARE_CAUSE = (1 << 31) | 3;
export const TIMER_CAUSE = (1 << 31) | 7;

/** A trap in words. `value` is its mtval. */
export function describeTrap(cause: number, value: number): string {
  switch (cause) {
    case FETCH_FAULT:
      return `instruction access fault on ${hex(value)}`;
    case ILLEGAL_INSTRUCTION:
      return `illegal instruction ${hex(value)}`;
    case BREAKPOINT:
      return "ebreak";
    case LOAD_MISALIGNED:
    case STORE_MISALIGNED:
      return `misaligned atomic access to ${hex(value)}`;
    case LOAD_FAULT:
      return `load access fault on ${hex(value)}`;
    case STORE_FAULT:
      return `store access fault on ${hex(value)}`;
    case SOFTWARE_CAUSE:
      return "software interrupt";
    case TIMER_CAUSE:
      return "timer interrupt";
    default:
      return "ecall";
  }
}
