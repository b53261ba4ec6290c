import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { jal, ZERO } from "../../test/assembler.js";
import { peek, start } from "../../test/bare-machine.js";

const [MTIMECMP, MTIME] = [0x200_4000, 0x200_bff8];

test("accesses of any size, and time passing, agree with two 64-bit numbers", () => {
  const { machine } = start(jal(ZERO, 0));
  const { clint } = machine.debugPort.board;
  const random = new Random(1);
  const model = new DataView(new ArrayBuffer(16));
  for (let round = 0; round < 1000; round++) {
    const [address, base] = random.pick([
      [MTIMECMP, 0],
      [MTIME, 8],
    ]);
    const size = random.pick([1, 2, 4, 8]);
    const offset = random.below(9 - size);
    const bytes = Uint8Array.from({ length: size }, () => random.pick([0, 0xfe, 0xff, 0xff]));
    machine.bus.write(address + offset, bytes);
    new Uint8Array(model.buffer).set(bytes, base + offset);
    machine.run(3);
    model.setBigUint64(8, model.getBigUint64(8, true) + 3n, true);

    const wait = model.getBigUint64(0, true) - model.getBigUint64(8, true);
    expect(peek(machine, address, 8)).toEqual(new Uint8Array(model.buffer, base, 8));
    expect([clint.untilTimer(0), clint.pending(0)]).toEqual([Number(wait), wait > 0n ? 0 : 0x80]);
  }
});
