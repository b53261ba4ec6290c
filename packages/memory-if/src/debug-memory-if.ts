import {
  addAddress,
  type Address,
  checkBytes,
  checkOptions,
  ConfigurationError,
  describeValue,
  formatAddress,
  isAddress,
  isBytes,
  MemoryAccessError,
  type State,
  toAddress,
  TypedAccess,
} from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { type AccessWindow, AccessWindows, formatWindow } from "./access-windows.js";
import { checkBlockSize, offsetInBlock } from "./block.js";
import { TranslationIF } from "./translation-if.js";

/** What every memory interface is made from. Give either `size` or `windows`. */
export interface MemoryIFOptions {
  /** What the interface is, such as `"core0 data memory"`. Its errors start with this. */
  readonly description: string;
  /** A power of two. No read or write crosses a multiple of it. */
  readonly blockSize: number;
  /** Short for one window from 0 to `size`. */
  readonly size?: Address;
  /** In any order, with or without holes between them. */
  readonly windows?: readonly AccessWindow[];
  /** A hint for tools. The interface itself takes addresses that are translated already. */
  readonly translationIF?: TranslationIF;
  /** The state that holds the interface's content, for `findUncoveredState`. */
  readonly states?: readonly State[];
  /** The interfaces to which it passes accesses on. */
  readonly targets?: readonly DebugMemoryIF[];
}

/** The four ways to access memory through an interface. */
export type AccessKind = "peek" | "poke" | "read" | "write";

/** The part of a peek or poke that lies in one block. */
interface Piece {
  readonly address: Address;
  readonly bytes: Uint8Array;
}

const OPTIONS = [
  "description",
  "blockSize",
  "size",
  "windows",
  "translationIF",
  "states",
  "targets",
];

function checkMemoryIFOptions(options: MemoryIFOptions, className: string): void {
  checkOptions(options, OPTIONS, className);
  const { description, size, windows, translationIF, states = [], targets = [] } = options;
  const where = typeof description === "string" ? description : className;
  const demand = (option: keyof MemoryIFOptions, holds: boolean, rule: string): void => {
    if (!holds) throw badOption(ConfigurationError, where, option, options[option], rule);
  };
  const isState = (state: State): boolean => typeof state?.capture === "function";
  const isTarget = (target: unknown): boolean => target instanceof DebugMemoryIF;
  demand("description", typeof description === "string", "text");
  if (windows !== undefined) demand("size", size === undefined, "left out, given windows");
  else demand("size", isAddress(size) && size > 0, "from 1 to 2^64, given no windows");
  const canTranslate = translationIF === undefined || translationIF instanceof TranslationIF;
  demand("translationIF", canTranslate, "a TranslationIF");
  demand("states", Array.isArray(states) && states.every(isState), "a list of state");
  demand("targets", Array.isArray(targets) && targets.every(isTarget), "a list of interfaces");
}

/**
 * Memory as a debugger sees it: peeks and pokes of any size and alignment, with no side effects.
 * A subclass supplies `peekBlock` and `pokeBlock`.
 */
export abstract class DebugMemoryIF extends TypedAccess {
  /** What the interface is. Its errors start with this. */
  readonly description: string;
  /** No read or write crosses a multiple of this. Peeks and pokes may. */
  readonly blockSize: number;
  /** How a tool gets from its own addresses to the ones that this interface takes. */
  readonly translationIF: TranslationIF | undefined;
  readonly #windows: AccessWindows;
  readonly #states: readonly State[];
  readonly #targets: readonly DebugMemoryIF[];

  constructor(options: MemoryIFOptions) {
    super();
    checkMemoryIFOptions(options, new.target.name);
    const { description, size = 0, windows = [{ start: 0, end: size }] } = options;
    this.description = description;
    this.blockSize = checkBlockSize(options.blockSize, description);
    this.translationIF = options.translationIF;
    this.#windows = new AccessWindows(windows, this.blockSize, description);
    this.#states = Object.freeze([...(options.states ?? [])]);
    this.#targets = Object.freeze([...(options.targets ?? [])]);
  }

  /** In ascending order. */
  get windows(): readonly AccessWindow[] {
    return this.#windows.list;
  }

  /** The lowest address of any window. */
  get lowEnd(): Address {
    return this.windows[0].start;
  }

  /** One past the highest address of any window. */
  get highEnd(): Address {
    return this.windows[this.windows.length - 1].end;
  }

  /** Bytes from `lowEnd` to `highEnd`, holes included. */
  get range(): Address {
    return addAddress(this.highEnd, -this.lowEnd);
  }

  /** Bytes within the windows. */
  get accessibleSize(): Address {
    let total: Address = 0;
    for (const { start, end } of this.windows) total = addAddress(total, addAddress(end, -start));
    return total;
  }

