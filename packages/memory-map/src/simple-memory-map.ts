import {
  addAddress,
  type Address,
  checkOptions,
  ConfigurationError,
  describeValue,
  formatAddress,
  isAddress,
  MemoryAccessError,
  toAddress,
} from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { BlockingMemoryIF, checkBlockSize, offsetInBlock } from "@tickback/memory-if";

/** The settings of a `SimpleMemoryMap`. */
export interface SimpleMemoryMapOptions {
  /** A power of two, no larger than the block size of any target. */
  readonly blockSize: number;
  /** What the map is. Its errors start with this. */
  readonly description?: string;
}

/** The addresses from `start` up to `end` lead to `target`, where they begin at `destStart`. */
export interface Mapping {
  /** The first address. */
  readonly start: Address;
  /** One past the last address. */
  readonly end: Address;
  /** Where the accesses go. */
  readonly target: BlockingMemoryIF;
  /** The target's address for `start`. */
  readonly destStart: Address;
}

/** Where an address leads. */
export interface MappedAddress {
  /** The interface that serves it. */
  readonly target: BlockingMemoryIF;
  /** The address as the target takes it. */
  readonly address: Address;
}

/** The target's address for one that `mapping` holds. */
export function destinationOf(mapping: Mapping, address: Address): Address {
  return addAddress(mapping.destStart, addAddress(address, -mapping.start));
}

function formatRange(start: Address, end: Address): string {
  return `[${formatAddress(start)}, ${formatAddress(end)})`;
}

function formatMapping(mapping: Mapping): string {
  const { start, end, target, destStart } = mapping;
  const destination = formatRange(destStart, destinationOf(mapping, end));
  return `${formatRange(start, end)} -> "${target.description}" ${destination}`;
}

/**
 * Decodes addresses, and makes no accesses itself. Mappings are whole blocks, never overlap and are
 * never removed, so an answer holds for its whole block for good. Several may lead to the same bytes.
 */
export class SimpleMemoryMap {
  /** Every mapping is made of whole blocks of this size. */
  readonly blockSize: number;
  /** What the map is. Its errors start with this. */
  readonly description: string;
  readonly #added: Mapping[] = [];
  readonly #sorted: Mapping[] = [];

  constructor(options: SimpleMemoryMapOptions) {
    checkOptions(options, ["blockSize", "description"], "SimpleMemoryMap");
    const { blockSize, description = "memory map" } = options;
    if (typeof description !== "string") {
      throw badOption(ConfigurationError, "SimpleMemoryMap", "description", description, "text");
    }
    this.description = description;
    this.blockSize = checkBlockSize(blockSize, description);
  }

