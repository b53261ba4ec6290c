import { readFileSync } from "node:fs";
import { readDebugInfo } from "@tickback/dwarf";
import { guestPath } from "@tickback/guests";
import { Machine, parseElf, RAM_BASE, Replay } from "@tickback/harness";
import { expect, test, vi } from "vitest";
import { PC } from "../protocol.js";
import { Debugger } from "./debugger.js";

const PROGRAM = parseElf(readFileSync(guestPath("stray-store")), "stray-store");

function open(harts) {
  const replay = new Replay(new Machine(PROGRAM, { harts }));
  let view;
  const engine = new Debugger(
    replay,
    readDebugInfo(PROGRAM),
    "Ready",
    (report) => (view = report.view),
    () => {},
  );
  const perform = async (action) => {
    view = undefined; // A motion shows nothing at first, so the last view would pass for its end.
    engine.perform(action);
    await vi.waitUntil(() => view && !view.moving, { interval: 1, timeout: 20_000 });
    return view;
  };
  return { replay, perform, run: () => perform({ type: "run", direction: "forward" }) };
}

test("a run stops at a breakpoint where the next hart's turn begins", async () => {
  const { replay, perform, run } = open(2);
  await perform({ type: "toggleBreakpoint", address: RAM_BASE });
  while (replay.nextHart === 0) replay.step("forward").advance(1);
  await perform({ type: "step", direction: "reverse" });
  const view = await perform({ type: "step", direction: "forward" });
  expect(view.hart).toBe(0);
  expect(await run()).toMatchObject({
    status: "At a breakpoint",
    hart: 1,
    position: view.position,
  });
  expect((await run()).status).toBe("Exited with code 0");
});

test("a run stops at a breakpoint that the pc was set to", async () => {
  const { perform, run } = open(1);
  const { address } = PROGRAM.symbols.find(({ name }) => name === "tally");
  await perform({ type: "toggleBreakpoint", address });
  await perform({ type: "writeRegister", register: PC, text: String(address) });
  expect(await run()).toMatchObject({ status: "At a breakpoint", position: { instructions: 0 } });
});