  /** The state that holds this interface's own content. */
  get states(): readonly State[] {
    return this.#states;
  }

  /** The interfaces to which this one passes accesses on. */
  get targets(): readonly DebugMemoryIF[] {
    return this.#targets;
  }

  /** Whether a window holds `address`. False for a malformed one. */
  isAddressInWindows(address: Address): boolean {
    return this.isInAccessWindows(address, 1);
  }

  /** Whether the windows hold every byte of a range. False for a malformed one. */
  isInAccessWindows(address: Address, size: Address): boolean {
    return isAddress(address) && isAddress(size) && this.#windows.contains(address, size);
  }

  /** Throws `OUT_OF_RANGE` unless the windows hold every byte of a range. */
  verifyInAccessWindows(address: Address, size: Address): void {
    this.checkRange(address, size);
    if (!this.isInAccessWindows(address, size)) throw this.#outside("access", address, size);
  }

  /**
   * A stretch of addresses that holds `address` and leads to a target throughout, or undefined if
   * `address` leads nowhere. It touches no target, and callers may keep the answer for good. It is
   * the window, unless an interface that passes accesses on overrides it.
   */
  findMappedRange(address: Address): AccessWindow | undefined {
    const at = toAddress(address, this.description);
    return this.windows.find(({ start, end }) => start <= at && at < end);
  }

  /** Whether a range lies in more than one block. False for a malformed one. */
  doesAccessSpan(address: Address, size: Address): boolean {
    if (!isAddress(address) || !isAddress(size)) return false;
    return size > this.blockSize - offsetInBlock(address, this.blockSize);
  }

  /** Throws `SPANS_BLOCK` if a range lies in more than one block. */
  verifyNoBlockSpan(address: Address, size: Address): void {
    this.checkRange(address, size);
    if (this.doesAccessSpan(address, size)) throw this.#spanning("access", address, size);
  }

  /** Fills `into` from `address` on, or gives false. */
  tryPeek(address: Address, into: Uint8Array): boolean {
    if (!isBytes(into) || !this.isInAccessWindows(address, into.length)) return false;
    // A refusal in a later block must not leave `into` half filled.
    const gathered = new Uint8Array(into.length);
    if (into.length > 0 && !this.doesAccessSpan(address, into.length)) {
      if (!this.peekBlock(toAddress(address, this.description), gathered)) return false;
    } else {
      for (const piece of this.#split(address, gathered)) {
        if (!this.peekBlock(piece.address, piece.bytes)) return false;
      }
    }
    into.set(gathered);
    return true;
  }

  /** Fills `into` from `address` on, or throws a `MemoryAccessError`. */
  peek(address: Address, into: Uint8Array): void {
    if (!this.tryPeek(address, into)) this.throwAccessError("peek", address, into);
  }

  /** False if a poke of this range is sure to be refused. A device may still refuse its bytes. */
  canPoke(address: Address, size: number): boolean {
    if (!this.isInAccessWindows(address, size)) return false;
    for (const [at, , length] of this.#blocks(address, Number(size))) {
      if (!this.canPokeBlock(at, length)) return false;
    }
    return true;
  }

  /**
   * Stores all of `bytes`, or stores none and gives false. To be able to take a poke back, it
   * refuses one that covers two or more blocks that cannot be peeked.
   */
  tryPoke(address: Address, bytes: Uint8Array): boolean {
    if (!isBytes(bytes) || !this.canPoke(address, bytes.length)) return false;
    if (this.doesAccessSpan(address, bytes.length)) return this.#pokeAcrossBlocks(address, bytes);
    return bytes.length === 0 || this.pokeBlock(toAddress(address, this.description), bytes);
  }

  /** Stores all of `bytes`, or stores none and throws a `MemoryAccessError`. */
  poke(address: Address, bytes: Uint8Array): void {
    if (!this.tryPoke(address, bytes)) this.throwAccessError("poke", address, bytes);
  }

  /** On an interface that has only debug access, this and the typed accessors peek. */
  override read(address: Address, into: Uint8Array): void {
    this.peek(address, into);
  }

  /** On an interface that has only debug access, this and the typed accessors poke. */
  override write(address: Address, bytes: Uint8Array): void {
    this.poke(address, bytes);
  }

  /** Its class, description, windows and block size, for people to read. */
  override toString(): string {
    const windows = this.windows.map(formatWindow).join(" ");
    return `<${this.constructor.name} "${this.description}" ${windows}, ${this.blockSize}-byte blocks>`;
  }

  /** Sparta's name for `toString`. */
  stringize(): string {
    return this.toString();
  }

