import {
  addAddress,
  type Address,
  checkOptions,
  ConfigurationError,
  formatAddress,
  isAddress,
  MemoryAccessError,
  type Shortcut,
} from "@tickback/archdata";
import {
  type AccessKind,
  type AccessWindow,
  BlockingMemoryIF,
  type DMIBlockingMemoryIF,
  type MemoryIFOptions,
  offsetInBlock,
  reachableInterfaces,
  type TranslationIF,
} from "@tickback/memory-if";
import { Route } from "./route.js";
import {
  destinationOf,
  type MappedAddress,
  type Mapping,
  SimpleMemoryMap,
  type SimpleMemoryMapOptions,
} from "./simple-memory-map.js";

/** The settings of a `SimpleMemoryMapIF`. */
export interface SimpleMemoryMapIFOptions extends SimpleMemoryMapOptions {
  /** Its one window runs from 0 to this, which is 2^64 unless given. */
  readonly size?: Address;
  /** A hint for tools. */
  readonly translationIF?: TranslationIF;
}

/** One for each value of the top ten bits of a hash. */
const NUM_SLOTS = 1024;
/** As many as a memory keeps lines at hand. */
const NUM_BLOCKS = 4096;
const BLOCK_MASK = NUM_BLOCKS - 1;

/** 2^32 over the golden ratio spreads devices that lie a power of two apart over the slots. */
const GOLDEN = 0x9e3779b1 | 0;

/** Unlike an array made at its length, this has no holes for each look-up to check for. */
function emptyTable<T>(length: number): (T | undefined)[] {
  const table: (T | undefined)[] = [];
  while (table.length < length) table.push(undefined);
  return table;
}

function isExact(address: Address): address is number {
  return Number.isSafeInteger(address) && address >= 0;
}

function optionsFor(options: SimpleMemoryMapIFOptions): MemoryIFOptions {
  checkOptions(options, ["blockSize", "description", "size", "translationIF"], "SimpleMemoryMapIF");
  const { description = "bus", size = 1n << 64n } = options;
  return { ...options, description, size };
}

/** A bus: it passes each access on to the target that its address is mapped to. */
export class SimpleMemoryMapIF extends BlockingMemoryIF {
  readonly #map: SimpleMemoryMap;
  /** The route last made for each mapping. */
  readonly #routes = new Map<Mapping, Route>();
  /** The route last taken, by a hash of the address. Mappings never change, so none goes stale. */
  readonly #slots = emptyTable<Route>(NUM_SLOTS);
  /** Both ends of every mapping have this many low zero bits, which the hash leaves out. */
  #grainBits = 31;
  /** By block: the plain memory last reached there, and a shortcut into that same memory. */
  readonly #directRoutes = emptyTable<Route>(NUM_BLOCKS);
  readonly #shortcuts = emptyTable<Shortcut>(NUM_BLOCKS);
  readonly #blockShift = 31 - Math.clz32(this.blockSize);
  readonly #monitor = this.monitor;
  /** A subclass may have changed what an access does, so its typed accessors take no short cut. */
  readonly #isSubclass: boolean;

  constructor(options: SimpleMemoryMapIFOptions) {
    super(optionsFor(options));
    this.#map = new SimpleMemoryMap({ blockSize: this.blockSize, description: this.description });
    this.#isSubclass = new.target !== SimpleMemoryMapIF;
  }

  /** In the order in which they were added. */
  get mappings(): Mapping[] {
    return this.#map.mappings;
  }

  /** How many mappings there are. */
  get numMappings(): number {
    return this.#map.numMappings;
  }

  override get targets(): readonly BlockingMemoryIF[] {
    return [...new Set(this.mappings.map((mapping) => mapping.target))];
  }

