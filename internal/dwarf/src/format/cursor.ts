/** Strings may share their text, so without a limit a small file could name gigabytes. */
const MAX_STRING_BYTES = 4096;
const MAX_LEB_BYTES = 20;
const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });

/** The debug information breaks its format. `DebugFile.attempt` turns this into a note. */
export class Damage extends Error {}

/** Reads little-endian values from part of a section, and throws `Damage` rather than leave it. */
export class Cursor {
  readonly bytes: Uint8Array;
  readonly end: number;
  at: number;

  constructor(bytes: Uint8Array, at = 0, end = bytes.length) {
    if (!(at >= 0 && at <= end && end <= bytes.length)) {
      throw new Damage("an offset or a length leads outside its section");
    }
    this.bytes = bytes;
    this.at = at;
    this.end = end;
  }

  get isDone(): boolean {
    return this.at >= this.end;
  }

  /** Passes `size` bytes, and gives the offset of the first. */
  skip(size: number): number {
    if (!(size >= 0 && size <= this.end - this.at)) throw new Damage("a record is cut off");
    return (this.at += size) - size;
  }

  block(size: number): Uint8Array {
    return this.bytes.subarray(this.skip(size), this.at);
  }

  /** Passes `size` bytes, and gives a cursor over them. */
  part(size: number): Cursor {
    return new Cursor(this.bytes, this.skip(size), this.at);
  }

  /** Passes a record that starts with its length, which also tells how wide its offsets are. */
  record(): { body: Cursor; offsetSize: number } {
    const length = this.unsigned(4);
    if (length === 0xffff_ffff) return { body: this.part(this.unsigned(8)), offsetSize: 8 };
    return { body: this.part(length), offsetSize: 4 };
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  unsigned(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let i = size - 1; i >= 0; i--) value = value * 256 + this.bytes[start + i];
    return value;
  }

  signed(size: number): number {
    const low = this.unsigned(size - 1);
    return ((this.byte() << 24) >> 24) * 256 ** (size - 1) + low;
  }

  /** The upper half of a 64-bit address space is negative. */
  address(size: number): number {
    if (size !== 4 && size !== 8) throw new Damage(`an address has ${size} bytes`);
    return size === 4 ? this.unsigned(4) : this.unsigned(4) + this.signed(4) * 2 ** 32;
  }

  uleb(): number {
    return Number(this.leb(false));
  }

  sleb(): number {
    return Number(this.leb(true));
  }

  /** An LEB128 number, exactly. */
  leb(isSigned: boolean): number | bigint {
    const first = this.byte();
    if (first < 0x80) return isSigned ? (first << 25) >> 25 : first;
    let value = BigInt(first & 0x7f);
    for (let count = 1; count < MAX_LEB_BYTES; count++) {
      const byte = this.byte();
      value |= BigInt(byte & 0x7f) << BigInt(7 * count);
      if (byte < 0x80) return isSigned ? BigInt.asIntN(7 * count + 7, value) : value;
    }
    throw new Damage("a number has no end");
  }

  string(): string {
    const text = this.bytes.subarray(this.at, Math.min(this.end, this.at + MAX_STRING_BYTES));
    const length = text.indexOf(0);
    if (length >= 0) {
      this.at += length + 1;
      return DECODER.decode(text.subarray(0, length));
    }
    if (text.length < MAX_STRING_BYTES) throw new Damage("a string has no end");
    for (this.at += text.length; this.at < this.end && this.bytes[this.at++] !== 0;);
    return DECODER.decode(text);
  }
}
