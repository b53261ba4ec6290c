import { WasmError } from "../wasm-error.js";

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** The refusal of a module that has `feature`. */
export function unsupported(feature: string): WasmError {
  return new WasmError(
    "UNSUPPORTED_FEATURE",
    `the WebAssembly module has ${feature}, so its state cannot be tracked`,
  );
}

/**
 * A cursor over part of a module. Each read takes at least one byte or throws, so no count in the
 * input can make a loop or an allocation outgrow the input.
 */
export class Reader {
  readonly bytes: Uint8Array;
  at: number;
  readonly end: number;

  constructor(bytes: Uint8Array, at = 0, end = bytes.length) {
    this.bytes = bytes;
    this.at = at;
    this.end = end;
  }

  get done(): boolean {
    return this.at >= this.end;
  }

  byte(): number {
    if (this.at >= this.end) throw this.invalid("it ends early");
    return this.bytes[this.at++];
  }

  /** Takes the next byte only if it is `value`. */
  accept(value: number): boolean {
    if (this.done || this.bytes[this.at] !== value) return false;
    this.at++;
    return true;
  }

  u32(): number {
    let value = 0;
    for (let shift = 0; shift < 35; shift += 7) {
      const byte = this.byte();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value >>> 0;
    }
    throw this.invalid("an integer is too long");
  }

  /** Passes an integer of any width and sign. */
  skipInteger(): void {
    while (this.byte() >= 0x80);
  }

  skip(count: number): void {
    if (count > this.end - this.at) throw this.invalid("it ends early");
    this.at += count;
  }

  /** Passes bytes that follow their count, and gives a cursor over them. */
  sized(): Reader {
    const size = this.u32();
    this.skip(size);
    return new Reader(this.bytes, this.at - size, this.at);
  }

  name(): string {
    return decoder.decode(this.sized().rest());
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.at, this.end);
  }

  /** Calls `read` for each item of a list that follows its count. */
  each(read: () => unknown): void {
    for (let left = this.u32(); left > 0; left--) read();
  }

  invalid(reason: string): WasmError {
    return new WasmError(
      "INVALID_MODULE",
      `the WebAssembly module is not valid at byte ${this.at}: ${reason}`,
    );
  }

  /** The refusal of a `code` that was just read, such as an opcode. */
  unknown(what: string, ...code: number[]): WasmError {
    const hex = code.map((part) => `0x${part.toString(16)}`).join(" ");
    return unsupported(`the unknown ${what} ${hex} before byte ${this.at}`);
  }
}
