import { hex, PAGE_SIZE, RAM_BASE } from "../isa/layout.js";
import type { MachineSettings } from "../machine-options.js";
import { describeBoard, setChosen } from "./device-tree.js";
import { flattenTree, parseTree } from "./flat-tree.js";
import {
  badProgram,
  checkFits,
  checkInRam,
  endOf,
  moveProgram,
  type Program,
  type ProgramSegment,
} from "./program.js";

const MIB = 2 ** 20;
/** The device tree stays below this, where a 32-bit kernel can map it. */
const TREE_LIMIT = 0xc000_0000;

/** Addresses from `start` up to, but not including, `end`. */
export interface AddressRange {
  readonly start: number;
  readonly end: number;
}

/** What is in RAM at the start, and where the harts begin. */
export interface BootPlan {
  /** The program, at the address where it runs. */
  readonly program: Program;
  readonly segments: readonly ProgramSegment[];
  /** The firmware's entry, or else the program's. */
  readonly entry: number;
  /** The address of the device tree, or 0 on `basic`. */
  readonly tree: number;
  /** The largest stretch of RAM that holds nothing. */
  readonly free: AddressRange;
}

const alignDown = (address: number, step: number): number => Math.floor(address / step) * step;
const alignUp = (address: number, step: number): number => Math.ceil(address / step) * step;

/** The stretches of RAM outside `segments`, in ascending order. Some may be empty. */
function findGaps(segments: readonly ProgramSegment[], ramEnd: number): AddressRange[] {
  const gaps: AddressRange[] = [];
  let start = RAM_BASE;
  for (const { address, size } of segments.toSorted((a, b) => a.address - b.address)) {
    gaps.push({ start, end: Math.max(start, address) });
    start = Math.max(start, address + size);
  }
  return [...gaps, { start, end: ramEnd }];
}

function checkApart(
  name: string,
  segments: readonly ProgramSegment[],
  other: Program | undefined,
): void {
  const span = ({ address, size }: ProgramSegment): string =>
    `${hex(address)} to ${hex(address + size - 1)}`;
  for (const own of segments) {
    const met = other?.segments.find(
      ({ address, size }) => address < own.address + own.size && own.address < address + size,
    );
    if (!met) continue;
    const cause = `at ${span(own)} it overlaps ${JSON.stringify(other!.name)}, at ${span(met)}`;
    throw badProgram("OVERLAP", name, cause);
  }
}

/** QEMU's place if that is free, and else near the top of the highest gap that holds the tree. */
function placeTree(size: number, gaps: readonly AddressRange[], ramEnd: number): number {
  const usual = alignDown(Math.min(ramEnd, TREE_LIMIT) - Math.max(size, MIB), 2 * MIB);
  if (gaps.some(({ start, end }) => usual >= start && usual + size <= end)) return usual;
  const gap = gaps.findLast(({ start, end }) => alignUp(start, 8) + size <= end);
  if (!gap) throw badProgram("OUTSIDE_RAM", "the device tree", `RAM has no ${size} bytes free`);
  // Firmware adds to the tree where it lies.
  const spare = Math.min(PAGE_SIZE, (gap.end - alignUp(gap.start, 8) - size) / 8);
  return alignDown(gap.end - size - spare, 8);
}

/** Lays out RAM as QEMU's virt board does, or throws a `ProgramError`. */
export function planBoot(given: Program, settings: MachineSettings): BootPlan {
  const { ramSize, harts, xlen, bios, initrd, dtb, append } = settings;
  const ramEnd = RAM_BASE + ramSize;
  let program = (given.xlen ?? 32) === xlen ? given : { ...given, xlen };
  if (bios) checkFits(bios, ramSize);
  if (bios && program.isMovable) {
    // A kernel maps itself with the largest pages of its first level.
    const start = alignUp(endOf(bios), xlen === 32 ? 4 * MIB : 2 * MIB);
    program = { ...moveProgram(program, start - RAM_BASE), isMovable: false };
  }
  checkFits(program, ramSize);
  checkApart(program.name, program.segments, bios);
  const segments = [...(bios?.segments ?? []), ...program.segments];

  let tree = 0;
  if (settings.machine === "virt") {
    if (initrd?.length === 0) throw badProgram("TRUNCATED", "the initrd", "the file is empty");
    if (dtb?.length === 0) throw badProgram("TRUNCATED", "the device tree", "the file is empty");
    const start = program.segments.reduce(
      (at, { address }) => Math.min(at, address),
      program.entry,
    );
    const address = start + Math.min(ramSize / 2, 128 * MIB);
    const disk = initrd && { address, bytes: initrd, size: initrd.length };
    if (disk) {
      checkInRam("the initrd", disk, ramSize);
      for (const other of [bios, program]) checkApart("the initrd", [disk], other);
      segments.push(disk);
    }
    const described = dtb ? parseTree(dtb, "the device tree") : describeBoard(ramSize, harts, xlen);
    setChosen(described, append, disk);
    const bytes = flattenTree(described);
    tree = placeTree(bytes.length, findGaps(segments, ramEnd), ramEnd);
    segments.push({ address: tree, bytes, size: bytes.length });
  }
  const free = findGaps(segments, ramEnd).reduce((a, b) =>
    b.end - b.start > a.end - a.start ? b : a,
  );
  return { program, segments, entry: (bios ?? program).entry, tree, free };
}
