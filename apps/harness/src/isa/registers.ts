import { ArchData, type ArchDataOptions, type TreeNode } from "@tickback/archdata";

/** x0 to x31, as the calling convention names them. */
export const REGISTER_NAMES: readonly string[] = Object.freeze(
  (
    "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 " +
    "s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6"
  ).split(" "),
);

export const REGISTER_OPTIONS: ArchDataOptions = { lineSize: 256, fill: 0 };

/** Registers for a small part of the machine, zero at first. */
export function createRegisters(owner: TreeNode, name: string): ArchData {
  return new ArchData(owner, name, REGISTER_OPTIONS);
}
