// What the generators of random programs share. They spell out their own encodings, so that a
// mistake in the machine's table of instructions is not repeated in them.
import { vi } from "vitest";
import { Machine, RAM_BASE } from "../../src/index.js";
import { addi, assemble, type Code, li, opImm } from "../assembler.js";

export const sizeOf = (code: Code) => assemble(code).length;
export const auipc = (rd) => (rd << 7) | 0x17;

/** Loads any value, where `li` sign-extends 32 bits. */
export function constant(xlen, rd, value: number | bigint): Code {
  const signed = BigInt.asIntN(xlen, BigInt(value));
  if (xlen === 32 || (signed >= -(2n ** 31n) && signed < 0x7ffff800n))
    return li(rd, Number(signed));
  const low = BigInt.asIntN(12, signed);
  return [
    constant(xlen, rd, (signed - low) >> 12n),
    opImm(1, rd, rd, 12),
    addi(rd, rd, Number(low)),
  ];
}

/** The content of RAM, by address. */
export class Image {
  readonly bytes: Uint8Array;

  constructor(
    readonly xlen: 32 | 64,
    size: number,
  ) {
    this.bytes = new Uint8Array(size);
  }

  place(address: number, content: Code | Uint8Array) {
    this.bytes.set(content instanceof Uint8Array ? content : assemble(content), address - RAM_BASE);
  }

  placeWords(address: number, values: (number | bigint)[], size = this.xlen / 8) {
    const view = new DataView(this.bytes.buffer, address - RAM_BASE);
    values.forEach((value, i) => {
      if (size === 8) view.setBigUint64(8 * i, BigInt(value), true);
      else view.setUint32(4 * i, Number(BigInt.asUintN(32, BigInt(value))), true);
    });
  }

  /** A `virt` machine that starts at the first byte. */
  boot(options = {}) {
    const { xlen, bytes } = this;
    const segments = [{ address: RAM_BASE, bytes, size: bytes.length }];
    const program = { name: "stream", xlen, entry: RAM_BASE, segments, symbols: [] };
    return new Machine(program, { machine: "virt", ramSize: 4 << 20, ...options });
  }
}

/** Runs `work` as on a host that forbids generated code. */
export function withoutTranslation<T>(work: () => T): T {
  const spy = vi.spyOn(WebAssembly, "Module").mockImplementation(function () {
    throw new WebAssembly.CompileError("Wasm code generation disallowed by embedder");
  });
  try {
    return work();
  } finally {
    spy.mockRestore();
  }
}

/** Runs `work`, and throws unless it had something translated. */
export function withTranslation<T>(work: () => T): T {
  const { Module } = WebAssembly;
  let count = 0;
  const spy = vi.spyOn(WebAssembly, "Module").mockImplementation(function (bytes) {
    const module = new Module(bytes);
    count++;
    return module;
  });
  try {
    const result = work();
    if (count < 2) throw new Error(`only ${count} modules were compiled; no code got hot`);
    return result;
  } finally {
    spy.mockRestore();
  }
}
