import { Random, thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { decodeDescription, encodeDescription } from "./run-description.js";

/** As the first release wrote it. It must be read for ever. */
const VERSION_1 =
  '{"format":"tickback-run","version":1,"machine":{"ramSize":65536,"harts":1},' +
  '"program":{"name":"é.elf","entry":2147483648,"symbols":[["main",2147483652,8,true]]},' +
  '"schedule":{"every":1000,"keep":2}}';
const VERSION_2 =
  '{"format":"tickback-run","version":2,"machine":{"ramSize":65536,"harts":1,"kind":"virt",' +
  '"xlen":64,"append":"quiet","semihosting":{"heapStart":2147487744,"heapEnd":2147549184}},' +
  '"program":{"name":"vmlinux","entry":2147483648,"symbols":[["main",-2147483648,8,true]],' +
  '"variables":[1]},"schedule":{}}';
const decode = (text) => decodeDescription(new TextEncoder().encode(text), "checkpoint 7");

test("version 1 is read, and written again the same", () => {
  const description = decode(VERSION_1);
  expect(description).toEqual({
    ramSize: 65536,
    harts: 1,
    program: {
      name: "é.elf",
      entry: 0x80000000,
      segments: [],
      symbols: [{ name: "main", address: 0x80000004, size: 8, isFunction: true }],
    },
    schedule: { every: 1000, keep: 2 },
  });
  expect(new TextDecoder().decode(encodeDescription(description))).toBe(VERSION_1);
});

test.each([
  ['"version":1', '"version":3', "NEWER_FORMAT", /version 3/],
  ['"harts":1', '"harts":33', "NEWER_FORMAT", /33 harts/],
  ["65536", "65537", "WRONG_FORMAT", /ramSize/],
  ["2147483648", "4", "WRONG_FORMAT", /entry/],
  ["8,true", "-8,true", "WRONG_FORMAT", /symbols\[0\]/],
  ['"keep":2', '"keep":0', "WRONG_FORMAT", /schedule.keep/],
  [VERSION_1, "null", "WRONG_FORMAT", /format/],
])("%s changed to %s is refused", (from, to, code, cause) => {
  const error = thrownBy(() => decode(VERSION_1.replace(from, to)));
  expect(error).toMatchObject({ code, message: expect.stringMatching(/^checkpoint 7: /) });
  expect(error.message).toMatch(cause);
});

test("version 2 is read, and written again the same", () => {
  const description = decode(VERSION_2);
  expect(description).toMatchObject({
    machine: "virt",
    append: "quiet",
    semihosting: { heapStart: 0x80001000, heapEnd: 0x80010000 },
    program: { xlen: 64, symbols: [{ address: -0x80000000 }], variables: [1] },
  });
  expect(new TextDecoder().decode(encodeDescription(description))).toBe(VERSION_2);
});

test.each([
  ['"virt"', '"spike"', /machine.kind/],
  ['"virt"', '"basic"', /machine.xlen/],
  ['"xlen":64', '"xlen":32', /symbols\[0\]/],
  ['"quiet"', "1", /machine.append/],
  ["2147549184", "2147549185", /machine.semihosting/],
])("in version 2, %s changed to %s is refused", (from, to, cause) => {
  const error = thrownBy(() => decode(VERSION_2.replace(from, to)));
  expect(error).toMatchObject({ code: "WRONG_FORMAT", message: expect.stringMatching(cause) });
});

test.each([VERSION_1, VERSION_2])(
  "changed bytes give a typed error, or a description that can be stored again (%#)",
  (text) => {
    const random = new Random(1);
    let refused = 0;
    for (let round = 0; round < 2000; round++) {
      const bytes = new TextEncoder().encode(text);
      bytes[random.below(bytes.length)] = 32 + random.below(100);
      let description;
      try {
        description = decodeDescription(bytes, "fuzz");
      } catch (error) {
        expect(error.code).toBeOneOf(["WRONG_FORMAT", "NEWER_FORMAT"]);
        refused++;
        continue;
      }
      expect(decodeDescription(encodeDescription(description), "fuzz")).toEqual(description);
    }
    expect(refused).toBeGreaterThan(1000);
  },
);
