import {
  addAddress,
  type Address,
  checkBytes,
  ConfigurationError,
  formatAddress,
  isBytes,
  MemoryAccessError,
  type MemoryObject,
  type PinnedLine,
  toAddress,
} from "@tickback/archdata";
import {
  type AccessMonitor,
  Monitor,
  type ReadAccess,
  type WriteAccess,
} from "./access-monitor.js";
import { checkBlockSize, offsetInBlock } from "./block.js";
import { DebugMemoryIF } from "./debug-memory-if.js";
import { type Backing, BufferBacking, Placement } from "./dmi-backing.js";

/**
 * Memory as a simulated unit sees it: reads and writes that finish at once, lie within one block
 * and may have side effects. A subclass supplies `readBlock` and `writeBlock`, and may supply
 * `peekBlock`, `pokeBlock` and `createDMI`.
 *
 * Counters and observers see the reads and writes that succeed, and no peek, poke or DMI access.
 */
export abstract class BlockingMemoryIF extends DebugMemoryIF {
  readonly #monitor = new Monitor();
  /** For the fast paths of subclasses and buses. */
  readonly monitor: AccessMonitor = this.#monitor;
  /** Not a property: stored objects that reach an interface must find the ones that they saved. */
  #allowsEmptyAccess = false;
  /** The DMIs given out, by the start of their block. */
  #dmis: Map<Address, DMIBlockingMemoryIF[]> | undefined;

  /**
   * Set it to let a read or write of no bytes succeed at any address in a window. Such an access
   * reaches no device, counter or observer. Otherwise it is refused with `BAD_SIZE`.
   */
  get allowsEmptyAccess(): boolean {
    return this.#allowsEmptyAccess;
  }

  /** It applies from the next access on. A load does not change it. */
  set allowsEmptyAccess(allows: boolean) {
    this.#allowsEmptyAccess = allows;
  }

  /** Reads so far. Counters are not state, so a load leaves them alone. */
  get numReads(): number {
    return this.#monitor.reads;
  }

  /** Writes so far. */
  get numWrites(): number {
    return this.#monitor.writes;
  }

  /** Sets `numReads` and `numWrites` to 0. */
  resetCounters(): void {
    this.#monitor.reads = 0;
    this.#monitor.writes = 0;
  }

  /** Calls `observer` after each read. Gives a function that ends the calls. */
  addReadObserver(observer: (access: ReadAccess) => void): () => void {
    return this.#monitor.observe(this.#monitor.readObservers, observer, this.description);
  }

  /** Calls `observer` after each write. Gives a function that ends the calls. */
  addWriteObserver(observer: (access: WriteAccess) => void): () => void {
    return this.#monitor.observe(this.#monitor.writeObservers, observer, this.description);
  }

  /** Fills `into` or gives false. `supplement` is any value; it reaches devices and observers. */
  tryRead(address: Address, into: Uint8Array, supplement?: unknown): boolean {
    if (!this.isLegalBlockAccess(address, into)) return this.isAllowedEmpty(address, into);
    const start = toAddress(address, this.description);
    if (!this.readBlock(start, into, supplement)) return false;
    const monitor = this.#monitor;
    monitor.reads++;
    if (!monitor.readObservers.isEmpty) {
      monitor.readObservers.notify({ address: start, bytes: new Uint8Array(into), supplement });
    }
    return true;
  }

  /** Fills `into` or throws a `MemoryAccessError`. */
  override read(address: Address, into: Uint8Array, supplement?: unknown): void {
    if (!this.tryRead(address, into, supplement)) this.throwAccessError("read", address, into);
  }

  /** Stores `bytes` or gives false. `supplement` is any value; it reaches devices and observers. */
  tryWrite(address: Address, bytes: Uint8Array, supplement?: unknown): boolean {
    if (!this.isLegalBlockAccess(address, bytes)) return this.isAllowedEmpty(address, bytes);
    const start = toAddress(address, this.description);
    const monitor = this.#monitor;
    const access = monitor.writeObservers.isEmpty
      ? undefined
      : this.#describeWrite(start, bytes, supplement);
    if (!this.writeBlock(start, bytes, supplement)) return false;
    monitor.writes++;
    if (access) monitor.writeObservers.notify(access);
    return true;
  }

