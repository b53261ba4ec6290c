// The addresses of QEMU's virt board.
export const EXIT_DEVICE_BASE = 0x10_0000;
export const CLINT_BASE = 0x200_0000;
export const UART_BASE = 0x1000_0000;
/** The address of the first byte of RAM. */
export const RAM_BASE = 0x8000_0000;
/** RAM may reach the top of the 32-bit address space. */
export const MAX_RAM_SIZE = 0x8000_0000;
/** The most harts that a machine can have. */
export const MAX_HARTS = 32;
/** The bus's block size, and the size of a line of RAM. */
export const PAGE_SIZE = 4096;

/** An address as messages show it. It may be given as a signed 32-bit number. */
export function hex(address: number): string {
  return `0x${(address < 0 ? address >>> 0 : address).toString(16).padStart(8, "0")}`;
}
