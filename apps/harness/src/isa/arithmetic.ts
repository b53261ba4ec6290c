// Operands and results are signed 32-bit numbers.

/** The upper half of the unsigned product. */
export function mulhu(a: number, b: number): number {
  // The double is within 2^11 of the product, so taking the exact lower half away leaves a number
  // that close to a multiple of 2^32.
  return (((a >>> 0) * (b >>> 0) - (Math.imul(a, b) >>> 0)) / 0x1_0000_0000 + 0.5) | 0;
}

/** Applies an operation, as `operationOf` numbers them. */
export function calculate(operation: number, a: number, b: number): number {
  switch (operation) {
    case 0:
      return (a + b) | 0;
    case 1:
      return a << b;
    case 2:
      return a < b ? 1 : 0;
    case 3:
      return a >>> 0 < b >>> 0 ? 1 : 0;
    case 4:
      return a ^ b;
    case 5:
      return (a >>> b) | 0;
    case 6:
      return a | b;
    case 7:
      return a & b;
    case 8:
      return (a - b) | 0;
    case 13:
      return a >> b;
    case 16:
      return Math.imul(a, b);
    case 17:
      return (mulhu(a, b) - ((a >> 31) & b) - ((b >> 31) & a)) | 0;
    case 18:
      return (mulhu(a, b) - ((a >> 31) & b)) | 0;
    case 19:
      return mulhu(a, b);
    case 20:
      return b === 0 ? -1 : (a / b) | 0;
    case 21:
      return b === 0 ? -1 : ((a >>> 0) / (b >>> 0)) | 0;
    case 22:
      return b === 0 ? a : (a % b) | 0;
    default:
      return b === 0 ? a : ((a >>> 0) % (b >>> 0)) | 0;
  }
}

export function isBranchTaken(funct3: number, a: number, b: number): boolean {
  const holds = funct3 < 4 ? a === b : funct3 < 6 ? a < b : a >>> 0 < b >>> 0;
  return holds !== ((funct3 & 1) === 1);
}

/** What each atomic memory operation stores, by funct5. */
export const ATOMIC_OPERATIONS: ReadonlyMap<number, (old: number, operand: number) => number> =
  new Map([
    [0x00, (old: number, operand: number) => (old + operand) | 0],
    [0x01, (_old, operand) => operand],
    [0x04, (old, operand) => old ^ operand],
    [0x08, (old, operand) => old | operand],
    [0x0c, (old, operand) => old & operand],
    [0x10, Math.min],
    [0x14, Math.max],
    [0x18, (old, operand) => (old >>> 0 < operand >>> 0 ? old : operand)],
    [0x1c, (old, operand) => (old >>> 0 > operand >>> 0 ? old : operand)],
  ]);
