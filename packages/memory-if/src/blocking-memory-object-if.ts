import {
  addAddress,
  type Address,
  checkOptions,
  ConfigurationError,
  MemoryObject,
} from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { offsetInBlock } from "./block.js";
import { BlockingMemoryIF, DMIBlockingMemoryIF } from "./blocking-memory-if.js";
import type { MemoryIFOptions } from "./debug-memory-if.js";
import type { TranslationIF } from "./translation-if.js";

/** The settings of a `BlockingMemoryObjectIF`. */
export interface BlockingMemoryObjectIFOptions {
  /** The memory's path unless given. */
  readonly description?: string;
  /** A hint for tools. */
  readonly translationIF?: TranslationIF;
}

function optionsFor(memory: MemoryObject, options: BlockingMemoryObjectIFOptions): MemoryIFOptions {
  if (!(memory instanceof MemoryObject)) {
    throw badOption(
      ConfigurationError,
      "BlockingMemoryObjectIF",
      "its memory",
      memory,
      "a MemoryObject",
    );
  }
  checkOptions(options, ["description", "translationIF"], memory.path);
  const { description = memory.path, translationIF } = options;
  const { blockSize, size } = memory;
  return { description, translationIF, blockSize, size, states: [memory] };
}

/** The blocking interface of a `MemoryObject`. It offers a DMI for every block. */
export class BlockingMemoryObjectIF extends BlockingMemoryIF {
  /** What holds the bytes. */
  readonly memory: MemoryObject;
  /** A subclass may have changed what an access does, so its typed accessors take no short cut. */
  readonly #isSubclass: boolean;

  constructor(memory: MemoryObject, options: BlockingMemoryObjectIFOptions = {}) {
    super(optionsFor(memory, options));
    this.memory = memory;
    this.#isSubclass = new.target !== BlockingMemoryObjectIF;
  }

  // Each width has its own methods, so that each call of the memory has one callee and is inlined.
  // `>>> 0` tells the compiler that the slow way gives 32 bits too, so that it boxes neither.

  override readUint8(address: Address): number {
    const monitor = this.monitor;
    if (monitor.isObserved || this.#isSubclass) return super.readUint8(address);
    const value = this.memory.readUint8(address);
    monitor.reads++;
    return value;
  }

  override writeUint8(address: Address, value: number): void {
    const monitor = this.monitor;
    if (monitor.isObserved || this.#isSubclass) return super.writeUint8(address, value);
    this.memory.writeUint8(address, value);
    monitor.writes++;
  }

  override readUint16(address: Address): number {
    const monitor = this.monitor;
    if (monitor.isObserved || this.#isSubclass) return super.readUint16(address);
    const value = this.memory.readUint16(address);
    monitor.reads++;
    return value;
  }

  override writeUint16(address: Address, value: number): void {
    const monitor = this.monitor;
    if (monitor.isObserved || this.#isSubclass) return super.writeUint16(address, value);
    this.memory.writeUint16(address, value);
    monitor.writes++;
  }

  override readUint32(address: Address): number {
    const monitor = this.monitor;
    if (monitor.isObserved || this.#isSubclass) return super.readUint32(address) >>> 0;
    const value = this.memory.readUint32(address);
    monitor.reads++;
    return value;
  }

  override writeUint32(address: Address, value: number): void {
    const monitor = this.monitor;
    if (monitor.isObserved || this.#isSubclass) return super.writeUint32(address, value);
    this.memory.writeUint32(address, value);
    monitor.writes++;
  }

  protected override readBlock(address: Address, into: Uint8Array, _supplement: unknown): boolean {
    return this.memory.tryRead(address, into);
  }

  protected override writeBlock(
    address: Address,
    bytes: Uint8Array,
    _supplement: unknown,
  ): boolean {
    return this.memory.tryWrite(address, bytes);
  }

  protected override peekBlock(address: Address, into: Uint8Array): boolean {
    return this.memory.tryRead(address, into);
  }

  protected override pokeBlock(address: Address, bytes: Uint8Array): boolean {
    return this.memory.tryWrite(address, bytes);
  }

  protected override createDMI(address: Address, _size: number): DMIBlockingMemoryIF | undefined {
    const start = addAddress(address, -offsetInBlock(address, this.blockSize));
    return DMIBlockingMemoryIF.overBlock(this.memory, start);
  }
}