  /** Stores `bytes` or throws a `MemoryAccessError`. */
  override write(address: Address, bytes: Uint8Array, supplement?: unknown): void {
    if (!this.tryWrite(address, bytes, supplement)) this.throwAccessError("write", address, bytes);
  }

  /**
   * Direct access to the block that holds a range: the same DMI each time, while that is valid.
   * It is undefined if the range is not within one block of a window, or none is offered there.
   */
  getDMI(address: Address, size: number): DMIBlockingMemoryIF | undefined {
    this.checkRange(address, size);
    if (size < 1) {
      throw new MemoryAccessError("BAD_SIZE", `${this.description}: a DMI of 0 bytes is empty`);
    }
    if (!this.isInAccessWindows(address, size) || this.doesAccessSpan(address, size)) {
      return undefined;
    }
    const start = toAddress(address, this.description);
    const block = addAddress(start, -offsetInBlock(start, this.blockSize));
    const given = this.#dmis?.get(block) ?? [];
    const known = given.find((dmi) => dmi.isValid && dmi.isInAccessWindows(start, size));
    if (known) return known;
    const fresh = this.createDMI(start, Number(size));
    if (!fresh) return undefined;
    const others = given.filter((dmi) => dmi.isValid && dmi !== fresh);
    (this.#dmis ??= new Map()).set(block, [...others, fresh]);
    return fresh;
  }

  /** Invalidates every DMI that this interface gave, and those that maps made from them. */
  invalidateAllDMI(): void {
    const dmis = this.#dmis;
    this.#dmis = undefined;
    for (const given of dmis?.values() ?? []) for (const dmi of given) dmi.clearValid();
  }

  /** Reads at least one byte, within one block of a window. False refuses. */
  protected abstract readBlock(address: Address, into: Uint8Array, supplement: unknown): boolean;

  /** Writes at least one byte, within one block of a window. False refuses, and stores nothing. */
  protected abstract writeBlock(address: Address, bytes: Uint8Array, supplement: unknown): boolean;

  /** Refuses unless overridden, because a read may have side effects. */
  protected override peekBlock(_address: Address, _into: Uint8Array): boolean {
    return false;
  }

  /** Calls `writeBlock`. Override it if writes have side effects. */
  protected override pokeBlock(address: Address, bytes: Uint8Array): boolean {
    return this.writeBlock(address, bytes, undefined);
  }

  /** Override it to offer a DMI that covers the range. `getDMI` remembers and invalidates it. */
  protected createDMI(_address: Address, _size: number): DMIBlockingMemoryIF | undefined {
    return undefined;
  }

  /** @internal Whether a read or write is well formed and within one block of a window. */
  protected isLegalBlockAccess(address: Address, bytes: Uint8Array): boolean {
    return (
      isBytes(bytes) &&
      bytes.length > 0 &&
      this.isInAccessWindows(address, bytes.length) &&
      !this.doesAccessSpan(address, bytes.length)
    );
  }

  /** @internal */
  protected override takesEmptyAccess(): boolean {
    return this.allowsEmptyAccess;
  }

  /** @internal Whether a read or write is of no bytes, and `allowsEmptyAccess` lets it succeed. */
  protected isAllowedEmpty(address: Address, bytes: Uint8Array): boolean {
    return (
      this.allowsEmptyAccess &&
      isBytes(bytes) &&
      bytes.length === 0 &&
      this.isAddressInWindows(address)
    );
  }

  #describeWrite(address: Address, bytes: Uint8Array, supplement: unknown): WriteAccess {
    const before = new Uint8Array(bytes.length);
    const prior = this.peekBlock(address, before) ? before : undefined;
    return { address, bytes: new Uint8Array(bytes), prior, supplement };
  }
}

