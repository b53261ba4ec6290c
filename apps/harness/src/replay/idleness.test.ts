import { expect, test } from "vitest";
import { CSR, exit, put, setCsr, WFI } from "../../test/assembler.js";
import { boot } from "../../test/guest.js";
import { Replay, TIMEBASE_HZ } from "../index.js";

const PAUSE = { pauseWhenIdle: true };
const MTIMECMP = 0x200_4000;

test("a run pauses before time jumps, but not in the past", () => {
  const code = [put(MTIMECMP, 2 * TIMEBASE_HZ), setCsr(CSR.mie, 0x80), WFI, exit()];
  const replay = new Replay(boot(code).machine);
  const restart = () => replay.goTo({ branch: 0, instructions: 0 }).advance(Infinity);
  expect(replay.run("forward", PAUSE).advance(Infinity).reason).toBe("budget");
  expect(replay.idleSeconds).toBeCloseTo(2);
  const { position } = replay;

  restart();
  const motion = replay.run("forward", PAUSE);
  expect([motion.advance(Infinity).reason, replay.position]).toEqual(["budget", position]);
  expect(motion.advance(Infinity).reason).toBe("exit");

  replay.goTo(position).advance(Infinity);
  expect(replay.idleSeconds).toBeUndefined();
  restart();
  expect(replay.run("forward", PAUSE).advance(Infinity).reason).toBe("exit");
});

test("a guest that nothing can wake is stuck, even with a pause", () => {
  const replay = new Replay(boot([WFI]).machine);
  expect(replay.run("forward", PAUSE).advance(Infinity).reason).toBe("stuck");
});
