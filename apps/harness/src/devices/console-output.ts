/** A run pauses to deliver its output when this much has gathered. */
const BATCH_SIZE = 0x10000;

/** Console bytes on their way to the host. They are no state: a rewind does not take them back. */
export class ConsoleOutput {
  /** Sees each batch first, and gives the part of it that is to be delivered. */
  filter: ((bytes: Uint8Array) => Uint8Array) | undefined;
  readonly #deliver: ((bytes: Uint8Array) => void) | undefined;
  #bytes = new Uint8Array(256);
  #length = 0;

  constructor(deliver: ((bytes: Uint8Array) => void) | undefined) {
    this.#deliver = deliver;
  }

  get isFull(): boolean {
    return this.#length >= BATCH_SIZE;
  }

  put(byte: number): void {
    if (!this.#deliver && !this.filter) return;
    if (this.#length === this.#bytes.length) {
      const larger = new Uint8Array(2 * this.#length);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes[this.#length++] = byte;
  }

  flush(): void {
    if (this.#length === 0) return;
    const bytes = this.#bytes.slice(0, this.#length);
    this.#length = 0;
    const fresh = this.filter ? this.filter(bytes) : bytes;
    if (fresh.length > 0) this.#deliver?.(fresh);
  }
}
