import type { Address, Shape, StorableImage } from "@tickback/archdata";
import type { Values } from "./slot-encoding.js";

/** What a store keeps of an image. */
export interface StoredForm {
  readonly shape: Shape;
  readonly bytes: StorableImage;
  /** Why it must not be stored. */
  readonly refusal?: Error;
}

/** The values of a machine's rows. They are turned into lines only if those are asked for. */
export class MachineImage implements StorableImage {
  readonly values: Values;
  readonly byteSize: number;
  /** For an image that was read from a store: call it before the image is restored. */
  prepare: (() => void) | undefined;
  readonly #encode: (values: Values) => StoredForm;
  #form: StoredForm | undefined;

  constructor(values: Values, encode: (values: Values) => StoredForm) {
    this.values = values;
    this.byteSize = values.reduce((sum, row) => sum + rowBytes(row), 0);
    this.#encode = encode;
  }

  get shape(): Shape {
    return (this.#form ??= this.#encode(this.values)).shape;
  }

  get bytes(): StorableImage {
    const { bytes, refusal } = (this.#form ??= this.#encode(this.values));
    if (refusal) throw refusal;
    return bytes;
  }

  read(offset: Address, into: Uint8Array): void {
    this.bytes.read(offset, into);
  }

  lines(base?: this): Iterable<Address> {
    // The older comes first, so that the newer shares its lines.
    const before = base?.bytes;
    return this.bytes.lines(before);
  }

  hasLine(line: Address): boolean {
    return this.bytes.hasLine(line);
  }

  copyLine(line: Address, into: Uint8Array, at: number): number {
    return this.bytes.copyLine(line, into, at);
  }
}

/** A slot counts as this many bytes, in sizes and in the offsets of differences. */
export const SLOT_BYTES = 8;

const rowBytes = (row: readonly unknown[]): number => row.length * SLOT_BYTES;

/** Counts each row once, however many images share it. */
export class MachineMeter {
  contentBytes = 0;
  readonly #holders = new Map<readonly unknown[], number>();

  get totalBytes(): number {
    return this.contentBytes;
  }

  add({ values }: MachineImage): void {
    for (const row of values) this.#count(row, 1);
  }

  remove({ values }: MachineImage): void {
    for (const row of values) this.#count(row, -1);
  }

  #count(row: readonly unknown[], step: 1 | -1): void {
    const holders = (this.#holders.get(row) ?? 0) + step;
    if (holders === 0) this.#holders.delete(row);
    else this.#holders.set(row, holders);
    if (holders === 0 || holders === step) this.contentBytes += step * rowBytes(row);
  }
}
