import { expect, test } from "vitest";
import { exit, jal, li, load, NOP, put, repeat, store, sw } from "../../test/assembler.js";
import { T0, T1, WFI, ZERO } from "../../test/assembler.js";
import { start as startWide } from "../../test/bare-machine.js";
import { boot, DATA } from "../../test/guest.js";
import { Machine, RAM_BASE } from "../index.js";

const [tohost, fromhost, BLOCK] = [DATA, DATA + 64, DATA + 128];
const SPIN = jal(ZERO, 0);
const send = (low, high) => [put(tohost, low), put(tohost + 4, high)];
const start = (code, more = {}) => boot(code, more, { tohost, fromhost });

test.each([
  ["both halves", [send(7, 0), SPIN]],
  ["the upper half first", [put(tohost + 4, 0), put(tohost, 7), SPIN]],
  ["the lower half alone", [put(tohost, 7), SPIN]],
  ["the lower half in a loop", [put(tohost, 7), jal(ZERO, -4)]],
  ["the lower half and a wfi", [put(tohost, 7), WFI]],
])("a guest exits by %s", (_name, code) => {
  expect(start(code).machine.run(10_000)).toEqual({ reason: "exit", exitCode: 3 });
});

test("an odd character is no exit, in hot code or with a load between its halves", () => {
  const { machine, history, output } = start([repeat(1000, send(0x61, 0x01010000)), send(1, 0)]);
  machine.run(7);
  history.loadCheckpoint(history.createCheckpoint());
  expect(machine.run(Infinity)).toEqual({ reason: "exit", exitCode: 0 });
  expect(output()).toBe("a".repeat(1000));
});

test.each([
  [BLOCK + 32, "hi!", 3],
  [16, "", -14],
])("the write call from %i prints %j, and replies", (address, text, result) => {
  const { machine, output } = start([send(BLOCK, 0), exit()], {
    [BLOCK]: [64, 0, 1, 0, address, 0, 3, 0, 0x216968],
  });
  machine.run(100);
  expect(output()).toBe(text);
  expect([tohost, fromhost, BLOCK].map((at) => machine.bus.readUint32(at) | 0)).toEqual([
    0,
    1,
    result,
  ]);
});

test.each([1, 1362])(
  "a lone zero in the lower half, %i loops earlier, pairs with nothing",
  (gap) => {
    const highFirst = [put(tohost + 4, 0x01010000), put(tohost, 0x61)];
    for (const command of [highFirst, send(0x61, 0x01010000)]) {
      const { machine, output } = start([put(tohost, 0), repeat(gap, NOP), command, exit()]);
      expect([machine.run(10_000), output()]).toEqual([{ reason: "exit", exitCode: 0 }, "a"]);
    }
  },
);

test("the character zero is printed, whether its halves are close or the guest waits", () => {
  const close = [li(T0, tohost), li(T1, 0x01010000), sw(ZERO, T0), sw(T1, T0, 4)];
  const { machine, output } = start([close, send(0x61, 0x01010000), send(0, 0x01010000), SPIN]);
  machine.run(10_000);
  expect(output()).toBe("\0a\0");
});

test("a machine with no program goes on from another's state", async () => {
  const { machine } = start([send(7, 0), SPIN]);
  machine.run(5);
  const blank = new Machine(
    { ...machine.program, segments: [], symbols: [] },
    { ramSize: machine.ram.size },
  );
  const targets = blank.root.collectStates();
  machine.root.collectStates().forEach((state, i) => {
    const image = state.capture();
    const builder = targets[i].rebuild(image.shape);
    const bytes = new Uint8Array(image.shape.lineSize);
    for (const line of image.lines())
      builder.setLine(line, bytes.subarray(0, image.copyLine(line, bytes, 0)));
    targets[i].restore(builder.finish());
  });
  expect([blank.run(100), machine.run(100)]).toEqual(
    Array(2).fill({ reason: "exit", exitCode: 3 }),
  );
  expect(await blank.stateHash()).toBe(await machine.stateHash());
});

test("on RV64 one store is a whole command", () => {
  const AUIPC_T0 = (DATA - RAM_BASE) | (T0 << 7) | 0x17;
  const send64 = (offset) => [load(3, T1, T0, offset), store(3, T1, T0)];
  const { machine, output } = startWide([AUIPC_T0, send64(128), send64(136)], {
    xlen: 64,
    more: { [BLOCK]: [0x61, 0x01010000, 7, 0] },
    symbols: [{ name: "tohost", address: tohost, size: 8, isFunction: false }],
  });
  expect([machine.run(5), output()]).toEqual([{ reason: "exit", exitCode: 3 }, "a"]);
});
