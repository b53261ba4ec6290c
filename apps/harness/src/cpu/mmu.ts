import { type Ram, WATCH_GUARD } from "../devices/ram.js";
import {
  FETCH_FAULT,
  FETCH_PAGE_FAULT,
  LOAD_FAULT,
  LOAD_PAGE_FAULT,
  STORE_FAULT,
  STORE_PAGE_FAULT,
} from "../isa/causes.js";
import { PAGE_SIZE, RAM_BASE } from "../isa/layout.js";
import type { Board } from "../processor/board.js";
import type { Hart } from "./hart.js";
import { MappingUses } from "./mapping-uses.js";
import {
  ACCESSED,
  DIRTY,
  EXECUTABLE,
  PageTables,
  READABLE,
  UNREADABLE,
  USER_PAGE,
  WRITABLE,
} from "./page-tables.js";
import { FETCH, Pmp, READ, WRITE } from "./pmp.js";
import {
  MACHINE_TLB,
  MSTATUS,
  SATP,
  SUM_TLB,
  SUPERVISOR_TLB,
  TLB_START,
  USER_TLB,
} from "./slots.js";
import { MACHINE, STATUS_MPRV, STATUS_MXR, STATUS_SUM, USER } from "./status.js";
import { MISS, pageOf, Tlb } from "./tlb.js";

/** What `locate` gives for an address outside RAM, and for one that traps. */
export const [DEVICE, FAULT] = [-1, -2];

/** Virtual bytes whose accesses a debugger wants the interpreter to make. */
export interface WatchedRange {
  readonly address: number;
  readonly size: number;
  /** READ, WRITE or both. */
  readonly accesses: number;
}

function tlbOf(privilege: number, status: number): number {
  if (privilege === MACHINE) return MACHINE_TLB;
  return privilege === USER ? USER_TLB : status & STATUS_SUM ? SUM_TLB : SUPERVISOR_TLB;
}

/** The exception for an access that reaches nothing, or that the PMP forbids. */
export function accessFault(access: number): number {
  return access === READ ? LOAD_FAULT : access === WRITE ? STORE_FAULT : FETCH_FAULT;
}

/** Finds where a hart's accesses go. It acts as if each one walked the page tables and the PMP. */
export class Mmu {
  readonly tables: PageTables;
  /** The TLBs of loads and stores and of fetches, and the context that translated code is made for. */
  dataTlb = MACHINE_TLB;
  fetchTlb = MACHINE_TLB;
  context = 0;
  /** After `DEVICE`, the address on the bus; after `FAULT`, the exception. */
  physical = 0;
  cause = 0;
  /** After `peek`: the access would first have to set its page's A or D bit. */
  wouldUpdate = false;
  /** Told when `count` virtual pages, or with Infinity all addresses, may no longer be as they were. */
  onUnmap: ((first: number, count: number) => void) | undefined;
  /** Sets flags in the page-table entry at an offset in RAM, for every hart to see. */
  setFlags!: (offset: number, flags: number) => void;
  readonly #hart: Hart;
  readonly #ram: Ram;
  readonly #tlb: Tlb;
  readonly #pmp: Pmp | undefined;
  readonly #uses: MappingUses;
  #readsExecutable = 0;
  #watched: readonly WatchedRange[] = [];
  readonly #watchedPages = new Set<number>();

