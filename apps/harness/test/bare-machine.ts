import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { Machine, RAM_BASE } from "../src/index.js";
import { assemble, type Code } from "./assembler.js";

/** A program of `parts` by address. It starts at the lowest. */
export function programOf(parts: Record<number, Code | Uint8Array>, more = {}) {
  const segments = Object.entries(parts).map(([address, part]) => {
    const bytes = part instanceof Uint8Array ? part : assemble(part);
    return { address: Number(address), bytes, size: bytes.length };
  });
  const entry = Math.min(...segments.map(({ address }) => address));
  return { name: "guest", entry, segments, symbols: [], ...more };
}

/** A small machine of either kind and width, and a history with a head. */
export function start(code: Code, { more = {}, xlen = 32, symbols = [], ...options } = {}) {
  let output = "";
  const machine = new Machine(programOf({ [RAM_BASE]: code, ...more }, { xlen, symbols }), {
    machine: "virt",
    ramSize: 0x10000,
    onOutput: (bytes) => (output += new TextDecoder().decode(bytes)),
    ...options,
  });
  const history = new FastCheckpointer(machine.root, { scheduler: machine.scheduler });
  history.createHead();
  return { machine, history, output: () => output };
}

export const bytesOf = (text: string) => new TextEncoder().encode(text);

export function peek(machine: Machine, address: number, size: number) {
  const bytes = new Uint8Array(size);
  machine.bus.peek(address, bytes);
  return bytes;
}
