// The binary format of WebAssembly, as far as translations need it.

export const [I32, I64, F32, F64] = [0x7f, 0x7e, 0x7d, 0x7c];
const [BLOCK, LOOP, IF, NO_RESULT] = [0x02, 0x03, 0x04, 0x40];

/** Opcodes with no immediate. */
export const Op = {
  else: 0x05,
  return: 0x0f,
  drop: 0x1a,
  select: 0x1b,
  wrap: 0xa7,
  extendSigned: 0xac,
  extendUnsigned: 0xad,
} as const;

/** The opcodes of i32. `WasmCode.int` finds those of i64 from them. */
export const Int = {
  eqz: 0x45,
  eq: 0x46,
  ne: 0x47,
  lt: 0x48,
  ltu: 0x49,
  gt: 0x4a,
  gtu: 0x4b,
  le: 0x4c,
  ge: 0x4e,
  geu: 0x4f,
  clz: 0x67,
  ctz: 0x68,
  popcnt: 0x69,
  add: 0x6a,
  sub: 0x6b,
  mul: 0x6c,
  div: 0x6d,
  divu: 0x6e,
  rem: 0x6f,
  remu: 0x70,
  and: 0x71,
  or: 0x72,
  xor: 0x73,
  shl: 0x74,
  sra: 0x75,
  srl: 0x76,
  rol: 0x77,
  ror: 0x78,
  extend8: 0xc0,
  extend16: 0xc1,
} as const;

/** Loads and stores. Those of fewer bytes are named by the type, the bits and the sign. */
export const Access = {
  load32: 0x28,
  load64: 0x29,
  load32_8s: 0x2c,
  load32_8u: 0x2d,
  load32_16s: 0x2e,
  load32_16u: 0x2f,
  load64_8s: 0x30,
  load64_8u: 0x31,
  load64_16s: 0x32,
  load64_16u: 0x33,
  load64_32s: 0x34,
  load64_32u: 0x35,
  store32: 0x36,
  store64: 0x37,
  storeF64: 0x39,
  store32_8: 0x3a,
  store32_16: 0x3b,
  store64_8: 0x3c,
  store64_16: 0x3d,
  store64_32: 0x3e,
} as const;

/** The sections of a module that come before its code. */
function writeStart(hasTable: boolean): Uint8Array {
  const [h, m, t, f] = [..."hmtf"].map((letter) => letter.charCodeAt(0));
  const table = hasTable ? [1, h, 1, t, 1, 0x70, 0, 0] : [];
  const section = (id: number, bytes: number[]): number[] => [id, bytes.length, ...bytes];
  return Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(1, [1, 0x60, 2, I32, I32, 1, I32]),
    ...section(2, [hasTable ? 2 : 1, 1, h, 1, m, 2, 0, 0, ...table]),
    ...section(3, [1, 0]),
    ...section(7, [1, 1, f, 0, 0]),
  ]);
}

const [START, START_WITH_TABLE] = [writeStart(false), writeStart(true)];

/** An open block, loop or if, by its depth. */
export type Label = number;

/** The body of a function that takes two i32 and gives one. */
export class WasmCode {
  #bytes = new Uint8Array(4096);
  #length = 0;
  #depth = 0;
  readonly #locals: number[] = [];

  /** Adds a local, of which there may be 127, and gives its index. */
  declare(type: number): number {
    return this.#locals.push(type) + 1;
  }

