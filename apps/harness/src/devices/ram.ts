import type { MemoryObject, Mirror } from "@tickback/archdata";
import { BLOCK_SIZE } from "../cpu/slots.js";
import { PAGE_SIZE } from "../isa/layout.js";

/** Why translated code must leave an access to a word of RAM to the interpreter. */
export const [CODE_GUARD, TABLE_GUARD, HOST_GUARD, WATCH_GUARD] = [1, 2, 4, 8];
const WORDS_PER_PAGE = PAGE_SIZE / 4;
const WASM_PAGE_SIZE = 0x10000;

/** A cache of something that follows from RAM. Pages are numbered from the start of RAM. */
export interface RamWatcher {
  /** No page is open for writing any more. */
  onRevoke?(): void;
  /** A page has gained its first guard. */
  onGuard?(page: number): void;
  /** Translated code in a page may change. All its `CODE_GUARD`s are gone. */
  onCodeChange?(page: number): void;
  /** The 8 bytes at `offset`, which a page walk read, may change. Their `TABLE_GUARD`s are gone. */
  onTableChange?(offset: number): void;
}

/** `undefined` where the host has no WebAssembly, or no address space left for it. */
function createMemory(size: number): WebAssembly.Memory | undefined {
  const pages = Math.ceil(size / WASM_PAGE_SIZE);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    return undefined;
  }
}

/**
 * The linear memory that the harts run in: a block for each hart, a byte of guards for each word of
 * RAM, and a mirror of RAM. Offsets in RAM stay below 2^31, and nothing here checks their range.
 */
export class Ram {
  readonly size: number;
  readonly memory: WebAssembly.Memory | undefined;
  readonly buffer: ArrayBuffer;
  /** Where the guards, and RAM, start in linear memory. */
  readonly guardStart: number;
  readonly start: number;
  /** RAM by offset. Only pages that were opened have their bytes. */
  readonly view: DataView;
  readonly watchers: RamWatcher[] = [];
  readonly #guards: Uint8Array;
  readonly #guardWords: Int32Array;
  /** 0 for a page that has no guard. */
  readonly #mayBeGuarded: Uint8Array;
  readonly #mirror: Mirror;

  constructor(memory: MemoryObject, harts: number) {
    const size = (this.size = Number(memory.size));
    this.guardStart = harts * BLOCK_SIZE;
    // Translated code reads a little beyond the last guard, and beyond RAM.
    this.start = this.guardStart + Math.ceil(size / 4 / PAGE_SIZE + 1) * PAGE_SIZE;
    const total = this.start + size + PAGE_SIZE;
    this.memory = createMemory(total);
    const buffer = (this.buffer = this.memory?.buffer ?? new ArrayBuffer(total));
    this.view = new DataView(buffer, this.start, size);
    this.#guards = new Uint8Array(buffer, this.guardStart, size / 4);
    this.#guardWords = new Int32Array(buffer, this.guardStart, size / 16);
    this.#mayBeGuarded = new Uint8Array(size / PAGE_SIZE);
    this.#mirror = memory.mirrorInto(new Uint8Array(buffer, this.start, size), {
      onRevoke: () => {
        for (const watcher of this.watchers) watcher.onRevoke?.();
      },
      onChange: (offset) => {
        if (this.isGuarded(offset >> 12)) this.#announce(offset, PAGE_SIZE);
      },
    });
  }

  /** Call it around a run and around a device access, for whoever that holds raw data of RAM. */
  sync(): void {
    this.#mirror.sync();
  }

  contains(offset: number, size: number): boolean {
    return offset >= 0 && offset + size <= this.size;
  }

  openForRead(offset: number): void {
    this.#mirror.openForRead(offset);
  }

  openForWrite(offset: number): void {
    this.#mirror.openForWrite(offset);
  }

  guard(offset: number, reason = HOST_GUARD): void {
    const page = offset >> 12;
    this.#guards[offset >> 2] |= reason;
    if (this.#mayBeGuarded[page]) return;
    this.#mayBeGuarded[page] = 1;
    for (const watcher of this.watchers) watcher.onGuard?.(page);
  }

  /** Takes one kind of guard from every word of a page. */
  unguard(page: number, reason: number): void {
    const first = (page * WORDS_PER_PAGE) / 4;
    const kept = ~(reason * 0x0101_0101);
    for (let i = first; i < first + WORDS_PER_PAGE / 4; i++) this.#guardWords[i] &= kept;
  }

  isGuarded(page: number): boolean {
    if (!this.#mayBeGuarded[page]) return false;
    const first = (page * WORDS_PER_PAGE) / 4;
    for (let i = first; i < first + WORDS_PER_PAGE / 4; i++) if (this.#guardWords[i]) return true;
    this.#mayBeGuarded[page] = 0;
    return false;
  }

  load8(offset: number): number {
    this.#mirror.openForRead(offset);
    return this.view.getUint8(offset);
  }

  /** Loads up to 4 bytes at any alignment. */
  load(offset: number, size: number): number {
    this.#mirror.openForRead(offset);
    this.#mirror.openForRead(offset + size - 1);
    return this.read(offset, size);
  }

  /** Stores 1, 2 or 4 bytes at any alignment, over code too. */
  store(offset: number, size: number, value: number): void {
    this.#mirror.openForWrite(offset);
    this.#mirror.openForWrite(offset + size - 1);
    this.write(offset, size, value);
  }

  /** As `load`, in pages that are open. Four bytes are signed. */
  read(offset: number, size: number): number {
    const { view } = this;
    if (size === 4) return view.getInt32(offset, true);
    return size === 2 ? view.getUint16(offset, true) : view.getUint8(offset);
  }

  /** As `store`, in pages that are open for writing. */
  write(offset: number, size: number, value: number): void {
    const guards = this.#guards[offset >> 2] | this.#guards[(offset + size - 1) >> 2];
    if (guards & (CODE_GUARD | TABLE_GUARD)) {
      if ((this.read(offset, size) ^ value) << (32 - 8 * size) === 0) return;
      this.#announce(offset, size);
    }
    const { view } = this;
    if (size === 4) view.setInt32(offset, value, true);
    else if (size === 2) view.setInt16(offset, value, true);
    else view.setInt8(offset, value);
  }

  /** Tells the watchers of what depends on these bytes. */
  #announce(offset: number, size: number): void {
    const guards = this.#guards;
    for (let word = offset >> 2; word <= (offset + size - 1) >> 2; word++) {
      if (guards[word] & CODE_GUARD) {
        this.unguard(word >> 10, CODE_GUARD);
        for (const watcher of this.watchers) watcher.onCodeChange?.(word >> 10);
      }
      if (guards[word] & TABLE_GUARD) {
        guards[word] &= ~TABLE_GUARD;
        guards[word ^ 1] &= ~TABLE_GUARD;
        for (const watcher of this.watchers) watcher.onTableChange?.(4 * (word & ~1));
      }
    }
  }
}
