import { checkSynchronous, MemoryAccessError } from "@tickback/archdata";
import type { Segment, Shortcut } from "@tickback/archdata";
import { hex, merge, toBits, toValue } from "./bits.js";
import { Field } from "./field.js";
import { bad, checkRange, type FieldValue, type Row } from "./table.js";

/** What a read observer is told. */
export interface RegisterRead<Value extends number | bigint = number | bigint> {
  /** The register that was read. */
  readonly register: Register;
  /** The whole register as the read gave it, even if only a field was read. */
  readonly value: Value;
}

/** What a write observer is told. */
export interface RegisterWrite<Value extends number | bigint = number | bigint> {
  /** The register that was written. */
  readonly register: Register;
  /** The whole register before the write. */
  readonly prior: Value;
  /** The whole register after the write. */
  readonly value: Value;
}

/** What a write callback is told. Nothing has been stored yet. */
export interface PendingWrite<Value extends number | bigint = number | bigint> {
  /** What the register holds. */
  readonly prior: Value;
  /** What it will hold unless the callback says otherwise: the write, under the write mask. */
  readonly value: Value;
  /** The bits as the writer gave them, before the write mask. Those outside the access are 0. */
  readonly written: Value;
}

type Callback = (argument: never) => number | bigint | false | void;
/** Boxed, so that a function which is added twice is removed once at a time. */
type Observers = readonly { readonly observer: (access: never) => void }[];

/**
 * One register of a `RegisterSet`. `read` and `write` are the simulated program's accesses, which
 * callbacks and observers see. `peek` and `poke` are those of a debugger or of the model itself. A
 * value that is too wide or negative gives its low bits.
 */
export abstract class Register<
  Value extends number | bigint = number | bigint,
  Fields = Readonly<Record<string, Field>>,
