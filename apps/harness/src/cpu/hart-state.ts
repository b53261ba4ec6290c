import { type ArchData, Segment, type TreeNode } from "@tickback/archdata";
import { type RegisterDefinition, RegisterSet } from "@tickback/registers";
import type { Architecture } from "../isa/architecture.js";
import { createRegisters } from "../isa/registers.js";
import { listStoredCsrs } from "./csr-table.js";
import { CYCLE, F0, INSTRET, PC, PRIVILEGE, REPEATS, RESERVATION, WAITING } from "./slots.js";

/** A stored register: the first `size` bytes of a slot. */
export interface StoredSlot {
  readonly name: string;
  readonly slot: number;
  readonly size: number;
  readonly fields?: RegisterDefinition["fields"];
}

/** What `top.hart<n>.csrs` holds, in order. docs/formats/run.md fixes both layouts. */
export function listCsrState(architecture: Architecture): StoredSlot[] {
  const size = architecture.isFull ? 8 : 4;
  const csrs = listStoredCsrs(architecture)
    .filter(({ isView, writeMask }) => !isView && writeMask !== 0n)
    .map(({ name, slot, fields }): StoredSlot => ({ name, slot, size, fields }));
  const firstPmp = csrs.findIndex(({ name }) => name === "pmpcfg0");
  return [
    { name: "privilege", slot: PRIVILEGE, size },
    ...csrs.slice(0, firstPmp),
    { name: "mcycleOffset", slot: CYCLE, size: 8 },
    { name: "minstretOffset", slot: INSTRET, size: 8 },
    ...csrs.slice(firstPmp),
    ...(architecture.isFull ? [{ name: "repeats", slot: REPEATS, size }] : []),
  ];
}

/** Part of a line of the tree, and for each of its words the word of the hart's slots that it holds. */
interface Copy {
  readonly data: Pick<ArchData, "read" | "write">;
  readonly offset: number;
  readonly sources: Int32Array;
  readonly words: Int32Array;
  readonly bytes: Uint8Array;
}

function wordsOf(slots: readonly Pick<StoredSlot, "slot" | "size">[]): number[] {
  return slots.flatMap(({ slot, size }) => (size === 8 ? [2 * slot, 2 * slot + 1] : 2 * slot));
}

/** A hart's slots as they are in the tree between runs. */
export class HartState {
  readonly #words: Int32Array;
  readonly #copies: Copy[] = [];

  constructor(node: TreeNode, architecture: Architecture, words: Int32Array) {
    this.#words = words;
    const registers = createRegisters(node, "registers");
    const add = (name: string, first: number, count: number, size: number): void => {
      const slots = Array.from({ length: count }, (_, i) => ({ slot: first + i, size }));
      this.#add(new Segment(registers, name, { size: count * size }), 0, wordsOf(slots));
    };
    const size = architecture.xlen / 8;
    add("x", 0, 32, size);
    add("pc", PC, 1, size);
    add("reservation", RESERVATION, 1, 4);
    add("waiting", WAITING, 1, 4);
    if (architecture.isFull) add("f", F0, 32, 8);

    const csrs = listCsrState(architecture);
    if (!architecture.isFull) {
      this.#add(
        new Segment(createRegisters(node, "csrs"), "words", { size: 256 }),
        0,
        wordsOf(csrs),
      );
      return;
    }
    const table = Object.fromEntries(
      csrs.map(({ name, size, fields }) => [name, { size, fields }]),
    );
    const data = new RegisterSet(node, "csrs", table).state as ArchData;
    const all = wordsOf(csrs);
    for (let at = 0; at < all.length; at += data.lineSize / 4) {
      this.#add(data, 4 * at, all.slice(at, at + data.lineSize / 4));
    }
  }

  /** Fills the slots from the tree. */
  read(): void {
    const slots = this.#words;
    for (const { data, offset, sources, words, bytes } of this.#copies) {
      data.read(offset, bytes);
      for (let i = 0; i < sources.length; i++) slots[sources[i]] = words[i];
    }
  }

  /** Writes what has changed since `read`, so that a checkpoint shares the rest. */
  write(): void {
    const slots = this.#words;
    for (const { data, offset, sources, words, bytes } of this.#copies) {
      let changes = 0;
      for (let i = 0; i < sources.length; i++) {
        changes |= words[i] ^ slots[sources[i]];
        words[i] = slots[sources[i]];
      }
      if (changes) data.write(offset, bytes);
    }
  }

  #add(data: Copy["data"], offset: number, sources: readonly number[]): void {
    const words = new Int32Array(sources.length);
    const bytes = new Uint8Array(words.buffer);
    this.#copies.push({ data, offset, sources: Int32Array.from(sources), words, bytes });
  }
}
