import type { Hart } from "../cpu/hart.js";
import type { Ram } from "../devices/ram.js";
import { writeDispatcher } from "./jump-table.js";

/** Takes the `contextStart` and a budget, and gives what a translation gives. */
export type Dispatcher = (contextStart: number, budget: number) => number;

/** Compiles a hart's modules, and holds their functions by number. */
export class Compiler {
  readonly dispatch: Dispatcher;
  readonly #table = new WebAssembly.Table({ element: "anyfunc", initial: 64 });
  readonly #imports: WebAssembly.Imports;

  private constructor(hart: Hart, memory: WebAssembly.Memory) {
    this.#imports = { h: { m: memory, t: this.#table } };
    this.dispatch = this.#compile(writeDispatcher(hart));
  }

  /** `undefined` where the host has no WebAssembly, or forbids compiling it. */
  static open(hart: Hart, { memory }: Ram): Compiler | undefined {
    try {
      return memory && new Compiler(hart, memory);
    } catch {
      return undefined;
    }
  }

  /** Gives false if the host refuses, as a page's main thread may for a large module. */
  install(number: number, module: Uint8Array<ArrayBuffer>): boolean {
    const table = this.#table;
    try {
      if (number >= table.length) table.grow(number);
      table.set(number, this.#compile(module));
      return true;
    } catch (error) {
      // Invalid code is a fault of the translator, which must not pass for a slow host.
      if (error instanceof WebAssembly.CompileError && !WebAssembly.validate(module)) throw error;
      return false;
    }
  }

  #compile(bytes: Uint8Array<ArrayBuffer>): Dispatcher {
    const instance = new WebAssembly.Instance(new WebAssembly.Module(bytes), this.#imports);
    return instance.exports.f as Dispatcher;
  }
}
