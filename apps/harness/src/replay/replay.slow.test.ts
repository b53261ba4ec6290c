import { readFileSync } from "node:fs";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { guestHarts, guestPath } from "@tickback/guests";
import fc from "fast-check";
import { expect, test } from "vitest";
import { A0, A1, addi, amo, exit, li, load, repeat, store, sw, T2 } from "../../test/assembler.js";
import { boot, DATA } from "../../test/guest.js";
import { Machine, parseElf, RAM_BASE, Replay, StoredReplay } from "../index.js";

const text = (bytes) => new TextDecoder().decode(bytes);
const bytesOf = (words) => new TextEncoder().encode(words);
const build = (name, onOutput?) =>
  new Machine(parseElf(readFileSync(guestPath(name)), name), { harts: guestHarts(name), onOutput });

function finish(motion, budget = 777) {
  for (;;) {
    const stop = motion.advance(budget);
    if (stop.reason !== "budget") return stop;
  }
}
const go = (replay, instructions, branch = replay.position.branch) =>
  finish(replay.goTo({ branch, instructions }));

/** Every stop of repeated runs, as [count, reason], up to the end of history. */
function listStops(replay, direction) {
  const stops = [];
  for (;;) {
    const { reason } = finish(replay.run(direction));
    if (reason === "start" || reason === "exit") return stops;
    stops.push([replay.position.instructions, reason]);
  }
}

test.each([
  ["echo", undefined],
  ["echo", 0],
  ["interrupts", undefined],
  ["spinlock", undefined],
  ["spinlock", 0],
])("any route to a position gives the same state: %s, budget %s", async (name, memoryBudget) => {
  const action = fc.tuple(fc.nat(6), fc.nat(12_000), fc.nat(99));
  const law = fc.asyncProperty(fc.array(action, { minLength: 25, maxLength: 25 }), async (acts) => {
    const replay = new Replay(build(name), { memoryBudget });
    // The model of a branch is what was done to it, and when.
    const scripts = [[]];
    const change = (act) => {
      const { branch, instructions } = replay.position;
      act(replay);
      const script = (scripts[replay.position.branch] ??= scripts[branch].filter(
        ([at]) => at <= instructions,
      ));
      script.push([instructions, act]);
    };
    for (const [kind, count, small] of acts) {
      const hart = small % replay.machine.harts;
      const unique = scripts.flat().length + 1;
      if (kind <= 1) go(replay, count, small % scripts.length);
      if (kind === 2) replay.step(count % 2 ? "forward" : "reverse", hart).advance(3000);
      if (kind === 3) change((r) => r.sendInput(bytesOf(`x${small}`)));
      if (kind === 4) change((r) => r.writeRegister(hart, 4, unique));
      if (kind === 5) change((r) => r.tryPoke(RAM_BASE + 0x700000, Uint8Array.of(unique, 1)));
      if (kind === 6) replay.run("reverse").advance(1 + count);
    }
    for (const { id, end } of replay.branches) {
      const straight = new Replay(build(name));
      for (const [at, act] of scripts[id]) {
        straight.machine.run(at - straight.machine.instructions);
        straight.timeline.adopt(straight.timeline.branch);
        act(straight);
      }
      straight.machine.run(end - straight.machine.instructions);
      go(replay, end, id);
      expect(await replay.machine.stateHash()).toBe(await straight.machine.stateHash());
      expect(text(replay.readConsole())).toBe(text(straight.readConsole()));
    }
    if (memoryBudget === 0) expect(replay.checkpoints.length).toBeLessThanOrEqual(5);
  });
  await fc.assert(law, { numRuns: 3 });
});

test.each(["interrupts", "spinlock"])("breakpoints agree with single steps: %s", async (name) => {
  const replay = new Replay(build(name));
  const trace = [];
  for (let reason = "arrived"; reason === "arrived" && trace.length < 4000;) {
    const hart = replay.nextHart;
    trace.push({ hart, pc: replay.readRegister(hart, 32) });
    ({ reason } = finish(replay.step("forward")));
  }
  const chosen = new Set([replay.readCsr(0, 0x305) & ~3, trace.at(-9).pc].map((pc) => pc >>> 0));
  const hits = trace.flatMap(({ pc }, at) => (chosen.has(pc) ? [[at, "breakpoint"]] : []));
  for (const pc of chosen) replay.addBreakpoint(pc);
  expect(listStops(replay, "reverse").reverse()).toEqual(hits);
  const plain = build(name);
  for (const [at] of hits.slice(0, 40)) {
    expect(finish(replay.run("forward"))).toEqual({ reason: "breakpoint", hart: trace[at].hart });
    plain.run(at - plain.instructions);
    expect(await replay.machine.stateHash()).toBe(await plain.stateHash());
  }
  go(replay, trace.length);
  finish(replay.step("reverse", 0));
  expect(replay.position.instructions).toBe(trace.findLastIndex(({ hart }) => hart === 0));
});

