import { StateMismatchError } from "@tickback/archdata";

export const PAGE_BYTES = 2 ** 16;

const growables = new WeakMap<object, Growable>();

/** Gives `target` a member that hides its prototype's and that no listing of keys shows. */
export function shadow(target: object, key: string, member: PropertyDescriptor): void {
  const writable = "value" in member && { writable: true };
  Object.defineProperty(target, key, { configurable: true, ...writable, ...member });
}

/**
 * A memory or a table. Neither can shrink, so the pages or slots that a rewind took back are counted
 * as spare, and the next growth uses those first. Rewritten code reads the same count.
 */
export abstract class Growable<Target extends object = object> {
  readonly target: Target;
  readonly spare: WebAssembly.Global;
  readonly #is64: boolean;

  constructor(target: Target, is64: boolean, spare: WebAssembly.Global | undefined) {
    this.target = target;
    this.#is64 = is64;
    this.spare = spare ?? new WebAssembly.Global({ value: "i32", mutable: true }, 0);
    growables.set(target, this);
    shadow(target, "grow", {
      value: (delta: unknown, ...fill: unknown[]) => this.index(this.grow(Number(delta), fill)),
    });
  }

  /** Each memory or table has one, however many modules share it. */
  static of(target: object): Growable | undefined {
    return growables.get(target);
  }

  /** In pages or slots, the spare ones included. */
  abstract get realSize(): number;

  /** The size that the program sees. */
  get size(): number {
    return this.realSize - (this.spare.value as number);
  }

  set size(size: number) {
    this.spare.value = this.realSize - size;
  }

  /** A growth that JavaScript asks for. Gives the size before it. */
  protected grow(delta: number, fill: readonly unknown[]): number {
    const { size, realSize } = this;
    const wanted = size + Math.trunc(delta);
    // The engine gives its own error for a bad argument, and replaces the buffer as usual.
    if (size === realSize || !(delta >= 0)) this.growReally(delta, fill);
    else if (wanted > realSize) this.growReally(wanted - realSize, fill);
    this.size = wanted;
    return size;
  }

  protected growReally(delta: number, fill: readonly unknown[]): void {
    const { grow } = Object.getPrototypeOf(this.target) as { grow: () => unknown };
    Reflect.apply(grow, this.target, [this.index(delta), ...fill]);
  }

  /** Makes the real size at least `wanted` by `grow`, and leaves the program's size alone. */
  protected reserveBy(wanted: number, what: string, grow: () => void): void {
    const { size, realSize } = this;
    if (wanted <= realSize) return;
    let cause: unknown;
    try {
      grow();
    } catch (error) {
      cause = error;
    }
    this.size = size;
    if (cause === undefined && this.realSize >= wanted) return;
    const message = `the checkpoint has ${wanted} ${what}, and it did not grow that far from ${realSize}`;
    throw new StateMismatchError("CANNOT_GROW", message, { cause });
  }

  /** The type definitions lack 64-bit addresses. */
  protected index(value: number): number {
    return this.#is64 ? (BigInt(value) as unknown as number) : value;
  }
}
