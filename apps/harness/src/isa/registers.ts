import { ArchData, type ArchDataOptions, type TreeNode } from "@tickback/archdata";

/** x0 to x31, as the calling convention names them. */
export const REGISTER_NAMES: readonly string[] = Object.freeze(
  (
    "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 " +
    "s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6"
  ).split(" "),
);

/** f0 to f31, as the calling convention names them. */
export const FLOAT_REGISTER_NAMES: readonly string[] = Object.freeze(
  (
    "ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7 " +
    "fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11"
  ).split(" "),
);

export const REGISTER_OPTIONS: ArchDataOptions = { lineSize: 256, fill: 0 };

/** Registers for a small part of the machine, zero at first. */
export function createRegisters(owner: TreeNode, name: string): ArchData {
  return new ArchData(owner, name, REGISTER_OPTIONS);
}