function place(source: Uint8Array | Placement): Placement {
  if (source instanceof Placement) return source;
  checkBytes(source, "DMI");
  return new Placement("a buffer", new BufferBacking(source), source.length, 0, source.length, []);
}

/**
 * Direct access to one block, at the addresses of the interface that gave it. It stays valid across
 * checkpoints and loads. Nothing counts or observes its accesses.
 */
export class DMIBlockingMemoryIF extends BlockingMemoryIF {
  readonly #placement: Placement;
  readonly #backing: Backing;
  readonly #fastStart: number;
  readonly #fastBase: number;
  /** Bytes that the fast path serves: none once invalid, or where a `number` would be inexact. */
  #fastSize: number;
  #isValid = true;
  #pin: PinnedLine | undefined;
  #rawData: Uint8Array | undefined;
  #source: DMIBlockingMemoryIF | undefined;
  #aliases: Set<DMIBlockingMemoryIF> | undefined;

  /** A DMI over your own bytes. Their length is a power of two, and `start` is a multiple of it. */
  constructor(rawData: Uint8Array, start: Address);
  /** @internal */
  constructor(placement: Placement, start: Address);
  constructor(source: Uint8Array | Placement, start: Address) {
    const placement = place(source);
    const { base, size, states } = placement;
    const end = addAddress(toAddress(start, "DMI"), size);
    const description = `DMI to ${placement.name}`;
    super({ description, blockSize: size, windows: [{ start, end }], states });
    this.#placement = placement;
    this.#backing = placement.backing;
    const isExact = typeof end === "number" && typeof addAddress(base, size) === "number";
    this.#fastStart = isExact ? Number(start) : 0;
    this.#fastBase = isExact ? Number(base) : 0;
    this.#fastSize = isExact ? size : 0;
  }

  /** @internal */
  static overBlock(memory: MemoryObject, start: Address): DMIBlockingMemoryIF {
    const { path, blockSize } = memory;
    const placement = new Placement(path, memory, blockSize, start, blockSize, [memory]);
    return new DMIBlockingMemoryIF(placement, start);
  }

  /** Once false, it stays false and every access is refused. Call `getDMI` for a new one. */
  get isValid(): boolean {
    return this.#isValid;
  }

