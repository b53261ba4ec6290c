import { ArchData, type ArchDataOptions } from "./arch-data.js";
import { statePath, type TreeNode } from "./tree/tree-node.js";
import { type Address, formatAddress, isAddress } from "./values/address.js";
import { badOption, checkOptions, isLineSize } from "./values/arguments.js";

/** The settings of a `MemoryObject`. */
export interface MemoryObjectOptions extends Pick<ArchDataOptions, "fill" | "fillSize"> {
  /** A power of two up to 2^31. No access crosses a block, and a block is a line. */
  readonly blockSize: number;
  /** A multiple of `blockSize`, up to 2^64. */
  readonly size: Address;
}

/** Checks everything before the memory joins the tree, so that a refused one leaves no trace. */
function lineOptions(path: string, options: MemoryObjectOptions): ArchDataOptions {
  checkOptions(options, ["blockSize", "size", "fill", "fillSize"], path);
  const { blockSize, size, fill, fillSize } = options;
  if (!isLineSize(blockSize)) {
    throw badOption(path, "blockSize", blockSize, "a power of two up to 2^31");
  }
  if (!isAddress(size) || size <= 0 || BigInt(size) % BigInt(blockSize) !== 0n) {
    const rule = `a multiple of the ${blockSize}-byte block up to 2^64, and a bigint from 2^53 up`;
    throw badOption(path, "size", size, rule);
  }
  return { lineSize: blockSize, fill, fillSize };
}

/** A sparse memory that starts at address 0. Only the blocks that were written take up space. */
export class MemoryObject extends ArchData {
  constructor(owner: TreeNode | null, name: string, options: MemoryObjectOptions) {
    super(owner, name, lineOptions(statePath(owner, name), options));
    this.layoutRange(options.size);
  }

  /** Bytes in a block, which is a line. No access crosses one. */
  get blockSize(): number {
    return this.lineSize;
  }

  /** How many blocks it has, allocated or not. */
  get numBlocks(): Address {
    return this.live.arena.geometry.numLines;
  }

  override toString(): string {
    const size = `${formatAddress(this.size)} bytes in ${this.blockSize}-byte blocks`;
    return `<MemoryObject ${this.path}, ${size}, ${this.numAllocatedLines} allocated>`;
  }
}
