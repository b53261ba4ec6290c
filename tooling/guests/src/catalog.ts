import { fileURLToPath } from "node:url";

/**
 * Each guest, and what gives it a console and a way to exit: that file in runtime/, or for
 * "semihost" the C library picolibc.
 */
export const BOARDS = {
  atomics: "virt",
  calls: "virt",
  echo: "virt",
  "exit-status": "virt",
  hello: "semihost",
  "htif-console": "htif",
  "htif-flood": "htif",
  "htif-write": "htif",
  interrupts: "virt",
  litmus: "virt",
  misaligned: "virt",
  multiply: "virt",
  overflow: "semihost",
  "random-walk": "virt",
  scheduler: "virt",
  "self-modifying": "virt",
  spinlock: "virt",
  "stray-store": "virt",
  traps: "virt",
  wildfire: "virt",
  workload: "virt",
} as const;

/** The name of a guest, which is also that of its source in programs/. */
export type GuestName = keyof typeof BOARDS;

/** Every guest. */
export const GUEST_NAMES = Object.keys(BOARDS) as readonly GuestName[];

const HARTS: Partial<Record<GuestName, number>> = { litmus: 2, spinlock: 4 };

/** How many harts a guest is written for. */
export function guestHarts(name: GuestName): number {
  return HARTS[name] ?? 1;
}

const FREESTANDING_RV64: readonly GuestName[] = ["calls", "random-walk"];

/** The width of a guest's registers: 32 for RV32IMAC, and 64 for RV64GC. */
export function guestXlen(name: GuestName): 32 | 64 {
  return BOARDS[name] === "semihost" || FREESTANDING_RV64.includes(name) ? 64 : 32;
}

/** Where a guest's source is. */
export function guestSourcePath(name: GuestName): string {
  return fileURLToPath(new URL(`../programs/${name}.c`, import.meta.url));
}

/** Where a guest's committed ELF file is. */
export function guestPath(name: GuestName): string {
  return fileURLToPath(new URL(`../elf/${name}.elf`, import.meta.url));
}
