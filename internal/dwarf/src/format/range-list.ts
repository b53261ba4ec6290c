import type { AddressRange } from "../address-range.js";
import { At } from "./constants.js";
import { Damage } from "./cursor.js";
import type { Unit } from "./unit.js";

/** A list in `.debug_ranges`, as DWARF 4 has it. */
function readPairs(unit: Unit, offset: number, base: number): AddressRange[] {
  const cursor = unit.file.open(".debug_ranges", offset);
  const newBase = unit.addressSize === 4 ? 0xffff_ffff : -1;
  const ranges: AddressRange[] = [];
  for (;;) {
    unit.file.spend();
    const [start, end] = [cursor.address(unit.addressSize), cursor.address(unit.addressSize)];
    if (start === 0 && end === 0) return ranges;
    if (start === newBase) base = end;
    else ranges.push({ start: base + start, end: base + end });
  }
}

/** A list in `.debug_rnglists`, as DWARF 5 has it. The cases are DW_RLE_*. */
function readEntries(unit: Unit, offset: number, base: number): AddressRange[] {
  const cursor = unit.file.open(".debug_rnglists", offset);
  const direct = (): number => cursor.address(unit.addressSize);
  const indexed = (): number => unit.addressAt(cursor.uleb());
  const withLength = (start: number): AddressRange => ({ start, end: start + cursor.uleb() });
  const ranges: AddressRange[] = [];
  for (;;) {
    unit.file.spend();
    const kind = cursor.byte();
    if (kind === 0) return ranges;
    else if (kind === 1) base = indexed();
    else if (kind === 2) ranges.push({ start: indexed(), end: indexed() });
    else if (kind === 3) ranges.push(withLength(indexed()));
    else if (kind === 4) ranges.push({ start: base + cursor.uleb(), end: base + cursor.uleb() });
    else if (kind === 5) base = direct();
    else if (kind === 6) ranges.push({ start: direct(), end: direct() });
    else if (kind === 7) ranges.push(withLength(direct()));
    else throw new Damage("a list of addresses has an unknown kind of item");
  }
}

/** `place` is the offset of the list, or its index among the unit's lists. */
export function readRangeList(unit: Unit, place: number, isIndex: boolean): AddressRange[] {
  const { root, offsetSize, file } = unit;
  const base = root.address(At.lowPc) ?? 0;
  if (unit.version < 5) return readPairs(unit, place, base);
  if (!isIndex) return readEntries(unit, place, base);
  const table = root.number(At.rnglistsBase) ?? 0;
  const offset = file.open(".debug_rnglists", table + place * offsetSize).unsigned(offsetSize);
  return readEntries(unit, table + offset, base);
}
