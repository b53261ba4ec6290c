import { checkOptions, ConfigurationError, describeValue, isBytes } from "@tickback/archdata";
import type { Xlen } from "./isa/architecture.js";
import { MAX_HARTS, MAX_RAM_SIZE, PAGE_SIZE } from "./isa/layout.js";
import { badProgram, type Program } from "./program/program.js";

/** The settings of a `Machine`. */
export interface MachineOptions {
  /** In bytes: a multiple of 4096, up to 2 GiB. The default is 128 MiB. */
  readonly ramSize?: number;
  /** From 1, the default, to `MAX_HARTS`. Several take turns, each with a store buffer. */
  readonly harts?: number;
  /** Takes the console's bytes, in batches that it may keep. All arrive before `run` returns. */
  readonly onOutput?: (bytes: Uint8Array) => void;
  /** The default is `basic` for an RV32IMAC program with no `bios`, `initrd` or `dtb`, else `virt`. */
  readonly machine?: "basic" | "virt";
  /** Firmware, such as OpenSBI. It runs first, and starts the program. */
  readonly bios?: Program;
  /** A kernel's first file system. The device tree says where it is. */
  readonly initrd?: Uint8Array;
  /** A kernel's command line, and the arguments of a program that uses semihosting. */
  readonly append?: string;
  /** A flattened device tree, in place of the machine's own. */
  readonly dtb?: Uint8Array;
}

/** Options that are checked, with the defaults filled in. */
export interface MachineSettings extends MachineOptions {
  readonly ramSize: number;
  readonly harts: number;
  readonly machine: "basic" | "virt";
  readonly append: string;
  readonly xlen: Xlen;
}

const BOOT_FILES = ["bios", "initrd", "dtb"] as const;

export function refuse(what: string, value: unknown, rule: string): never {
  throw new ConfigurationError(
    "BAD_OPTION",
    `Machine: ${what} is ${describeValue(value)}; it must be ${rule}`,
  );
}

function checkProgram(what: string, program: Program): void {
  if (!Array.isArray(program?.segments)) refuse(what, program, "what parseProgram gives");
  const { xlen = 32 } = program;
  if (xlen !== 32 && xlen !== 64) refuse(`the xlen of ${what}`, xlen, "32 or 64");
}

function chooseWidth(program: Program, bios: Program | undefined, isBasic: boolean): Xlen {
  const [own, firmware] = [program, bios].map((p) =>
    p && !p.isWidthAssumed ? (p.xlen ?? 32) : undefined,
  );
  if (isBasic && own === 64)
    throw badProgram("UNSUPPORTED", program.name, "a 64-bit program; the basic machine is RV32");
  if (own && firmware && own !== firmware) {
    const cause = `a ${own}-bit program, but the firmware is ${firmware}-bit`;
    throw badProgram("UNSUPPORTED", program.name, cause);
  }
  return isBasic ? 32 : (own ?? firmware ?? program.xlen ?? 32);
}

/** Checks the options, and chooses the machine and its width. */
export function settleOptions(program: Program, options: MachineOptions): MachineSettings {
  const keys = ["ramSize", "harts", "onOutput", "machine", "append", ...BOOT_FILES];
  checkOptions(options, keys, "Machine");
  const { ramSize = 128 * 2 ** 20, harts = 1, append = "", onOutput, bios } = options;
  if (
    !Number.isInteger(ramSize) ||
    ramSize <= 0 ||
    ramSize > MAX_RAM_SIZE ||
    ramSize % PAGE_SIZE !== 0
  ) {
    refuse("ramSize", ramSize, `a multiple of ${PAGE_SIZE} bytes, from 4 KiB to 2 GiB`);
  }
  if (!Number.isInteger(harts) || harts < 1 || harts > MAX_HARTS) {
    refuse("harts", harts, `a whole number from 1 to ${MAX_HARTS}`);
  }
  if (onOutput !== undefined && typeof onOutput !== "function")
    refuse("onOutput", onOutput, "a function");
  if (typeof append !== "string" || append.includes("\0"))
    refuse("append", append, "text with no null character");
  for (const key of ["initrd", "dtb"] as const) {
    if (options[key] !== undefined && !isBytes(options[key]))
      refuse(key, options[key], "a Uint8Array");
  }
  checkProgram("the program", program);
  if (bios !== undefined) checkProgram("bios", bios);

  const file = BOOT_FILES.find((key) => options[key] !== undefined);
  const { machine = file || program.needsVirt || program.xlen === 64 ? "virt" : "basic" } = options;
  if (machine !== "basic" && machine !== "virt") refuse("machine", machine, '"basic" or "virt"');
  if (machine === "basic" && file) refuse("machine", machine, `"virt" when ${file} is given`);
  const xlen = chooseWidth(program, bios, machine === "basic");
  return { ...options, ramSize, harts, machine, append, xlen };
}
