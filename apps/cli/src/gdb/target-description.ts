// The numbers are those that GDB itself gives to RISC-V's registers.
export const PC = 32;
/** How many registers a `g` packet holds: the integer registers and the pc. */
export const CORE_REGISTERS = 33;
export const FIRST_CSR = 65;
export const PRIVILEGE = FIRST_CSR + 4096;

const numbered = (prefix: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `${prefix}${first + index}`);

const CORE_NAMES = [
  ...["zero", "ra", "sp", "gp", "tp", ...numbered("t", 0, 2), "fp", "s1", ...numbered("a", 0, 7)],
  ...[...numbered("s", 2, 11), ...numbered("t", 3, 6), "pc"],
];
const TYPES: Readonly<Partial<Record<string, string>>> = {
  ...{ ra: "code_ptr", pc: "code_ptr" },
  ...{ sp: "data_ptr", gp: "data_ptr", tp: "data_ptr", fp: "data_ptr" },
};

/** Runs of consecutive CSRs, by the address of the first. Those that are always zero are left out. */
const CSRS: readonly (readonly [first: number, names: readonly string[]])[] = [
  [0x300, ["mstatus", "misa"]],
  [0x304, ["mie", "mtvec", "mcounteren"]],
  [0x320, ["mcountinhibit"]],
  [0x340, ["mscratch", "mepc", "mcause", "mtval", "mip"]],
  [0x3a0, numbered("pmpcfg", 0, 3)],
  [0x3b0, numbered("pmpaddr", 0, 15)],
  [0xb00, ["mcycle"]],
  [0xb02, ["minstret"]],
  [0xb80, ["mcycleh"]],
  [0xb82, ["minstreth"]],
  [0xc00, ["cycle", "time", "instret"]],
  [0xc80, ["cycleh", "timeh", "instreth"]],
  [0xf14, ["mhartid"]],
];

function register(name: string, number: number, attributes = ""): string {
  const type = TYPES[name] ?? "int";
  return `<reg name="${name}" bitsize="32" regnum="${number}" type="${type}"${attributes}/>`;
}

function feature(name: string, registers: readonly string[]): string {
  return `<feature name="org.gnu.gdb.riscv.${name}">${registers.join("")}</feature>`;
}

/** GDB would otherwise write these back after it calls a function in the guest. */
const NOT_RESTORED = ' save-restore="no"';

/** The machine's registers, as GDB's target.xml. */
export const TARGET_DESCRIPTION = [
  '<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd"><target version="1.0">',
  // Left to assume Linux, GDB steps by planting breakpoints, which miss traps and interrupts.
  "<architecture>riscv:rv32</architecture><osabi>none</osabi>",
  feature(
    "cpu",
    CORE_NAMES.map((name, number) => register(name, number)),
  ),
  feature(
    "csr",
    CSRS.flatMap(([first, names]) =>
      names.map((name, index) => register(name, FIRST_CSR + first + index, NOT_RESTORED)),
    ),
  ),
  feature("virtual", [register("priv", PRIVILEGE, NOT_RESTORED)]),
  "</target>",
].join("");
