// A hart's block of linear memory, which the interpreter and translated code share. It starts with
// slots of 8 bytes. On RV32 the pc and the CSRs are zero-extended, and translated code reads and
// writes only the low half of an integer register.

/** After x0 to x31. */
export const PC = 32;
/** f0, with f1 to f31 after it. */
export const F0 = 33;
/** The reserved physical address, plus 1 for a word or 3 for a doubleword; or else 0. */
export const RESERVATION = 65;
/** 1 from a `wfi` until an interrupt is pending. */
export const WAITING = 66;
export const PRIVILEGE = 67;
/** How often in a row the hart took one exception, and in the upper half a hash of its registers. */
export const REPEATS = 68;

export const [MSTATUS, MIE, MIP, MTVEC, MEPC, MCAUSE, MTVAL, MSCRATCH] = [
  69, 70, 71, 72, 73, 74, 75, 76,
];
export const [MEDELEG, MIDELEG, MCOUNTEREN, MCOUNTINHIBIT, MENVCFG] = [77, 78, 79, 80, 81];
export const [STVEC, SEPC, SCAUSE, STVAL, SSCRATCH, SCOUNTEREN, SENVCFG, SATP] = [
  82, 83, 84, 85, 86, 87, 88, 89,
];
export const FCSR = 90;
/** Each counter's distance from the hart's own count, or its value while it is inhibited. */
export const [CYCLE, INSTRET] = [91, 92];
/** Four slots, and sixteen. */
export const [PMPCFG, PMPADDR] = [93, 97];
/** The slots from here on are no state. */
export const STATE_SLOTS = 113;

/** The bits of `mstatus` that only the interpreter may change. */
export const GUARDED_STATUS = 113;
/** With several harts: the addresses at which the log of stores ends, and its stores in flight start. */
export const [LOG_END, LOG_COMMITTED] = [114, 115];
/** The number of the translation that ran last. */
export const LAST_TRANSLATION = 116;
export const NUM_SLOTS = 128;

/** A turn is cut into stretches of at most this many instructions, which bounds the log. */
export const MAX_LOGGED_STRETCH = 2048;
/** A logged store: its offset in RAM (4 bytes), its size (4), and the bytes that RAM lacks (8). */
export const LOG_ENTRY_SIZE = 16;

/** One TLB each for machine mode, supervisor mode, supervisor mode with SUM, and user mode. */
export const [MACHINE_TLB, SUPERVISOR_TLB, SUM_TLB, USER_TLB] = [0, 1, 2, 3];
export const [TLB_ENTRIES, TLB_ENTRY_SIZE] = [0x8000, 32];

/** Code is translated for one context: a privilege, and the TLB that its loads and stores use. */
export const NUM_CONTEXTS = 7;
export const [JUMP_ENTRIES, JUMP_ENTRY_SIZE] = [0x10000, 16];

// Where each part starts in the block. The host gives memory only to the pages that get used.
export const LOG_START = 0x1000;
export const TLB_START = 0x5_0000;
export const JUMP_START = TLB_START + 4 * TLB_ENTRIES * TLB_ENTRY_SIZE;
/** A profile's counters, of 8 bytes each. */
export const COUNTER_START = JUMP_START + NUM_CONTEXTS * JUMP_ENTRIES * JUMP_ENTRY_SIZE;
export const NUM_COUNTERS = 0x4_0000;
export const BLOCK_SIZE = COUNTER_START + 8 * NUM_COUNTERS;