  op(byte: number): this {
    if (this.#length === this.#bytes.length) {
      const larger = new Uint8Array(4 * this.#length);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes[this.#length++] = byte;
    return this;
  }

  /** An unsigned immediate of up to 32 bits. */
  index(value: number): this {
    for (; value > 0x7f; value >>>= 7) this.op((value & 0x7f) | 0x80);
    return this.op(value);
  }

  /** An opcode of `Int`, for i64 if `isWide`. */
  int(opcode: number, isWide = false): this {
    if (!isWide) return this.op(opcode);
    return this.op(opcode + (opcode < Int.clz ? 0x0b : opcode < Int.extend8 ? 0x12 : 2));
  }

  /** A constant i32, taken modulo 2^32, or i64, which must be a safe integer. */
  number(value: number, isWide = false): this {
    this.op(isWide ? 0x42 : 0x41);
    for (let rest = isWide ? value : value | 0; ;) {
      const byte = rest & 0x7f;
      rest = (rest - byte) / 0x80;
      if (rest === (byte & 0x40 ? -1 : 0)) return this.op(byte);
      this.op(byte | 0x80);
    }
  }

  /** A constant of any size, taken modulo the type's range. */
  big(value: bigint, isWide = true): this {
    if (!isWide) return this.number(Number(BigInt.asIntN(32, value)));
    this.op(0x42);
    for (let rest = BigInt.asIntN(64, value); ;) {
      const byte = Number(rest & 0x7fn);
      rest >>= 7n;
      if (rest === (byte & 0x40 ? -1n : 0n)) return this.op(byte);
      this.op(byte | 0x80);
    }
  }

  /** Applies an opcode of `Int` to the top of the stack and a constant. */
  with(opcode: number, value: number, isWide = false): this {
    return this.number(value, isWide).int(opcode, isWide);
  }

  get(local: number): this {
    return this.op(0x20).index(local);
  }

  set(local: number): this {
    return this.op(0x21).index(local);
  }

  tee(local: number): this {
    return this.op(0x22).index(local);
  }

  /** An opcode of `Access`, at the address on the stack plus `offset`. */
  access(opcode: number, offset: number): this {
    return this.op(opcode).op(0).index(offset);
  }

  /** Loads from a fixed address. */
  loadAt(opcode: number, address: number): this {
    return this.number(0).access(opcode, address);
  }

  /** Stores what `value` pushes at a fixed address. */
  storeAt(opcode: number, address: number, value: () => unknown): this {
    this.number(0);
    value();
    return this.access(opcode, address);
  }

  block(result = NO_RESULT): Label {
    return this.#open(BLOCK, result);
  }

  loop(): Label {
    return this.#open(LOOP, NO_RESULT);
  }

  if(result = NO_RESULT): Label {
    return this.#open(IF, result);
  }

  end(): this {
    this.#depth--;
    return this.op(0x0b);
  }

  br(label: Label): this {
    return this.op(0x0c).index(this.#depth - label);
  }

  brIf(label: Label): this {
    return this.op(0x0d).index(this.#depth - label);
  }

  /** The last label takes every index from its own on. */
  brTable(labels: readonly Label[]): this {
    this.op(0x0e).index(labels.length - 1);
    for (const label of labels) this.index(this.#depth - label);
    return this;
  }

  /** A module that imports the memory `h.m`, and perhaps the table `h.t`, and exports this as `f`. */
  toModule(hasTable = false): Uint8Array<ArrayBuffer> {
    const locals = this.#locals;
    const start = hasTable ? START_WITH_TABLE : START;
    const size = 1 + 2 * locals.length + this.#length + 1;
    const sizeLength = Math.ceil((32 - Math.clz32(size)) / 7);
    // The head of the code section is written after the body, and copied in front of it.
    const bodyLength = this.#length;
    this.op(10)
      .index(1 + sizeLength + size)
      .op(1)
      .index(size)
      .op(locals.length);
    for (let i = 0; i < locals.length; i++) this.op(1).op(locals[i]);
    const bytes = new Uint8Array(start.length + this.#length + 1);
    bytes.set(start);
    bytes.set(this.#bytes.subarray(bodyLength, this.#length), start.length);
    bytes.set(this.#bytes.subarray(0, bodyLength), bytes.length - 1 - bodyLength);
    bytes[bytes.length - 1] = 0x0b;
    this.#length = bodyLength;
    return bytes;
  }

  #open(opcode: number, result: number): Label {
    this.op(opcode).op(result);
    return ++this.#depth;
  }
}
