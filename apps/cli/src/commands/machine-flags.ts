import { type MachineOptions, MAX_HARTS, parseProgram, type Program } from "@tickback/harness";
import { type Command, InvalidArgumentError, Option } from "commander";
import { readProgramBytes } from "../program-file.js";
import { formatSize, parseCount, parseSize } from "../quantity.js";
import { expandPath } from "../typed-path.js";

const DEFAULT_RAM = "128M";
const PAGE_BYTES = 4096;
/** RAM starts halfway up a 32-bit address space. */
const MAX_RAM_BYTES = 2 ** 31;

/** The flags that say what machine to build, and what to boot on it. */
export interface MachineFlags {
  readonly machine?: "basic" | "virt";
  readonly xlen?: 32 | 64;
  readonly ram: number;
  readonly harts: number;
  readonly bios?: string;
  readonly initrd?: string;
  readonly append?: string;
  readonly dtb?: string;
}

/** The arguments of `new Machine`, and the files that they came from. */
export interface MachineFiles {
  readonly program: Program;
  readonly options: MachineOptions;
  readonly bytes: { readonly program: Uint8Array } & {
    readonly [flag in "bios" | "initrd" | "dtb"]?: Uint8Array;
  };
}

export function parseRamSize(text: string): number {
  const size = parseSize(text);
  if (size > 0 && size <= MAX_RAM_BYTES && size % PAGE_BYTES === 0) return size;
  const rule = `a multiple of ${formatSize(PAGE_BYTES)}, up to ${formatSize(MAX_RAM_BYTES)}`;
  throw new InvalidArgumentError(`That is ${size} bytes; RAM is ${rule}, such as ${DEFAULT_RAM}.`);
}

export function parseHarts(text: string): number {
  const harts = parseCount(text);
  if (harts >= 1 && harts <= MAX_HARTS) return harts;
  throw new InvalidArgumentError(`A machine has from 1 to ${MAX_HARTS} harts.`);
}

function parseXlen(text: string): number {
  if (/^(rv)?(32|64)$/i.test(text)) return Number(text.slice(-2));
  throw new InvalidArgumentError("It must be 32 or 64.");
}

export function addMachineFlags(command: Command): Command {
  const machine = "the board; basic if the program needs only RV32IMAC, and otherwise virt";
  return command
    .addOption(new Option("--machine <name>", machine).choices(["basic", "virt"]))
    .option("--xlen <bits>", "the width of a raw or HEX program: 32, or by default 64", parseXlen)
    .addOption(
      new Option("--ram <size>", "the size of RAM")
        .argParser(parseRamSize)
        .default(parseRamSize(DEFAULT_RAM), DEFAULT_RAM),
    )
    .option("--harts <count>", "how many harts run the program", parseHarts, 1)
    .option("--bios <file>", 'firmware that starts the program, or "none"', expandPath)
    .option("--initrd <file>", "a kernel's first file system", expandPath)
    .option("--append <text>", "a kernel's command line, or a program's arguments")
    .option("--dtb <file>", "a device tree, in place of the machine's own", expandPath);
}

/** Reads and checks each file. Whether they fit together is for `new Machine` to say. */
export function readMachineFiles(path: string, flags: MachineFlags): MachineFiles {
  const { machine, xlen, ram: ramSize, harts, append } = flags;
  const program = readProgramBytes(path);
  // QEMU's way to say so, for a command line that was copied from there.
  const biosPath = flags.bios === "none" ? undefined : flags.bios;
  const [bios, initrd, dtb] = [biosPath, flags.initrd, flags.dtb].map((file) =>
    file === undefined ? undefined : readProgramBytes(file),
  );
  const firmware = bios && parseProgram(bios, biosPath!, { xlen });
  return {
    program: parseProgram(program, path, { xlen }),
    options: { machine, ramSize, harts, bios: firmware, initrd, append, dtb },
    bytes: { program, bios, initrd, dtb },
  };
}
