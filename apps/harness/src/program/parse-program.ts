import { checkBytes, checkOptions, ConfigurationError, describeValue } from "@tickback/archdata";
import { MAX_RAM_SIZE, RAM_BASE } from "../isa/layout.js";
import { parseElf, startsLikeElf } from "./elf.js";
import { parseIntelHex } from "./intel-hex.js";
import { badProgram, checkFits, type Program } from "./program.js";

/** The settings of `parseProgram`. */
export interface ParseProgramOptions {
  /** The width of a raw binary or an Intel HEX file, which do not say. An ELF file must agree. */
  readonly xlen?: 32 | 64;
}

/** How much of a file's start tells what it is. */
const SAMPLE_SIZE = 4096;
/** Files that get mistaken for a program, by a pattern for their first bytes in hexadecimal. */
const FOREIGN: readonly (readonly [start: RegExp, what: string])[] = [
  [/^4d5a(..){58}(..){2}0000.*50450000/, "a Windows or EFI executable"],
  [/^(c[ef]faedfe|feedfac[ef]|cafebabe)/, "a macOS or Java executable"],
  [/^0061736d/, "a WebAssembly module"],
  [/^(..){56}41524d64/, "a Linux kernel for Arm"],
  [/^(1f8b08|fd377a585a00|28b52ffd|425a683[1-9]|04224d18)/, "a compressed file; unpack it"],
  [/^(504b0304|213c617263683e|30373037303[12]|(..){257}7573746172)/, "an archive"],
  [/^d00dfeed/, "a device tree or a FIT image"],
  [/^27051956/, "a U-Boot image; give the file that it was made from"],
  [/^(89504e47|ffd8ff|47494638|25504446)/, "a picture or a document"],
];
/** A Linux `Image` has this mark at offset 56, its offset in RAM at 8, and its size in memory at 16. */
const LINUX_IMAGE = /^(..){56}52534305/;
const RV32_LOAD_OFFSET = 0x40_0000;

/** The encoding of a file that is text. Machine code has control characters from its start. */
function findTextEncoding(sample: Uint8Array): string | undefined {
  if (sample[0] === 0xff && sample[1] === 0xfe) return "utf-16le";
  if (sample[0] === 0xfe && sample[1] === 0xff) return "utf-16be";
  const isText = (byte: number): boolean =>
    byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d) || byte === 0x1a || byte === 0x1b;
  return sample.every(isText) ? "utf-8" : undefined;
}

function parseUnmarked(
  bytes: Uint8Array,
  name: string,
): Pick<Program, "entry" | "segments" | "isMovable" | "xlen"> {
  const refuse = (what: string): never => {
    const cause = `not an ELF file, Intel HEX or a raw binary: it is ${what}`;
    throw badProgram("NOT_ELF", name, cause);
  };
  const sample = bytes.subarray(0, SAMPLE_SIZE);
  const encoding = findTextEncoding(sample);
  const decode = (part: Uint8Array): string => new TextDecoder(encoding).decode(part);
  if (/\.(i?hex|ihx)$/i.test(name) || (encoding && /^\s*:[\da-f]{2}/i.test(decode(sample)))) {
    return parseIntelHex(decode(bytes), name);
  }
  const start = Array.from(sample, (byte) => byte.toString(16).padStart(2, "0")).join("");
  const segment = { address: RAM_BASE, bytes: new Uint8Array(bytes), size: bytes.length };
  const raw = { entry: RAM_BASE, segments: [segment], isMovable: true };
  if (LINUX_IMAGE.test(start)) {
    const header = new DataView(segment.bytes.buffer);
    segment.size = Math.max(bytes.length, header.getUint32(16, true));
    return header.getUint32(8, true) === RV32_LOAD_OFFSET ? { ...raw, xlen: 32 } : raw;
  }
  for (const [pattern, what] of FOREIGN) if (pattern.test(start)) refuse(what);
  return encoding ? refuse("text") : raw;
}

/**
 * Reads an ELF file, Intel HEX or a raw binary, or throws a `ProgramError` that starts with `name`.
 * A name that ends in `.elf` or `.hex` fixes the format. Text, and well-known formats that are no
 * RISC-V code, are refused. A file that does not give its width is assumed to be for RV64.
 */
export function parseProgram(
  bytes: Uint8Array,
  name: string,
  options: ParseProgramOptions = {},
): Program {
  checkBytes(bytes, name);
  checkOptions(options, ["xlen"], "parseProgram");
  const { xlen } = options;
  if (xlen !== undefined && xlen !== 32 && xlen !== 64) {
    const message = `parseProgram: xlen is ${describeValue(xlen)}; it must be 32 or 64`;
    throw new ConfigurationError("BAD_OPTION", message);
  }
  if (startsLikeElf(bytes) || /\.elf$/i.test(name)) {
    const program = parseElf(bytes, name);
    const own = program.xlen ?? 32;
    if (own === (xlen ?? own)) return program;
    throw badProgram("UNSUPPORTED", name, `a ${own}-bit ELF file, but RV${xlen} was asked for`);
  }
  const content = parseUnmarked(bytes, name);
  const program: Program = {
    name,
    ...content,
    symbols: [],
    xlen: xlen ?? content.xlen ?? 64,
    needsVirt: true,
    ...(xlen === undefined && { isWidthAssumed: true }),
  };
  checkFits(program, MAX_RAM_SIZE);
  return program;
}
