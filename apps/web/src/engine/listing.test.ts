import { expect, test } from "vitest";
import { Listing } from "./listing.js";
import { SymbolTable } from "./symbol-table.js";

const SYMBOLS = [
  { name: "add", address: 0x1000, size: 8, isFunction: true },
  { name: "label", address: 0x1000, size: 0, isFunction: false },
];
const symbols = new SymbolTable(SYMBOLS, 32);
/** Every halfword looks like the start of a four-byte instruction. */
const peek = (address: number, into: Uint8Array) => address >= 0x1000 && !!into.fill(0x13);

test("a place is a symbol before it is an address, and may have an offset", () => {
  const places = ["add", "add + 4", "0xadd", "80000000+0x10"];
  expect(places.map((place) => symbols.resolve(place).address)).toEqual([
    0x1000, 0x1004, 0xadd, 0x8000_0010,
  ]);
  for (const bad of ["", "nothing", "0x100000000", "0xffffffff80000000"])
    expect(() => symbols.resolve(bad)).toThrow(/neither/);
  expect([0x1004, 0x1008].map((address) => symbols.describe(address))).toEqual([
    "add+0x4",
    "0x00001008",
  ]);
});

test.each([0, 0x1000, 0x1002, 0x2002, 0xffff_fffe])(
  "a listing has a line at its focus, %i",
  (focus) => {
    expect(new Listing(symbols, 32).around(focus, peek).map(({ address }) => address)).toContain(
      focus,
    );
  },
);

test("on RV64, an address of the upper half is read, listed and shown", () => {
  const wide = new SymbolTable(SYMBOLS, 64);
  const { address } = wide.resolve("0xffffffff80001000+2");
  expect([address, wide.describe(address)]).toEqual([-0x7fff_effe, "0xffffffff80001002"]);
  const lines = new Listing(wide, 64).around(address, (_, into) => !!into.fill(0x13));
  expect(lines.findIndex((line) => line.address === address)).toBeGreaterThan(4);
  for (const bad of ["0x8000000000000000", "0x10000000000000000"])
    expect(() => wide.resolve(bad)).toThrow(/neither/);
});

test("a listing stays in place for a step", () => {
  const listing = new Listing(symbols, 32);
  expect(listing.around(0x2000, peek)).toEqual(listing.around(0x2004, peek));
});