  /** In the order in which they were added. */
  get mappings(): Mapping[] {
    return [...this.#added];
  }

  /** How many mappings there are. */
  get numMappings(): number {
    return this.#added.length;
  }

  /** Leads `start` up to `end` (exclusive) to `target`, whose windows must hold the whole range. */
  addMapping(start: Address, end: Address, target: BlockingMemoryIF, destStart: Address = 0): void {
    const where = this.description;
    const mapping = Object.freeze({
      start: toAddress(start, `${where}: a mapping's start`),
      end: toAddress(end, `${where}: a mapping's end`),
      target,
      destStart: toAddress(destStart, `${where}: a mapping's destStart`),
    });
    this.#check(mapping);
    const index = this.#firstEndingAfter(start);
    const next = this.#sorted.at(index);
    if (next && next.start < end) {
      throw new ConfigurationError(
        "OVERLAP",
        `${where}: ${formatMapping(mapping)} overlaps ${formatMapping(next)}`,
      );
    }
    this.#sorted.splice(index, 0, mapping);
    this.#added.push(mapping);
  }

  /** The mapping that holds `address`, found in logarithmic time. */
  findMapping(address: Address): Mapping | undefined {
    const mapping = this.#sorted.at(this.#firstEndingAfter(toAddress(address, this.description)));
    return mapping && mapping.start <= address ? mapping : undefined;
  }

  /** The target of the mapping that holds `address`. */
  findInterface(address: Address): BlockingMemoryIF | undefined {
    return this.findMapping(address)?.target;
  }

  /** The target that `address` leads to, and the address there. */
  mapAddress(address: Address): MappedAddress | undefined {
    const mapping = this.findMapping(address);
    return mapping && { target: mapping.target, address: destinationOf(mapping, address) };
  }

  /** Throws `UNMAPPED` or `SPANS_BLOCK` unless one mapping holds the whole range. */
  verifyHasMapping(address: Address, size: Address): void {
    const mapping = this.findMapping(address);
    if (!isAddress(size) || size < 1) {
      throw new MemoryAccessError(
        "BAD_SIZE",
        `${this.description}: ${describeValue(size)} is not a size; use a whole number from 1 up`,
      );
    }
    if (mapping && addAddress(address, size) <= mapping.end) return;
    const access = `${this.description}: ${size}-byte access at ${formatAddress(address)}`;
    if (!mapping) throw new MemoryAccessError("UNMAPPED", `${access} is in no mapping`);
    throw new MemoryAccessError(
      this.findMapping(mapping.end) ? "SPANS_BLOCK" : "UNMAPPED",
      `${access} runs past the end of ${formatMapping(mapping)}`,
    );
  }

  /** One line for each mapping, by ascending address. */
  dumpMappings(): string {
    return this.#sorted.map((mapping) => `${formatMapping(mapping)}\n`).join("");
  }

  /** The tree that a lookup descends. Below each mapping, `<` marks lower addresses and `>` higher. */
  dumpTree(): string {
    const dump = (low: number, high: number, indent: string, mark: string): string => {
      if (low >= high) return "";
      const middle = (low + high) >>> 1;
      return (
        `${indent}${mark}${formatMapping(this.#sorted[middle])}\n` +
        dump(low, middle, `${indent}  `, "< ") +
        dump(middle + 1, high, `${indent}  `, "> ")
      );
    };
    return dump(0, this.#sorted.length, "", "");
  }

  /** Its description, number of mappings and block size, for people to read. */
  toString(): string {
    const mappings = `${this.numMappings} mapping${this.numMappings === 1 ? "" : "s"}`;
    return `<SimpleMemoryMap "${this.description}" ${mappings}, ${this.blockSize}-byte blocks>`;
  }

  /** Sparta's name for `toString`. */
  stringize(): string {
    return this.toString();
  }

  #firstEndingAfter(address: Address): number {
    const sorted = this.#sorted;
    let low = 0;
    let high = sorted.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle].end <= address) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #check(mapping: Mapping): void {
    const { start, end, target, destStart } = mapping;
    const refuse = (code: ConfigurationError["code"], reason: string): never => {
      const subject = `${this.description}: the mapping ${formatRange(start, end)}`;
      throw new ConfigurationError(code, `${subject} ${reason}`);
    };
    if (!(target instanceof BlockingMemoryIF)) {
      refuse("BAD_OPTION", `needs a BlockingMemoryIF as its target, not ${describeValue(target)}`);
    }
    if (end <= start) refuse("BAD_OPTION", "is empty; its end must be above its start");
    for (const [name, value] of Object.entries({ start, end, destStart })) {
      if (offsetInBlock(value, this.blockSize) === 0) continue;
      refuse(
        "MISALIGNED",
        `has ${name} ${formatAddress(value)}, which is no multiple of the block size ${this.blockSize}`,
      );
    }
    if (target.blockSize < this.blockSize) {
      refuse(
        "BAD_OPTION",
        `leads to "${target.description}", whose ${target.blockSize}-byte blocks are smaller ` +
          `than the map's ${this.blockSize}`,
      );
    }
    if (!target.isInAccessWindows(destStart, addAddress(end, -start))) {
      const destination = formatRange(destStart, destinationOf(mapping, end));
      refuse("BAD_OPTION", `leads to ${destination}, which is not within ${target.toString()}`);
    }
  }
}
