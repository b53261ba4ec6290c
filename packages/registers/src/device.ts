import { checkOptions, type State } from "@tickback/archdata";
import { fromBytes, merge, ones } from "./bits.js";
import type { Places } from "./places.js";
import type { Register } from "./register.js";
import { bad, checkRange } from "./table.js";

/** The settings of `RegisterSet.toDevice`. */
export interface RegisterDeviceOptions {
  /** A power of two, and at least that of any bus that maps the device. The default is 4096. */
  readonly blockSize?: number;
  /** A multiple of `blockSize`. The default is the least that holds every register. */
  readonly size?: number;
  /** What bytes with no register do: `"refuse"` (the default), or read as 0 and `"ignore"` writes. */
  readonly gaps?: "refuse" | "ignore";
}

/** What `defineDevice` of `@tickback/memory-if` takes. Values are little-endian. */
export interface RegisterDevice {
  /** The set's path. */
  readonly description: string;
  /** Its length in bytes. */
  readonly size: number;
  /** No access may cross a multiple of this. */
  readonly blockSize: number;
  /** The set's state. */
  readonly states: readonly State[];
  /** Reads all or part of one register. Gives `false` if that is refused. */
  read(offset: number, into: Uint8Array): boolean;
  /** Writes all or part of one register. Gives `false` if that is refused. */
  write(offset: number, bytes: Uint8Array): boolean;
  /** Peeks at any number of registers. */
  peek(offset: number, into: Uint8Array): boolean;
  /** Pokes any number of registers, under their write masks. */
  poke(offset: number, bytes: Uint8Array): boolean;
}

/** The bytes of an access that fall in one register. */
interface Part {
  readonly register: Register;
  /** Where they start in the access, and in the register. */
  readonly start: number;
  readonly within: number;
  readonly length: number;
}

/** What a device needs of a set. */
interface Decoder {
  readonly state: State;
  /** The registers at each byte. */
  readonly bytes: Places;
  /** The end of the last register, or 0 if none has an offset. */
  readonly end: number;
  readonly isSelected: (register: Register) => boolean;
}

function copyOut({ start, within, length }: Part, value: number | bigint, into: Uint8Array): void {
  let bits = BigInt(value) >> BigInt(within * 8);
  for (let i = 0; i < length; i++, bits >>= 8n) into[start + i] = Number(bits & 0xffn);
}

/** The part's bytes in their place in the register, and the mask of that place. */
function place({ start, within, length }: Part, bytes: Uint8Array): [bigint, bigint] {
  const shift = BigInt(within * 8);
  return [fromBytes(bytes.subarray(start, start + length)) << shift, ones(length * 8) << shift];
}

export function createDevice(decoder: Decoder, options: RegisterDeviceOptions): RegisterDevice {
  const { state, end } = decoder;
  const { path } = state;
  checkOptions(options, ["blockSize", "size", "gaps"], path);
  if (end === 0) throw bad(path, "the number of registers with an offset", 0, "1 or more");
  const { blockSize = 4096, gaps = "refuse" } = options;
  checkRange(path, "blockSize", blockSize, 1);
  const { size = Math.ceil(end / blockSize) * blockSize } = options;
  checkRange(path, "size", size, end);
  if (!["refuse", "ignore"].includes(gaps)) throw bad(path, "gaps", gaps, '"refuse" or "ignore"');

  /** Gives nothing if the access meets a gap that refuses it. */
  function split(offset: number, length: number, barred: Register["access"]): Part[] | undefined {
    const parts: Part[] = [];
    for (let start = 0; start < length; start++) {
      const register = decoder.bytes
        .at(offset + start)
        .find((candidate) => candidate.access !== barred && decoder.isSelected(candidate));
      if (register) {
        const within = offset + start - register.offset!;
        const part = {
          register,
          start,
          within,
          length: Math.min(register.size - within, length - start),
        };
        parts.push(part);
        start += part.length - 1;
      } else if (gaps === "refuse") return undefined;
    }
    return parts;
  }

  // A read or write of two registers is refused, since the second could refuse after the first acted.
  return {
    description: path,
    size,
    blockSize,
    states: [state],
    read(offset, into) {
      const parts = split(offset, into.length, "write-only");
      if (!parts || parts.length > 1) return false;
      const value = parts.length === 0 ? 0 : parts[0].register.tryRead();
      if (value === undefined) return false;
      into.fill(0);
      for (const part of parts) copyOut(part, value, into);
      return true;
    },
    write(offset, bytes) {
      const parts = split(offset, bytes.length, "read-only");
      if (!parts || parts.length > 1) return false;
      return parts.every((part) => part.register.submit(...place(part, bytes), true));
    },
    peek(offset, into) {
      const parts = split(offset, into.length, "write-only");
      if (!parts) return false;
      into.fill(0);
      for (const part of parts) copyOut(part, part.register.peek(), into);
      return true;
    },
    poke(offset, bytes) {
      const parts = split(offset, bytes.length, "read-only");
      for (const part of parts ?? []) {
        part.register.poke(merge(BigInt(part.register.peek()), ...place(part, bytes)));
      }
      return parts !== undefined;
    },
  };
}
