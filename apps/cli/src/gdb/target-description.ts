import { CSR_NUMBERS, FLOAT_REGISTER_NAMES, REGISTER_NAMES, type Replay } from "@tickback/harness";

// The numbers are those that GDB itself gives to RISC-V's registers.
export const PC = 32;
/** How many registers a `g` packet holds: the integer registers and the pc. f0 to f31 follow them. */
export const CORE_REGISTERS = 33;
export const FIRST_CSR = 65;
export const PRIVILEGE = FIRST_CSR + 4096;

const CORE_NAMES = [...REGISTER_NAMES.map((name) => (name === "s0" ? "fp" : name)), "pc"];
const TYPES: Readonly<Partial<Record<string, string>>> = {
  ...{ ra: "code_ptr", pc: "code_ptr" },
  ...{ sp: "data_ptr", gp: "data_ptr", tp: "data_ptr", fp: "data_ptr" },
};
const FLOAT_CSR = /^(fflags|frm|fcsr)$/;
/** These are always zero, and would only lengthen `info registers csr`. */
const DULL_CSR = /^(mhpm|tselect|tdata|mvendorid|marchid|mimpid|mconfigptr|mstatush)/;
/** GDB would otherwise write these back after it calls a function in the guest. */
const NOT_RESTORED = ' save-restore="no"';

/** The size of a register in bytes. */
export function sizeOf(register: number, xlen: number): number {
  return register >= CORE_REGISTERS && register < FIRST_CSR ? 8 : xlen / 8;
}

/** The machine's registers, as GDB's target.xml. */
export function describeTarget(replay: Replay): string {
  const { xlen } = replay.machine;
  const register = (name: string, number: number, type = "int", attributes = ""): string =>
    `<reg name="${name}" bitsize="${8 * sizeOf(number, xlen)}" regnum="${number}" type="${type}"${attributes}/>`;
  const feature = (name: string, registers: readonly string[]): string =>
    `<feature name="org.gnu.gdb.riscv.${name}">${registers.join("")}</feature>`;
  const csrs = [...CSR_NUMBERS].filter(
    ([name, csr]) => !DULL_CSR.test(name) && replay.readBigCsr(0, csr) !== undefined,
  );
  const core = CORE_NAMES.map((name, n) => register(name, n, TYPES[name]));
  const floats = FLOAT_REGISTER_NAMES.map((name, n) =>
    register(name, CORE_REGISTERS + n, "ieee_double"),
  );
  const floatCsrs = csrs
    .filter(([name]) => FLOAT_CSR.test(name))
    .map(([name, csr]) => register(name, FIRST_CSR + csr));
  const otherCsrs = csrs
    .filter(([name]) => !FLOAT_CSR.test(name))
    .map(([name, csr]) => register(name, FIRST_CSR + csr, "int", NOT_RESTORED));
  return [
    '<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd"><target version="1.0">',
    // Left to assume Linux, GDB steps by planting breakpoints, which miss traps and interrupts.
    `<architecture>riscv:rv${xlen}</architecture><osabi>none</osabi>`,
    feature("cpu", core),
    floatCsrs.length > 0 ? feature("fpu", [...floats, ...floatCsrs]) : "",
    feature("csr", otherCsrs),
    feature("virtual", [register("priv", PRIVILEGE, "int", NOT_RESTORED)]),
    "</target>",
  ].join("");
}
