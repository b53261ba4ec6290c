import type { InstructionKind } from "../isa/instructions.js";

/** Adds `count` to what `counts` holds for `key`. */
export function addCount<K>(counts: Map<K, number>, key: K, count: number): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

/** How often each address and each kind of instruction ran, over all harts. */
export class Tally {
  readonly addresses = new Map<number, number>();
  readonly kinds = new Map<InstructionKind, number>();
  /** Each moves what a hart's translated code has counted here. */
  readonly collectors: (() => void)[] = [];

  add(pc: number, kind: InstructionKind, count: number): void {
    addCount(this.addresses, pc, count);
    addCount(this.kinds, kind, count);
  }

  /** Takes in what translated code has counted. Call it between runs. */
  collect(): void {
    for (const collect of this.collectors) collect();
  }

  clear(): void {
    this.collect();
    this.addresses.clear();
    this.kinds.clear();
  }
}