  /**
   * The live bytes; index 0 is `lowEnd`. From the first use until the DMI is invalidated, each
   * checkpoint and load compares this block, so prefer the typed accessors.
   */
  get rawData(): Uint8Array {
    if (!this.#isValid) throw this.#invalid();
    if (!this.#rawData) {
      const { base, size, lineSize } = this.#placement;
      this.#pin = this.#backing.pinLine(base);
      const offset = offsetInBlock(base, lineSize);
      const { bytes } = this.#pin;
      this.#rawData = size === lineSize ? bytes : bytes.subarray(offset, offset + size);
    }
    return this.#rawData;
  }

  /** Invalidates this DMI and its aliases. */
  clearValid(): void {
    this.#isValid = false;
    this.#fastSize = 0;
    this.#pin?.release();
    if (this.#source) this.#source.#aliases?.delete(this);
    for (const alias of this.#aliases ?? []) alias.clearValid();
    this.#pin = this.#rawData = this.#source = this.#aliases = undefined;
  }

  /**
   * For maps: a DMI that shows `size` bytes of this one, from `address` on, at `start`. It is
   * invalidated with this one. `size` is a power of two that divides both addresses.
   */
  createAlias(address: Address, size: number, start: Address): DMIBlockingMemoryIF {
    if (!this.#isValid) throw this.#invalid();
    const length = checkBlockSize(size, this.description);
    this.verifyInAccessWindows(address, length);
    if (offsetInBlock(address, length) !== 0) {
      throw new ConfigurationError(
        "MISALIGNED",
        `${this.description}: an alias of ${formatAddress(address)} is not at a multiple of ${size}`,
      );
    }
    const { name, backing, lineSize, states } = this.#placement;
    const placement = new Placement(name, backing, lineSize, this.#locate(address), length, states);
    const alias = new DMIBlockingMemoryIF(placement, start);
    alias.#source = this;
    (this.#aliases ??= new Set()).add(alias);
    return alias;
  }

  /** Gives false once the DMI is invalid. */
  override tryRead(address: Address, into: Uint8Array, _supplement?: unknown): boolean {
    if (this.isLegalBlockAccess(address, into)) return this.readBlock(address, into);
    return this.#isValid && this.isAllowedEmpty(address, into);
  }

  /** Gives false once the DMI is invalid. */
  override tryWrite(address: Address, bytes: Uint8Array, _supplement?: unknown): boolean {
    if (this.isLegalBlockAccess(address, bytes)) return this.writeBlock(address, bytes);
    return this.#isValid && this.isAllowedEmpty(address, bytes);
  }

  /** Throws, because an observer here would never be called. */
  override addReadObserver(): never {
    throw this.#unobservable();
  }

  /** Throws, because an observer here would never be called. */
  override addWriteObserver(): never {
    throw this.#unobservable();
  }

  // Each width has its own methods, so that each call of the backing is inlined.
  // `>>> 0` tells the compiler that the slow way gives 32 bits too, so that it boxes neither.

  override readUint8(address: Address): number {
    const offset = this.#fastOffset(address, 1);
    if (offset < 0) return super.readUint8(address);
    return this.#backing.readUint8(this.#fastBase + offset);
  }

  override writeUint8(address: Address, value: number): void {
    const offset = this.#fastOffset(address, 1);
    if (offset < 0) return super.writeUint8(address, value);
    this.#backing.writeUint8(this.#fastBase + offset, value);
  }

  override readUint16(address: Address): number {
    const offset = this.#fastOffset(address, 2);
    if (offset < 0) return super.readUint16(address);
    return this.#backing.readUint16(this.#fastBase + offset);
  }

  override writeUint16(address: Address, value: number): void {
    const offset = this.#fastOffset(address, 2);
    if (offset < 0) return super.writeUint16(address, value);
    this.#backing.writeUint16(this.#fastBase + offset, value);
  }

  override readUint32(address: Address): number {
    const offset = this.#fastOffset(address, 4);
    if (offset < 0) return super.readUint32(address) >>> 0;
    return this.#backing.readUint32(this.#fastBase + offset);
  }

  override writeUint32(address: Address, value: number): void {
    const offset = this.#fastOffset(address, 4);
    if (offset < 0) return super.writeUint32(address, value);
    this.#backing.writeUint32(this.#fastBase + offset, value);
  }

  protected override readBlock(address: Address, into: Uint8Array): boolean {
    if (this.#isValid) this.#backing.read(this.#locate(address), into);
    return this.#isValid;
  }

  protected override writeBlock(address: Address, bytes: Uint8Array): boolean {
    if (this.#isValid) this.#backing.write(this.#locate(address), bytes);
    return this.#isValid;
  }

  protected override peekBlock(address: Address, into: Uint8Array): boolean {
    return this.readBlock(address, into);
  }

  protected override canPokeBlock(): boolean {
    return this.#isValid;
  }

  protected override explainRefusal(): MemoryAccessError {
    return this.#invalid();
  }

  /** Negative unless the fast path serves the access. */
  #fastOffset(address: Address, size: number): number {
    if (typeof address !== "number") return -1;
    const offset = address - this.#fastStart;
    const whole = offset | 0;
    return whole === offset && whole <= this.#fastSize - size ? whole : -1;
  }

  #locate(address: Address): Address {
    return addAddress(this.#placement.base, offsetInBlock(address, this.blockSize));
  }

  #invalid(): MemoryAccessError {
    return new MemoryAccessError(
      "INVALID_DMI",
      `${this.description} at ${formatAddress(this.lowEnd)} was invalidated; call getDMI again`,
    );
  }

  #unobservable(): ConfigurationError {
    return new ConfigurationError(
      "BAD_OPTION",
      `${this.description}: a DMI takes no observers; use the interface that gave it`,
    );
  }
}