test("watchpoints stop short of each kind of access, both ways, in hot code too", () => {
  const [LR, SC, ADD] = [2, 3, 0];
  const body = [addi(A1, A1, 1), sw(A1, A0), store(1, A1, A0, -1), load(4, T2, A0), sw(A1, A0, 4)];
  const atomics = [
    amo(ADD, T2, A0, A1),
    amo(SC, T2, A0, A1),
    amo(LR, T2, A0, 0),
    amo(SC, T2, A0, A1),
  ];
  const replay = new Replay(boot([li(A0, DATA), repeat(500, [body, atomics]), exit()]).machine);
  for (const [kind, places] of [
    ["write", [1, 2, 5, 8]],
    ["read", [3, 5, 7]],
  ]) {
    const counts = Array.from({ length: 500 }, (_, i) => places.map((p) => 4 + 11 * i + p)).flat();
    const watchpoint = { kind, address: DATA, size: 1 };
    replay.addWatchpoint(watchpoint);
    expect(listStops(replay, "forward").map(([at]) => at)).toEqual(counts);
    expect(listStops(replay, "reverse").map(([at]) => at - 1)).toEqual(counts.toReversed());
    replay.removeWatchpoint(watchpoint);
  }
  replay.addWatchpoint({ kind: "write", address: DATA, size: 4 });
  go(replay, 6);
  expect(finish(replay.step("reverse"))).toMatchObject({ reason: "watchpoint", address: DATA });
  expect(replay.position.instructions).toBe(6);
  go(replay, 4000);
  expect(finish(replay.findLastWrite(DATA + 64, 4)).reason).toBe("start");
  expect(replay.position.instructions).toBe(4000);
  finish(replay.findLastWrite(DATA + 5, 1));
  expect(replay.position.instructions).toBe(3990);
});

test("watchpoints and late breakpoints find each hart's accesses, in hot code, both ways", () => {
  const code = [li(A0, DATA), repeat(250, [sw(A1, A0), load(2, T2, A0), sw(A1, A0, 4)]), exit()];
  const replay = new Replay(boot(code, {}, undefined, 3).machine);
  const word = new Uint32Array(1);
  const trace = [];
  do {
    const hart = replay.nextHart;
    const pc = replay.readRegister(hart, 32);
    replay.tryPeek(pc, new Uint8Array(word.buffer));
    trace.push({ at: trace.length, hart, pc, word: word[0] });
  } while (finish(replay.step("forward")).reason === "arrived");
  const find = (instruction) => trace.filter(({ word }) => word === instruction >>> 0);
  const list = (direction) => {
    const stops = [];
    for (let stop; "hart" in (stop = finish(replay.run(direction), 5000));) {
      stops.push([replay.position.instructions, stop.hart]);
    }
    return stops;
  };
  for (const [kind, hits] of [
    ["write", find(sw(A1, A0))],
    ["read", find(load(2, T2, A0))],
  ]) {
    expect(new Set(hits.map(({ hart }) => hart)).size).toBe(3);
    const watchpoint = { kind, address: DATA + 3, size: 1 };
    replay.addWatchpoint(watchpoint);
    expect(list("reverse").reverse()).toEqual(hits.map(({ at, hart }) => [at + 1, hart]));
    expect(list("forward")).toEqual(hits.map(({ at, hart }) => [at, hart]));
    replay.removeWatchpoint(watchpoint);
  }
  finish(replay.findLastWrite(DATA + 64, 4));
  const hits = find(sw(A1, A0, 4));
  replay.addBreakpoint(hits[0].pc);
  expect(list("reverse").reverse()).toEqual(hits.map(({ at, hart }) => [at, hart]));
});