  /** As `SimpleMemoryMap.addMapping`. It also refuses a target that leads back to this bus. */
  addMapping(start: Address, end: Address, target: BlockingMemoryIF, destStart: Address = 0): void {
    if (target instanceof BlockingMemoryIF && reachableInterfaces(target).has(this)) {
      throw new ConfigurationError(
        "BAD_OPTION",
        `${this.description}: "${target.description}" leads back here; maps must not form a cycle`,
      );
    }
    if (isAddress(end) && end > this.highEnd) {
      throw new ConfigurationError(
        "BAD_OPTION",
        `${this.description}: a mapping ends at ${formatAddress(end)}, ` +
          `past the size ${formatAddress(this.highEnd)}`,
      );
    }
    this.#map.addMapping(start, end, target, destStart);
    for (const edge of [start, end]) {
      while (offsetInBlock(edge, 2 ** this.#grainBits) !== 0) this.#grainBits--;
    }
  }

  /** See `SimpleMemoryMap.findMapping`. */
  findMapping(address: Address): Mapping | undefined {
    return this.#map.findMapping(address);
  }

  /** See `SimpleMemoryMap.findInterface`. */
  findInterface(address: Address): BlockingMemoryIF | undefined {
    return this.#map.findInterface(address);
  }

  /** See `SimpleMemoryMap.mapAddress`. */
  mapAddress(address: Address): MappedAddress | undefined {
    return this.#map.mapAddress(address);
  }

  /** The mapping that holds `address`, cut down to what its target maps there in turn. */
  override findMappedRange(address: Address): AccessWindow | undefined {
    const mapping = this.#map.findMapping(address);
    const inner = mapping?.target.findMappedRange(destinationOf(mapping, address));
    if (!mapping || !inner) return undefined;
    const shift = BigInt(mapping.start) - BigInt(mapping.destStart);
    const [start, end] = [addAddress(inner.start, shift), addAddress(inner.end, shift)];
    return {
      start: start > mapping.start ? start : mapping.start,
      end: end < mapping.end ? end : mapping.end,
    };
  }

  /** See `SimpleMemoryMap.verifyHasMapping`. */
  verifyHasMapping(address: Address, size: Address): void {
    this.#map.verifyHasMapping(address, size);
  }

  /** See `SimpleMemoryMap.dumpMappings`. */
  dumpMappings(): string {
    return this.#map.dumpMappings();
  }

  /** See `SimpleMemoryMap.dumpTree`. */
  dumpTree(): string {
    return this.#map.dumpTree();
  }

  // An aligned word of plain memory below 2^32 is served here, in few enough steps that a caller can
  // inline them all. The route and the shortcut are fetched side by side, since what costs is loads
  // that wait for loads. Other words go on as 32-bit integers, so that nothing is boxed.

  override readUint8(address: Address): number {
    if (typeof address !== "number" || address >>> 0 !== address) return this.#readWide(address, 1);
    const block = (address >>> this.#blockShift) & BLOCK_MASK;
    const route = this.#directRoutes[block];
    if (route === undefined || !route.isDirect(address, this.#monitor))
      return this.#accessWord(0, address | 0, 1);
    const at = (address + route.directShift) | 0;
    const value = this.#shortcuts[block]!.readUint8(at);
    route.monitor.reads++;
    this.#monitor.reads++;
    return value;
  }

  override writeUint8(address: Address, value: number): void {
    if (typeof address !== "number" || address >>> 0 !== address || !Number.isSafeInteger(value))
      return this.#writeWide(address, 1, value);
    const block = (address >>> this.#blockShift) & BLOCK_MASK;
    const route = this.#directRoutes[block];
    if (route === undefined || !route.isDirect(address, this.#monitor))
      return void this.#accessWord(0, address | 0, 1, value | 0);
    const at = (address + route.directShift) | 0;
    this.#shortcuts[block]!.writeUint8(at, value);
    route.monitor.writes++;
    this.#monitor.writes++;
  }

  override readUint16(address: Address): number {
    if (typeof address !== "number" || address >>> 0 !== address) return this.#readWide(address, 2);
    const block = (address >>> this.#blockShift) & BLOCK_MASK;
    const route = this.#directRoutes[block];
    if ((address & 1) !== 0 || route === undefined || !route.isDirect(address, this.#monitor))
      return this.#accessWord(0, address | 0, 2);
    const at = (address + route.directShift) | 0;
    const value = this.#shortcuts[block]!.readUint16(at);
    route.monitor.reads++;
    this.#monitor.reads++;
    return value;
  }

  override writeUint16(address: Address, value: number): void {
    if (typeof address !== "number" || address >>> 0 !== address || !Number.isSafeInteger(value))
      return this.#writeWide(address, 2, value);
    const block = (address >>> this.#blockShift) & BLOCK_MASK;
    const route = this.#directRoutes[block];
    if ((address & 1) !== 0 || route === undefined || !route.isDirect(address, this.#monitor))
      return void this.#accessWord(0, address | 0, 2, value | 0);
    const at = (address + route.directShift) | 0;
    this.#shortcuts[block]!.writeUint16(at, value);
    route.monitor.writes++;
    this.#monitor.writes++;
  }

  override readUint32(address: Address): number {
    if (typeof address !== "number" || address >>> 0 !== address)
      return this.#readWide(address, 4) >>> 0;
    const block = (address >>> this.#blockShift) & BLOCK_MASK;
    const route = this.#directRoutes[block];
    if ((address & 3) !== 0 || route === undefined || !route.isDirect(address, this.#monitor))
      return this.#accessWord(0, address | 0, 4) >>> 0;
    const at = (address + route.directShift) | 0;
    const value = this.#shortcuts[block]!.readUint32(at);
    route.monitor.reads++;
    this.#monitor.reads++;
    return value;
  }

  override writeUint32(address: Address, value: number): void {
    if (typeof address !== "number" || address >>> 0 !== address || !Number.isSafeInteger(value))
      return this.#writeWide(address, 4, value);
    const block = (address >>> this.#blockShift) & BLOCK_MASK;
    const route = this.#directRoutes[block];
    if ((address & 3) !== 0 || route === undefined || !route.isDirect(address, this.#monitor))
      return void this.#accessWord(0, address | 0, 4, value | 0);
    const at = (address + route.directShift) | 0;
    this.#shortcuts[block]!.writeUint32(at, value);
    route.monitor.writes++;
    this.#monitor.writes++;
  }

  protected override readBlock(address: Address, into: Uint8Array, supplement: unknown): boolean {
    const mapping = this.#map.findMapping(address);
    return mapping?.target.tryRead(destinationOf(mapping, address), into, supplement) ?? false;
  }

  protected override writeBlock(address: Address, bytes: Uint8Array, supplement: unknown): boolean {
    const mapping = this.#map.findMapping(address);
    return mapping?.target.tryWrite(destinationOf(mapping, address), bytes, supplement) ?? false;
  }

  protected override peekBlock(address: Address, into: Uint8Array): boolean {
    const mapped = this.#map.mapAddress(address);
    return mapped?.target.tryPeek(mapped.address, into) ?? false;
  }

  protected override canPokeBlock(address: Address, size: number): boolean {
    const mapped = this.#map.mapAddress(address);
    return mapped?.target.canPoke(mapped.address, size) ?? false;
  }

  protected override pokeBlock(address: Address, bytes: Uint8Array): boolean {
    const mapped = this.#map.mapAddress(address);
    return mapped?.target.tryPoke(mapped.address, bytes) ?? false;
  }

  protected override createDMI(address: Address, size: number): DMIBlockingMemoryIF | undefined {
    const mapped = this.#map.mapAddress(address);
    const source = mapped?.target.getDMI(mapped.address, size);
    if (!mapped || !source?.isValid || !source.isInAccessWindows(mapped.address, size)) {
      return undefined;
    }
    // A larger block of the target may hold bytes that this bus maps elsewhere, or not at all.
    const length = Math.min(source.blockSize, this.blockSize);
    const back = -offsetInBlock(address, length);
    return source.createAlias(addAddress(mapped.address, back), length, addAddress(address, back));
  }

  protected override explainRefusal(
    verb: AccessKind,
    address: Address,
    size: number,
  ): MemoryAccessError {
    const hole = this.#findHole(address, size);
    if (hole === undefined) return super.explainRefusal(verb, address, size);
    const access = `${this.description}: ${size}-byte ${verb} at ${formatAddress(address)}`;
    return new MemoryAccessError(
      "UNMAPPED",
      `${access} finds nothing mapped at ${formatAddress(hole)}`,
    );
  }

  /** The first address of a range that leads nowhere, here or in a map further down. */
  #findHole(address: Address, size: number): Address | undefined {
    for (let done = 0; done < size;) {
      const at = addAddress(address, done);
      const mapping = this.#map.findMapping(at);
      if (!mapping) return at;
      const length = Math.min(size - done, Number(addAddress(mapping.end, -at)));
      if (#map in mapping.target) {
        const inner = destinationOf(mapping, at);
        const hole = mapping.target.#findHole(inner, length);
        if (hole !== undefined) return addAddress(at, addAddress(hole, -inner));
      }
      done += length;
    }
    return undefined;
  }

  #readWide(address: Address, size: 1 | 2 | 4): number {
    if (!isExact(address)) return super.readWord(address, size);
    return this.#accessWord((address * 2 ** -32) | 0, address | 0, size);
  }

  #writeWide(address: Address, size: 1 | 2 | 4, value: number): void {
    if (isExact(address) && Number.isSafeInteger(value))
      this.#accessWord((address * 2 ** -32) | 0, address | 0, size, value | 0);
    else if (size === 4) super.writeUint32(address, value);
    else if (size === 2) super.writeUint16(address, value);
    else super.writeUint8(address, value);
  }

  /**
   * Writes `value`, or reads if there is none. All that goes in or out is a signed 32-bit integer,
   * which V8 passes without allocating. It is one function on purpose: too long to be inlined into
   * the accessors, it has a whole inlining budget to spend on the memory's own.
   */
  #accessWord(high: number, low: number, size: 1 | 2 | 4, value?: number): number {
    const { monitor, blockSize } = this;
    const slot = Math.imul((low >> this.#grainBits) ^ (high << 20), GOLDEN) >>> 22;
    let route = this.#slots[slot];
    if (route === undefined || !route.holds(high, low)) route = this.#fillSlot(slot, high, low);
    if (route === undefined || monitor.isObserved || (low & (blockSize - 1)) + size > blockSize) {
      const address = high * 2 ** 32 + (low >>> 0);
      if (value === undefined) return super.readWord(address, size) | 0;
      super.writeWord(address, size, value);
      return 0;
    }
    const { memory, target } = route;
    const at = route.destStart + ((low - route.low) | 0);
    const isDirect = memory !== undefined && !route.monitor.isObserved;
    if (isDirect && route.directLength > 0 && blockSize >= 4) {
      const block = (low >>> this.#blockShift) & BLOCK_MASK;
      this.#shortcuts[block] = memory.getShortcut(at);
      this.#directRoutes[block] = route;
    }
    if (value === undefined) {
      let word: number;
      if (size === 4) word = isDirect ? memory.readUint32(at) | 0 : target.readUint32(at) | 0;
      else if (size === 2) word = isDirect ? memory.readUint16(at) : target.readUint16(at);
      else word = isDirect ? memory.readUint8(at) : target.readUint8(at);
      if (isDirect) route.monitor.reads++;
      monitor.reads++;
      return word;
    }
    if (isDirect) {
      if (size === 4) memory.writeUint32(at, value);
      else if (size === 2) memory.writeUint16(at, value);
      else memory.writeUint8(at, value);
      route.monitor.writes++;
    } else if (size === 4) target.writeUint32(at, value);
    else if (size === 2) target.writeUint16(at, value);
    else target.writeUint8(at, value);
    monitor.writes++;
    return 0;
  }

  #fillSlot(slot: number, high: number, low: number): Route | undefined {
    const address = high * 2 ** 32 + (low >>> 0);
    const mapping = !this.#isSubclass && this.#map.findMapping(address);
    if (!mapping) return undefined;
    let route = this.#routes.get(mapping);
    if (!route?.holds(high, low)) this.#routes.set(mapping, (route = new Route(mapping, address)));
    return route.holds(high, low) ? (this.#slots[slot] = route) : undefined;
  }
}
