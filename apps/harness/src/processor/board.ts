import type { TreeNode } from "@tickback/archdata";
import type { BlockingMemoryIF } from "@tickback/memory-if";
import type { Clint } from "../devices/clint.js";
import type { Clock } from "../devices/clock.js";
import type { Htif } from "../devices/htif.js";
import type { Ram } from "../devices/ram.js";
import type { Architecture } from "../isa/architecture.js";

/** A controller of device interrupts. It calls `clock.endStretch()` whenever a line may have changed. */
export interface ExternalInterrupts {
  /** A hart's MEIP (bit 11) and SEIP (bit 9) at the present count. Asking changes no state. */
  pending(hart: number): number;
  /** Instructions, 1 or more, until `pending` may change with no access by the guest; or Infinity. */
  untilChange(): number;
}

/** Memory as the calling hart addresses it. Both give false, and do nothing, if a byte is not in RAM. */
export interface GuestMemory {
  read(address: number, into: Uint8Array): boolean;
  write(address: number, bytes: Uint8Array): boolean;
}

/** Serves the `ebreak` of a semihosting sequence. */
export interface Semihost {
  /**
   * `operation` is a0 and `argument` is a1, unsigned. Gives the new a0, or `undefined` if the call
   * waits for input: the `ebreak` then counts as an instruction, and runs again. A string is the
   * reason why the call can never return.
   */
  call(operation: number, argument: bigint, memory: GuestMemory): bigint | string | undefined;
}

/** Where a hart starts. It has its id in a0. */
export interface BootRegisters {
  readonly pc: number;
  readonly a1?: number;
  readonly a2?: number;
}

/** What all harts share. An access of 8 bytes reaches the bus whole. */
export interface Board {
  readonly architecture: Architecture;
  readonly root: TreeNode;
  readonly ram: Ram;
  readonly bus: BlockingMemoryIF;
  readonly clock: Clock;
  readonly clint: Clint;
  readonly htif: Htif;
  readonly external?: ExternalInterrupts;
  readonly semihost?: Semihost;
}