  protected override get accessName(): string {
    return this.description;
  }

  /** Peeks at least one byte, within one block of a window. False refuses. */
  protected abstract peekBlock(address: Address, into: Uint8Array): boolean;

  /** Pokes at least one byte, within one block of a window. False refuses, and stores nothing. */
  protected abstract pokeBlock(address: Address, bytes: Uint8Array): boolean;

  /** Override it to refuse a poke before any of its blocks is touched. */
  protected canPokeBlock(_address: Address, _size: number): boolean {
    return true;
  }

  /** The error for a well-formed access that the subclass refused. Override it to give the reason. */
  protected explainRefusal(verb: AccessKind, address: Address, size: number): MemoryAccessError {
    return new MemoryAccessError("REFUSED", `${this.#describe(verb, address, size)} was refused`);
  }

  /** @internal Throws unless both are whole numbers of up to 64 bits. */
  protected checkRange(address: Address, size: Address): void {
    toAddress(address, this.description);
    if (isAddress(size)) return;
    throw new MemoryAccessError(
      "BAD_SIZE",
      `${this.description}: ${describeValue(size)} is not a size; use a whole number of bytes`,
    );
  }

  /** @internal Whether a read or write may have no bytes. */
  protected takesEmptyAccess(): boolean {
    return false;
  }

  /** @internal Throws the reason why a `try` call gave false. */
  protected throwAccessError(verb: AccessKind, address: Address, bytes: Uint8Array): never {
    const start = toAddress(address, this.description);
    checkBytes(bytes, this.description);
    const size = bytes.length;
    const blocking = verb === "read" || verb === "write";
    if (blocking && size === 0 && !this.takesEmptyAccess()) {
      const access = this.#describe(verb, start, size);
      throw new MemoryAccessError("BAD_SIZE", `${access} is empty; use at least one byte`);
    }
    // An empty read or write needs its address in a window, where an empty peek may be at the end.
    const reach = blocking ? Math.max(size, 1) : size;
    if (!this.isInAccessWindows(start, reach)) throw this.#outside(verb, start, size);
    if (blocking && this.doesAccessSpan(start, size)) throw this.#spanning(verb, start, size);
    throw this.explainRefusal(verb, start, size);
  }

  #pokeAcrossBlocks(address: Address, bytes: Uint8Array): boolean {
    // The copy is needed because `bytes` may be a view of the very memory that is being poked.
    const pieces = this.#split(address, new Uint8Array(bytes));
    const priors = this.#split(address, new Uint8Array(bytes.length));
    const blind = priors.flatMap((prior, i) =>
      this.peekBlock(prior.address, prior.bytes) ? [] : i,
    );
    if (blind.length > 1) return false;
    // A block that cannot be peeked cannot be put back, so it goes last.
    const order = [...pieces.keys()].filter((i) => i !== blind[0]).concat(blind);
    let done = 0;
    try {
      for (const i of order) {
        if (!this.pokeBlock(pieces[i].address, pieces[i].bytes)) return false;
        done++;
      }
      return true;
    } finally {
      const undo = done < order.length ? order.slice(0, done).reverse() : [];
      for (const i of undo) this.pokeBlock(priors[i].address, priors[i].bytes);
    }
  }

  /** Each block's share of a range: its address, its offset within the range, and its length. */
  *#blocks(address: Address, size: number): Generator<[Address, number, number]> {
    const start = toAddress(address, this.description);
    for (let offset = 0; offset < size;) {
      const at = addAddress(start, offset);
      const length = Math.min(size - offset, this.blockSize - offsetInBlock(at, this.blockSize));
      yield [at, offset, length];
      offset += length;
    }
  }

  #split(address: Address, bytes: Uint8Array): Piece[] {
    return Array.from(this.#blocks(address, bytes.length), ([at, offset, length]) => ({
      address: at,
      bytes: bytes.subarray(offset, offset + length),
    }));
  }

  #describe(verb: string, address: Address, size: Address): string {
    return `${this.description}: ${size}-byte ${verb} at ${formatAddress(address)}`;
  }

  #outside(verb: string, address: Address, size: Address): MemoryAccessError {
    const windows = this.windows.map(formatWindow).join(", ");
    const access = this.#describe(verb, address, size);
    return new MemoryAccessError("OUT_OF_RANGE", `${access} is not within ${windows}`);
  }

  #spanning(verb: string, address: Address, size: Address): MemoryAccessError {
    return new MemoryAccessError(
      "SPANS_BLOCK",
      `${this.#describe(verb, address, size)} crosses a ${this.blockSize}-byte block; ` +
        `split it or use ${verb === "write" ? "poke" : "peek"}`,
    );
  }
}
