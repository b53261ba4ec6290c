const encoder = new TextEncoder();

/** The encoding of an unsigned integer. */
export function u32(value: number): number[] {
  const bytes = [];
  for (; value >= 0x80; value >>>= 7) bytes.push((value & 0x7f) | 0x80);
  bytes.push(value);
  return bytes;
}

/** The encoding of a short run of bytes, after their count. */
export function sized(bytes: Uint8Array | readonly number[]): number[] {
  return [...u32(bytes.length), ...bytes];
}

/** The encoding of a name. */
export function name(text: string): number[] {
  return sized(encoder.encode(text));
}

/** Collects pieces of a module, and copies them only once. */
export class Writer {
  readonly #pieces: ArrayLike<number>[] = [];
  #length = 0;

  write(piece: ArrayLike<number>): void {
    this.#pieces.push(piece);
    this.#length += piece.length;
  }

  /** Puts the count of the bytes that `writeContent` writes before them. */
  sized(writeContent: () => void): void {
    const slot = this.#pieces.push([]) - 1;
    const start = this.#length;
    writeContent();
    const size = u32(this.#length - start);
    this.#pieces[slot] = size;
    this.#length += size.length;
  }

  finish(): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(this.#length);
    let at = 0;
    for (const piece of this.#pieces) {
      bytes.set(piece, at);
      at += piece.length;
    }
    return bytes;
  }
}