  constructor(hart: Hart, { ram, architecture }: Board) {
    this.#hart = hart;
    this.#ram = ram;
    const tlb = (this.#tlb = new Tlb(ram.buffer, hart.base + TLB_START));
    this.#pmp = architecture.isFull ? new Pmp(hart.slots, architecture.xlen) : undefined;
    this.tables = new PageTables(ram, architecture.xlen);
    const uses = (this.#uses = new MappingUses(ram, this.tables, (first, count) => {
      tlb.drop(first, count);
      this.onUnmap?.(first, count);
    }));
    ram.watchers.push({
      onRevoke: () => tlb.dropWrites(),
      onGuard: (page) => tlb.guardWrites(page),
      onTableChange: (offset) => {
        uses.forget(offset);
        uses.forget(offset + 4);
      },
    });
  }

  /** Whether fetches go through the page tables. */
  get isFetchPaged(): boolean {
    return this.fetchTlb !== MACHINE_TLB && this.tables.root !== undefined;
  }

  /** Call it when the privilege or `mstatus` has changed. */
  selectContext(): void {
    const { privilege, words } = this.#hart;
    const status = words[2 * MSTATUS];
    const isBorrowed = privilege === MACHINE && status & STATUS_MPRV;
    const tlb = (this.dataTlb = tlbOf(isBorrowed ? (status >> 11) & 3 : privilege, status));
    this.fetchTlb = tlbOf(privilege, 0);
    this.context = privilege === MACHINE ? tlb : 3 + tlb;
    if ((status & STATUS_MXR) === this.#readsExecutable) return;
    // Setting the bit only allows more.
    if (this.#readsExecutable) this.#tlb.dropAll();
    this.#readsExecutable = status & STATUS_MXR;
  }

  /** Call it when `satp` or the PMP may have changed. */
  reconfigure(): void {
    const { tables } = this;
    const { words } = this.#hart;
    const [low, high] = [words[2 * SATP], words[2 * SATP + 1]];
    const frame = tables.entrySize === 4 ? low & 0x3f_ffff : (high & 0xfff) * 2 ** 32 + (low >>> 0);
    const old = tables.root;
    tables.root = (tables.entrySize === 4 ? low : high) < 0 ? frame * PAGE_SIZE : undefined;
    if (this.#pmp?.update() || (old === undefined) !== (tables.root === undefined)) {
      this.#tlb.dropAll();
      this.#uses.clear();
      this.onUnmap?.(0, Infinity);
    } else if (old !== tables.root) this.#uses.changeRoot(this.#mayReadTable);
  }

  watch(ranges: readonly WatchedRange[]): void {
    for (const page of this.#watchedPages) this.#ram.unguard(page, WATCH_GUARD);
    this.#watchedPages.clear();
    this.#watched = ranges;
    this.#tlb.dropAll();
  }

  /** The offset in RAM of a page that is known to allow fetches throughout, or `MISS`. */
  findCode(address: number): number {
    return this.#tlb.find(this.fetchTlb, FETCH, address);
  }

  /** The offset in RAM of an access within one page, which is then open for it; or `DEVICE` or `FAULT`. */
  locate(address: number, size: number, access: number): number {
    const offset = this.#tlb.find(access === FETCH ? this.fetchTlb : this.dataTlb, access, address);
    return offset === MISS ? this.#resolve(address, size, access, true) : offset;
  }

  /** As `locate`, but it changes no state. */
  peek(address: number, size: number, access: number): number {
    this.wouldUpdate = false;
    const offset = this.#tlb.find(access === FETCH ? this.fetchTlb : this.dataTlb, access, address);
    return offset === MISS ? this.#resolve(address, size, access, false) : offset;
  }

  readonly #mayReadTable = (physical: number): boolean =>
    this.#pmp!.allows(physical, this.tables.entrySize, READ, false);

  #resolve(address: number, size: number, access: number, mayUpdate: boolean): number {
    const ram = this.#ram;
    const pmp = this.#pmp;
    const tlb = access === FETCH ? this.fetchTlb : this.dataTlb;
    const isMachine = tlb === MACHINE_TLB;
    const isPaged = !isMachine && this.tables.root !== undefined;
    const physical = isPaged ? this.#translate(address, access, tlb, mayUpdate) : address;
    if (isPaged && physical === FAULT) return FAULT;
    if (
      physical < 0 ||
      physical >= 2 ** 32 ||
      pmp?.allows(physical, size, access, isMachine) === false
    ) {
      this.cause = accessFault(access);
      return FAULT;
    }
    this.physical = physical;
    if (!ram.contains(physical - RAM_BASE, size)) return DEVICE;
    const offset = (physical - RAM_BASE) | 0;
    if (access === WRITE) ram.openForWrite(offset);
    else ram.openForRead(offset);
    if (
      (mayUpdate || !this.wouldUpdate) &&
      pmp?.allowsPage(physical, access, isMachine) !== false
    ) {
      const isWatched = this.#guardWatched(address, offset, access);
      const isGuarded = isWatched || (access === WRITE && ram.isGuarded(offset >> 12));
      this.#tlb.fill(tlb, access, address, offset, isGuarded);
    }
    return offset;
  }

  #translate(address: number, access: number, tlb: number, mayUpdate: boolean): number {
    const { tables } = this;
    const physical = tables.walk(address, this.#mayReadTable);
    this.cause = accessFault(access);
    if (physical === UNREADABLE) return FAULT;
    if (physical < 0 || !this.#permits(tables.flags, access, tlb)) {
      this.cause =
        access === READ ? LOAD_PAGE_FAULT : access === WRITE ? STORE_PAGE_FAULT : FETCH_PAGE_FAULT;
      return FAULT;
    }
    const missing = ~tables.flags & (access === WRITE ? ACCESSED | DIRTY : ACCESSED);
    if (missing) {
      const leaf = tables.path[tables.depth - 1];
      if (!this.#pmp!.allows(RAM_BASE + leaf, tables.entrySize, WRITE, false)) return FAULT;
      if (mayUpdate) this.setFlags(leaf, missing);
      else this.wouldUpdate = true;
    }
    this.#uses.record(pageOf(address));
    return physical;
  }

  #permits(flags: number, access: number, tlb: number): boolean {
    if (flags & USER_PAGE ? tlb === SUPERVISOR_TLB : tlb === USER_TLB) return false;
    if (access === WRITE) return (flags & WRITABLE) !== 0;
    if (access === FETCH) return (flags & EXECUTABLE) !== 0;
    return (flags & (this.#readsExecutable ? READABLE | EXECUTABLE : READABLE)) !== 0;
  }

  /** Guards the watched words of a page, and gives whether there are any. */
  #guardWatched(address: number, offset: number, access: number): boolean {
    const page = address - (offset & 0xfff);
    let isWatched = false;
    for (const range of this.#watched) {
      const end = Math.min(range.address + range.size - page, PAGE_SIZE);
      const start = Math.max(range.address - page, 0);
      if (!(range.accesses & access) || start >= end) continue;
      for (let at = start & ~3; at < end; at += 4)
        this.#ram.guard((offset & ~0xfff) + at, WATCH_GUARD);
      this.#watchedPages.add(offset >> 12);
      isWatched = true;
    }
    return isWatched;
  }
}