> {
  /** Its name in the table. An element of an array has a name such as `x[5]`. */
  readonly name: string;
  /** The set's path, a dot and the name. */
  readonly path: string;
  /** Its length in bytes. */
  readonly size: number;
  /** Its fields, by name. */
  readonly fields: Fields;
  /** The group in which it has an `index`, if there is one. */
  readonly group: string | undefined;
  /** Its number within its group. */
  readonly index: number | undefined;
  /** Where it lies in the set's device, if it is there. */
  readonly offset: number | undefined;
  /** The banks that it is in, or `undefined` if it is in all. */
  readonly banks: readonly number[] | undefined;
  /** Which accesses it takes, if not both. */
  readonly access: "read-only" | "write-only" | undefined;
  /** The register that it is a subset or a view of. */
  readonly parent: Register | undefined;
  /** What `reset` stores. */
  readonly initial: Value;
  /** The bits that it has. */
  readonly mask: Value;
  /** The bits that `write` and `poke` change. */
  readonly writeMask: Value;
  /** As the table gave it, or empty. */
  readonly description: string;

  /** @internal */
  readonly row: Row;
  /** @internal */
  readonly line: Shortcut;
  /** Where its bytes are in the set's state. @internal */
  readonly at: number;

  /** The parent of a view, which every access passes on to. */
  readonly #viewed: Register | undefined;
  readonly #shift: bigint;
  readonly #views: Register[] = [];
  // Private, so that a load of tracked objects that reach the register cannot put old ones back.
  #isReadPlain = true;
  #isWritePlain = true;
  #onRead: Callback | undefined;
  #onWrite: Callback | undefined;
  // Replaced and never changed, so that an observer may add or remove one.
  readonly #observers: Record<"read" | "write", Observers> = { read: [], write: [] };

  /** @internal */
  constructor(row: Row, path: string, segment: Segment, parent: Register | undefined) {
    const { size, group, banks, fields = {}, subsetOffset = 0, viewOf } = row.definition;
    this.name = row.name;
    this.path = path;
    this.size = size;
    this.group = group;
    this.index = row.index;
    this.offset = row.offset;
    this.banks = banks && Object.freeze([...banks]);
    this.access = row.access;
    this.parent = parent;
    this.initial = this.#value(row.initial);
    this.mask = this.#value(row.mask);
    this.writeMask = this.#value(row.writeMask);
    this.description = row.definition.description ?? "";
    this.row = row;
    this.at = segment.offset;
    this.line = segment.data.getShortcut(this.at);
    this.#shift = BigInt(subsetOffset * 8);
    this.#viewed = viewOf === undefined ? undefined : parent;
    if (this.#viewed) this.#viewed.#views.push(this.#self);
    const named = Object.create(null) as Record<string, Field>;
    for (const name of Object.keys(fields)) named[name] = new Field(this.#self, name, fields[name]);
    this.fields = Object.freeze(named) as Fields;
    this.#refresh();
  }

  /** Whether a read is just a peek. @internal */
  get isReadPlain(): boolean {
    return this.#isReadPlain;
  }

  /** Whether a write is just a poke. @internal */
  get isWritePlain(): boolean {
    return this.#isWritePlain;
  }

  /** What it holds. No callback or observer runs. */
  abstract peek(): Value;

  /** Stores the bits of `value` that are under the write mask. No callback or observer runs. */
  abstract poke(value: number | bigint): void;

  /** As `poke`, but it changes read-only bits too. */
  abstract pokeUnmasked(value: number | bigint): void;

  /** Its value, after the read callback. Observers are told. Throws `REFUSED` if it is refused. */
  read(): Value {
    const value = this.tryRead();
    if (value === undefined) throw this.refusal("read");
    return value;
  }

  /**
   * Stores the bits of `value` that are under the write mask, or what the write callback makes of
   * them. Observers are told. Throws `REFUSED` if it is refused.
   */
  write(value: number | bigint): void {
    if (!this.tryWrite(value)) throw this.refusal("write");
  }

  /** As `read`, but gives `undefined` if `access` or a callback refuses it. */
  tryRead(): Value | undefined {
    if (this.isReadPlain) return this.peek();
    if (this.access === "write-only") return undefined;
    const { mask } = this.row;
    let value: Value;
    if (this.#viewed) {
      const whole = this.#viewed.tryRead();
      if (whole === undefined) return undefined;
      value = this.#value((BigInt(whole) >> this.#shift) & mask);
    } else value = this.peek();
    const result = this.#onRead?.(value as never);
    if (result === false) return undefined;
    if (result !== undefined) value = this.#value(this.#checkResult(result, "read"));
    for (const { observer } of this.#observers.read) observer({ register: this, value } as never);
    return value;
  }

  /** As `write`, but gives `false` if `access` or a callback refuses it. */
  tryWrite(value: number | bigint): boolean {
    if (!this.isWritePlain) return this.submit(toBits(value, this.path), -1n, true);
    this.poke(value);
    return true;
  }

  /** As `pokeUnmasked`, but observers are told. No callback runs, and nothing refuses it. */
  writeUnmasked(value: number | bigint): void {
    if (this.isWritePlain) this.pokeUnmasked(value);
    else this.submit(toBits(value, this.path), -1n, false);
  }

  /** Stores the initial value, read-only bits included. No callback or observer runs. */
  reset(): void {
    this.pokeUnmasked(this.initial);
  }

  /** A field that the table does not name, such as one byte or one element of a vector. */
  bits<const Width extends number>(bit: number, width: Width): Field<FieldValue<Width>> {
    checkRange(this.path, "bit", bit, 0, this.size * 8 - 1);
    checkRange(this.path, "width", width, 1, this.size * 8 - bit);
    return new Field(this.#self, `${bit + width - 1}:${bit}`, { bit, width });
  }

  /** Whether its index and its offset lead to it in `bank`. */
  isInBank(bank: number): boolean {
    return this.banks?.includes(bank) ?? true;
  }

  /**
   * Sets the one callback that each read runs, or with `undefined` removes it. It returns the value
   * to give, nothing to give the stored one, or `false` to refuse. What it returns is not stored.
   */
  setReadCallback(callback: ((stored: Value) => number | bigint | false | void) | undefined): void {
    if (callback !== undefined) this.#checkFunction(callback, "the read callback");
    this.#onRead = callback;
    this.#refresh();
  }

  /**
   * Sets the one callback that each write runs first, or with `undefined` removes it. It returns
   * the value to store, which may change read-only bits; nothing to accept; or `false` to refuse.
   */
  setWriteCallback(
    callback: ((write: PendingWrite<Value>) => number | bigint | false | void) | undefined,
  ): void {
    if (callback !== undefined) this.#checkFunction(callback, "the write callback");
    this.#onWrite = callback;
    this.#refresh();
  }

  /** Calls `observer` after each read. The function that it gives removes the observer. */
  addReadObserver(observer: (access: RegisterRead<Value>) => void): () => void {
    return this.#observe("read", observer);
  }

  /** Calls `observer` after each write. The function that it gives removes the observer. */
  addWriteObserver(observer: (access: RegisterWrite<Value>) => void): () => void {
    return this.#observe("write", observer);
  }

  /** Its path and value, for people to read. */
  toString(): string {
    return `<Register ${this.path} = ${hex(this.peek(), this.size * 8)}>`;
  }

  /** Writes the bits under `addressed`, with all that a write involves. @internal */
  submit(bits: bigint, addressed: bigint, isMasked: boolean): boolean {
    if (isMasked && this.access === "read-only") return false;
    const { mask, writeMask } = this.row;
    const value = merge(BigInt(this.peek()), bits, addressed & (isMasked ? writeMask : mask));
    return this.#commit(value, bits & addressed & mask, isMasked);
  }

  /** @internal */
  refusal(verb: "read" | "write"): MemoryAccessError {
    const isBarred = this.access !== undefined && this.access !== `${verb}-only`;
    const reason = isBarred ? `it is ${this.access}` : "a callback returned false";
    return new MemoryAccessError("REFUSED", `${this.path}: the ${verb} was refused; ${reason}`);
  }

  get #self(): Register {
    return this as Register<Value, unknown> as Register;
  }

  #commit(proposed: bigint, written: bigint, isMasked: boolean): boolean {
    const prior = this.peek();
    let bits = proposed;
    if (isMasked && this.#onWrite) {
      const write = { prior, value: this.#value(bits), written: this.#value(written) };
      const result = this.#onWrite(write as never);
      if (result === false) return false;
      if (result !== undefined) bits = this.#checkResult(result, "write");
    }
    const viewed = this.#viewed;
    if (viewed) {
      const shift = this.#shift;
      const { mask, ownWriteMask } = this.row;
      const whole = merge(BigInt(viewed.peek()), bits << shift, mask << shift);
      if (!viewed.#commit(whole, (written & ownWriteMask) << shift, isMasked)) return false;
    } else this.pokeUnmasked(bits);
    const access = { register: this, prior, value: this.peek() };
    for (const { observer } of this.#observers.write) observer(access as never);
    return true;
  }

  #value(bits: bigint): Value {
    return toValue(bits, this.size * 8) as Value;
  }

  #checkResult(result: number | bigint, verb: string): bigint {
    if (typeof result === "bigint" || Number.isSafeInteger(result)) {
      return BigInt(result) & this.row.mask;
    }
    const where = `${this.path}: the ${verb} callback`;
    checkSynchronous(result, where);
    return toBits(result, where);
  }

  #checkFunction(value: unknown, what: string): void {
    if (typeof value !== "function") throw bad(this.path, what, value, "a function");
    checkSynchronous(value, `${this.path}: ${what}`);
  }

  #observe(kind: "read" | "write", observer: (access: never) => void): () => void {
    this.#checkFunction(observer, "the observer");
    const entry = { observer };
    this.#observers[kind] = [...this.#observers[kind], entry];
    this.#refresh();
    return () => {
      this.#observers[kind] = this.#observers[kind].filter((other) => other !== entry);
      this.#refresh();
    };
  }

  #refresh(): void {
    const { access } = this;
    const { read, write } = this.#observers;
    const { isReadPlain = true, isWritePlain = true } = this.#viewed ?? {};
    this.#isReadPlain = isReadPlain && access !== "write-only" && !this.#onRead && !read.length;
    this.#isWritePlain = isWritePlain && access !== "read-only" && !this.#onWrite && !write.length;
    for (const view of this.#views) view.#refresh();
  }
}