test.each([1, 2])("a stuck guest of %i harts is rewound, and freed by an edit", async (harts) => {
  const replay = new Replay(boot([addi(A1, A1, 1), 0, exit()], {}, undefined, harts).machine);
  const stop = finish(replay.run("forward"));
  expect(stop.reason).toBe("stuck");
  const [{ instructions }, hash] = [replay.position, await replay.machine.stateHash()];
  expect(finish(replay.step("forward"))).toEqual(stop);
  go(replay, 0);
  expect(go(replay, instructions).reason).toBe("arrived");
  expect(await replay.machine.stateHash()).toBe(hash);
  go(replay, 0);
  expect(go(replay, instructions + 5)).toEqual(stop);
  expect([replay.position.instructions, await replay.machine.stateHash()]).toEqual([
    instructions,
    hash,
  ]);
  for (let hart = 0; hart < harts; hart++) replay.writeRegister(hart, 32, RAM_BASE + 8);
  expect(finish(replay.run("forward")).reason).toBe("exit");
  const end = await replay.machine.stateHash();
  go(replay, 0);
  expect(finish(replay.run("forward")).reason).toBe("exit");
  expect(await replay.machine.stateHash()).toBe(end);
});

test.each([0x340, 0x304, 0xb00, 0xb02, 0xb82])("an edit of CSR %i is replayed", async (csr) => {
  const replay = new Replay(build("interrupts"));
  go(replay, 3000);
  const old = await replay.machine.stateHash();
  go(replay, 1000);
  expect(replay.tryWriteCsr(0, csr, 0x800)).toBe(true);
  expect([replay.readCsr(0, csr), replay.position.branch]).toEqual([0x800, 1]);
  go(replay, 3000);
  const edited = await replay.machine.stateHash();
  expect(edited).not.toBe(old);
  go(replay, 3000, 0);
  expect(await replay.machine.stateHash()).toBe(old);
  go(replay, 10, 1);
  go(replay, 3000);
  expect(await replay.machine.stateHash()).toBe(edited);
});

test("history stops at its start, and an interrupted reverse run has skipped no hit", () => {
  const replay = new Replay(build("echo"));
  expect(finish(replay.step("reverse")).reason).toBe("start");
  expect(go(replay, -5).reason).toBe("start");
  go(replay, 3);
  replay.addBreakpoint(replay.readRegister(0, 32));
  go(replay, 50_000);
  const motion = replay.run("reverse");
  while (motion.advance(500).reason === "budget") {
    expect(replay.position.instructions).toBeGreaterThan(3);
  }
  expect(replay.position.instructions).toBe(3);
});

test("output comes once, and a stored replay comes back with its branches", async () => {
  let output = "";
  const onOutput = (bytes) => (output += text(bytes));
  const replay = new Replay(build("echo", onOutput));
  const storage = new MemoryStorage();
  const stored = await StoredReplay.create(storage, replay);
  go(replay, 5000);
  replay.sendInput(bytesOf("ab."));
  expect(finish(replay.run("forward"))).toEqual({ reason: "exit", exitCode: 0 });
  const [end, endHash] = [replay.position, await replay.machine.stateHash()];
  const kept = replay.createCheckpoint({ label: "end" });
  go(replay, 4000);
  replay.tryPoke(RAM_BASE + 0x700000, Uint8Array.of(1));
  replay.sendInput(bytesOf("z"));
  go(replay, 6000);
  expect(output).toBe("Type something; a full stop ends it.\nAB\n3 bytes\nZ");
  await stored.save();

  output = "";
  const again = (await StoredReplay.open(storage, { onOutput })).replay;
  expect([again.position, again.branches]).toEqual([replay.position, replay.branches]);
  expect(text(again.readConsole())).toBe(text(replay.readConsole()));
  go(again, 10);
  go(again, 5999);
  go(replay, 5999);
  expect(await again.machine.stateHash()).toBe(await replay.machine.stateHash());
  again.loadCheckpoint(kept);
  expect([again.position, await again.machine.stateHash(), output]).toEqual([end, endHash, ""]);
  expect(await StoredReplay.open(new MemoryStorage())).toBeUndefined();
});

test("a stored replay opens with a label that is longer than a new one may be", async () => {
  const [storage, label] = [new MemoryStorage(), "x".repeat(100_000)];
  const replay = new Replay(build("echo"));
  const { checkpoints, owner, now } = replay.timeline;
  checkpoints.add(owner, now, label, checkpoints.nextId);
  await (await StoredReplay.create(storage, replay)).save();
  expect((await StoredReplay.open(storage)).replay.checkpoints.at(-1).label).toBe(label);
});
