import { MemoryObject, type TreeNode } from "@tickback/archdata";
import { type BlockingMemoryIF, defineDevice } from "@tickback/memory-if";
import type { Xlen } from "../isa/architecture.js";
import { PAGE_SIZE, RAM_BASE } from "../isa/layout.js";
import type { BootRegisters } from "../processor/board.js";
import type { BootPlan } from "../program/boot-plan.js";
import { splitAtPages, writeSparsely } from "../program/program.js";

export const ROM_BASE = 0x1000;
// Offsets in the first page, as in QEMU's ROM.
const [ENTRY, TREE, FIRMWARE_INFO] = [0x18, 0x20, 0x28];
/** OpenSBI's `fw_dynamic_info` starts with "OSBI" and the version of its layout. */
const [INFO_MAGIC, INFO_VERSION] = [0x4942_534f, 2];
const SUPERVISOR_MODE = 1;
/** A segment starts with its address, its size in memory and the number of bytes that follow. */
const HEADER_SIZE = 12;
/** Room for any segments that fit in RAM. Only the pages in use cost anything. */
const CAPACITY = 2 ** 36;

function nextHeader(at: number, length: number): number {
  return at + HEADER_SIZE + Math.ceil(length / 4) * 4;
}

/**
 * All that the machine was booted with, so that a reset needs no file. The guest sees the first
 * page. The segments of RAM follow it, up to one whose address is 0.
 */
export class BootRom {
  readonly device: BlockingMemoryIF;
  readonly #memory: MemoryObject;

  constructor(owner: TreeNode) {
    const memory = new MemoryObject(owner, "boot", {
      blockSize: PAGE_SIZE,
      size: CAPACITY,
      fill: 0,
    });
    this.#memory = memory;
    const read = (offset: number, into: Uint8Array): void => memory.read(offset, into);
    this.device = defineDevice({
      description: "boot ROM",
      size: PAGE_SIZE,
      blockSize: PAGE_SIZE,
      states: [memory],
      read,
      peek: read,
      write: () => false,
    });
  }

  get registers(): BootRegisters {
    const memory = this.#memory;
    return {
      pc: memory.readUint32(ENTRY),
      a1: memory.readUint32(TREE),
      a2: ROM_BASE + FIRMWARE_INFO,
    };
  }

  record({ entry, tree, program, segments }: BootPlan, xlen: Xlen): void {
    const memory = this.#memory;
    memory.writeUint32(ENTRY, entry);
    memory.writeUint32(TREE, tree);
    [INFO_MAGIC, INFO_VERSION, program.entry, SUPERVISOR_MODE].forEach((value, i) =>
      memory.writeUint32(FIRMWARE_INFO + (i * xlen) / 8, value),
    );
    let at = PAGE_SIZE;
    for (const { address, size, bytes } of segments) {
      [address, size, bytes.length].forEach((value, i) => memory.writeUint32(at + 4 * i, value));
      writeSparsely(memory, at + HEADER_SIZE, bytes);
      at = nextHeader(at, bytes.length);
    }
  }

  /** Puts the segments into `ram` again, and leaves the rest of it alone. */
  reload(ram: MemoryObject): void {
    const memory = this.#memory;
    const buffer = new Uint8Array(PAGE_SIZE);
    const segments: { offset: number; size: number; length: number; from: number }[] = [];
    for (let at = PAGE_SIZE; memory.readUint32(at) !== 0;) {
      const [address, size, length] = [0, 4, 8].map((field) => memory.readUint32(at + field));
      segments.push({ offset: address - RAM_BASE, size, length, from: at + HEADER_SIZE });
      at = nextHeader(at, length);
    }
    // One segment may lie in the zeros of another, so all are cleared first.
    for (const { offset, size } of segments) {
      for (const [start, end] of splitAtPages(offset, size)) {
        const piece = buffer.subarray(0, end - start);
        ram.read(offset + start, piece);
        if (piece.some((byte) => byte !== 0)) ram.write(offset + start, piece.fill(0));
      }
    }
    for (const { offset, length, from } of segments) {
      for (const [start, end] of splitAtPages(from, length)) {
        const piece = buffer.subarray(0, end - start);
        memory.read(from + start, piece);
        writeSparsely(ram, offset + start, piece);
      }
    }
  }
}
