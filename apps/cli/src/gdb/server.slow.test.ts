import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { FileStorage } from "@tickback/checkpoint-file";
import { guestPath } from "@tickback/guests";
import { openStoredRun, Machine, parseElf, Replay } from "@tickback/harness";
import { expect, test } from "vitest";
import { needsPosix, tickback, useScratchFolder } from "../../test/command.js";
import { connectTo, packet, startServer } from "../../test/gdb-server.js";
import { expectRefusal, json, reported, ticksOf } from "../../test/stores.js";
import { exitsWith, LOOPS, TRAPS } from "../../test/tiny-guests.js";

const scratch = useScratchFolder();
const GUEST = guestPath("stray-store");
const { symbols } = parseElf(readFileSync(GUEST), GUEST);
const at = (name) => symbols.find((symbol) => symbol.name === name)!.address.toString(16);
const plain = reported(scratch("plain.json"), "run", GUEST);

async function debug(...args: string[]) {
  const server = await startServer(...args);
  return { ...server, gdb: await connectTo(server.port) };
}

function saved(name, bytes) {
  writeFileSync(scratch(name), bytes);
  return scratch(name);
}

/** Checks that running on from each stored checkpoint gives its children. Gives the roots' ticks. */
async function checkStore(store) {
  const { checkpoints } = json("list", store);
  const storage = await FileStorage.open(store, { readOnly: true });
  const { machine, checkpointer } = await openStoredRun(storage);
  const roots: number[] = [];
  for (const { id, tick } of checkpoints) {
    const { parentId } = checkpointer.findCheckpoint(id)!;
    await checkpointer.loadCheckpoint(id);
    const hash = await machine.stateHash();
    if (parentId === undefined) roots.push(tick);
    else {
      const { inputLog } = machine;
      await checkpointer.loadCheckpoint(parentId);
      machine.inputLog = inputLog;
      machine.run(tick - machine.instructions);
      expect(await machine.stateHash(), `#${id}`).toBe(hash);
    }
  }
  await checkpointer.close();
  return roots;
}

test("registers and memory are read and written", async () => {
  const { gdb } = await debug("run", GUEST);
  expect(await gdb.ask("?")).toMatch(/^T05thread:1;.*20:00000080;/);
  expect(await gdb.ask("P5=78563412")).toBe("OK");
  const registers = await gdb.ask("g");
  expect(registers.slice(40, 48)).toBe("78563412");
  expect(await gdb.ask(`G${registers.replace("78563412", "efbeadde")}`)).toBe("OK");
  expect(await gdb.ask("p5")).toBe("efbeadde");
  expect([await gdb.ask("P381=01020384"), await gdb.ask("p381")]).toEqual(["OK", "01020384"]);
  expect([await gdb.ask("Pf55=01000000"), await gdb.ask("p1041")]).toEqual(["E0e", "03000000"]);
  expect(await gdb.ask("M80100ffe,2:abcd")).toBe("OK");
  expect(await gdb.ask("X80101000,4:}\x03}]\x03\xff")).toBe("OK");
  expect(await gdb.ask("m80100ffe,6")).toBe("abcd237d03ff");
  expect(await gdb.ask("m87fffffe,8")).toBe("0000");
  expect(await gdb.ask("m80000000,ffffffff")).toHaveLength(0x4000);
  expect([await gdb.ask("m0,4"), await gdb.ask("M0,1:00")]).toEqual(["E0e", "E0e"]);
});

test("each kind of stop point stops the guest, in both directions", async () => {
  const { gdb } = await debug("run", GUEST);
  for (const [type, reason] of [
    [2, "watch"],
    [3, "rwatch"],
    [4, "awatch"],
  ]) {
    const point = `${type},${at("pass_mark")},4`;
    await gdb.ask(`Z${point}`);
    await gdb.ask(`Z${point}`);
    expect(await gdb.ask("c")).toContain(`;${reason}:${at("pass_mark")};`);
    await gdb.ask(`z${point}`);
    expect(await gdb.ask("bc")).toContain("replaylog:begin");
  }
  await gdb.ask(`Z0,${at("main")},2`);
  await gdb.ask(`Z1,${at("main")},2`);
  await gdb.ask(`z0,${at("main")},2`);
  const hit = await gdb.ask("vCont;c");
  expect(hit).toContain(`20:${Buffer.from(at("main"), "hex").reverse().toString("hex")}`);
  expect(await gdb.ask("s")).not.toBe(hit);
  expect(await gdb.ask("bs")).toBe(hit);
  await gdb.ask("c");
  expect(await gdb.ask("bc")).toBe(hit);
});

test("bad packets are refused and change nothing", async () => {
  const { gdb, ended } = await debug("run", GUEST, "--report", scratch("bad.json"));
  gdb.write(`garbage\xff$k#00$half${packet("qC")}`);
  expect([await gdb.reply(), gdb.acknowledgements]).toEqual(["QC1", "-+"]);
  gdb.write("-");
  expect(await gdb.reply()).toBe("QC1");
  const malformed = [
    ...["m", "mzz,4", "m100000000,4", "M80000000,2:00", "M80000000,1:zz", "X80000000,1:}"],
    ...["G00", "p21", "pffff", "P5=1", "Z2,0,0", "Z2,ffffffff,2", "Z0", "Hg2", "T9", "Dx", "cow"],
    ...["vCont;", "vCont;s:2", "vKill", "qRcmd,z", "qXfer:features:read:x:0,1", "k".repeat(1e5)],
  ];
  for (const text of malformed) expect(await gdb.ask(text), text.slice(0, 30)).toBe("E16");
  for (const text of ["", "kill", "qNothing", "Z9,0,0"]) expect(await gdb.ask(text)).toBe("");
  await gdb.ask("QStartNoAckMode");
  gdb.acknowledgements = "";
  gdb.write("$k#00");
  expect([await gdb.reply(), await gdb.ask("D"), gdb.acknowledgements]).toEqual(["E16", "OK", ""]);
  expect(await ended).toMatchObject({ status: 0, stdout: plain.stdout });
  expect(JSON.parse(readFileSync(scratch("bad.json"), "utf8"))).toEqual(plain.report);
});

test("one debugger connects at a time, and the next finds the guest without breakpoints", async () => {
  const { gdb, port, ended } = await debug("run", GUEST);
  await gdb.ask(`Z0,${at("tally")},2`);
  await gdb.ask("c");
  const place = await gdb.monitor("where");
  await expect((await connectTo(port)).ask("k")).rejects.toThrow("hung up");
  gdb.socket.resetAndDestroy();
  const browser = await connectTo(port);
  browser.write(`POST / HTTP/1.1\r\n\r\n${packet("k")}`);
  await browser.closed;
  const next = await connectTo(port);
  expect(await next.monitor("where")).toBe(place);
  expect(await next.ask("c")).toMatch(/^T00/);
  expect(await next.ask("c")).toBe("W00");
  expect(await ended).toMatchObject({ status: 0, stdout: plain.stdout });
});

test("Ctrl-C and a dropped connection both halt a running guest", async () => {
  const { gdb, port } = await debug("run", saved("loops", LOOPS));
  await gdb.ask("s");
  gdb.write(packet("c"));
  await new Promise((resolve) => gdb.socket.once("data", resolve));
  gdb.write("\x03");
  expect(await gdb.reply()).toMatch(/^T02/);
  gdb.write(`${packet("bc")}\x03`);
  expect(await gdb.reply()).toMatch(/^T02/);
  gdb.socket.end(packet("c"));
  await gdb.closed;
  expect(await (await connectTo(port)).ask("?")).toMatch(/^T05/);
});

test("the exit is a stop at first, each time that it is reached", async () => {
  const { gdb, ended } = await debug("run", saved("exits", exitsWith(42)));
  expect(await gdb.ask("c")).toMatch(/^T00/);
  expect(gdb.printed).toContain("exited with code 42");
  await gdb.ask("bs");
  expect([(await gdb.ask("s")).slice(0, 3), await gdb.ask("c")]).toEqual(["T00", "W2a"]);
  expect((await ended).status).toBe(42);
});

test("a stuck guest is a signal with its message, and can be rewound", async () => {
  const { gdb, ended } = await debug("run", saved("traps", TRAPS));
  expect(await gdb.ask("c")).toMatch(/^T06/);
  expect(gdb.printed).toMatch(/stuck.*0x80000004/);
  expect(await gdb.ask("bc")).toContain("replaylog:begin");
  gdb.write(packet("k"));
  expect(await ended).toMatchObject({ status: 137, stderr: expect.stringContaining("killed") });
});

test("nothing runs past --max-instructions", async () => {
  const limit = ["--max-instructions", "123457"];
  const { gdb, ended } = await debug("run", GUEST, ...limit, "--report", scratch("limit.json"));
  expect(await gdb.monitor("goto 1M")).toMatch(/reached --max-instructions.*\nAt 123,457 /);
  await gdb.ask("bc");
  expect([(await gdb.ask("c")).slice(0, 3), await gdb.ask("s")]).toEqual(["T00", "X18"]);
  expect((await ended).status).toBe(124);
  expect(JSON.parse(readFileSync(scratch("limit.json"), "utf8"))).toEqual(
    reported(scratch("plain-limit.json"), "run", GUEST, ...limit).report,
  );
});

test("going on from an edit at --max-instructions, as a call does, is a stop again", async () => {
  const { gdb } = await debug("run", GUEST, "--max-instructions", "1000");
  await gdb.ask("c");
  await gdb.ask("P20=00000080");
  expect([(await gdb.ask("c")).slice(0, 3), await gdb.ask("c")]).toEqual(["T00", "X18"]);
});

test("monitor commands keep, list and load places, across branches", async () => {
  const { gdb } = await debug("run", GUEST);
  expect(await gdb.monitor("goto 200k")).toMatch(/^At 200,000 .*register-cache/s);
  await gdb.monitor("checkpoint später");
  const registers = await gdb.ask("g");
  await gdb.monitor("goto 1000");
  const [id] = /#\d+/.exec(await gdb.monitor("checkpoint"))!;
  await gdb.ask(`M${at("pass_mark")},1:07`);
  expect(await gdb.monitor("checkpoints")).toMatch(/200,000 on branch 0: später.*#.*Branch 1/s);
  await gdb.monitor("load später");
  expect(await gdb.ask("g")).toBe(registers);
  expect(await gdb.monitor(`load ${id}`)).toContain("At 1,000 instructions on branch 0");
  expect(await gdb.ask(`m${at("pass_mark")},1`)).toBe("32");
  for (const command of ["load x", "load", "goto x", "checkpoint 7", "checkpoint später", "x"]) {
    expect(await gdb.monitor(command)).toMatch(/^monitor \w+: .*\n$/);
  }
  expect(await gdb.monitor("help")).toContain("monitor goto");
});

test("travel alone leaves the store and the output of a plain run", async () => {
  const store = scratch("travel");
  const { gdb, ended } = await debug("run", GUEST, "--store", store, "--every", "100k");
  await gdb.monitor("goto 250k");
  await gdb.ask("bc");
  await gdb.monitor("goto 10");
  await gdb.ask("D");
  expect(await ended).toMatchObject({ status: 0, stdout: plain.stdout });
  tickback("run", GUEST, "--store", scratch("no-travel"), "--every", "100k");
  expect(ticksOf(store)).toEqual(ticksOf(scratch("no-travel")));
  expect(await checkStore(store)).toEqual([0]);
});

test("no edit lies between a stored checkpoint and its child", async () => {
  const store = scratch("edits");
  const { gdb, ended } = await debug("run", GUEST, "--store", store, "--every", "50k");
  for (const [index, count] of ["50k", "120k", "160k", "70k", "210k"].entries()) {
    await gdb.monitor(`goto ${count}`);
    await gdb.ask(`M80100000,1:0${index + 1}`);
  }
  await gdb.monitor("goto 10k");
  await gdb.ask("D");
  expect((await ended).status).toBe(0);
  expect(await checkStore(store)).toEqual([0, 100_000, 150_000, 100_000, 210_000]);
});

test.for(["kill", "SIGTERM"])(
  "%s in the past saves that place, to resume from",
  async (how, { skip }) => {
    if (how !== "kill") needsPosix(skip, "signals");
    const store = scratch(how);
    const { gdb, child, ended } = await debug("run", GUEST, "--store", store, "--every", "100k");
    await gdb.monitor("goto 250k");
    await gdb.monitor("goto 150k");
    if (how === "kill") await gdb.ask("vKill;1");
    else child.kill("SIGTERM");
    expect((await ended).status).toBe(how === "kill" ? 137 : 143);
    const resumed = await debug("resume", store, "--report", scratch(`${how}.json`));
    expect(await resumed.gdb.ask("bs")).toContain("replaylog:begin");
    expect(await resumed.gdb.monitor("goto 5")).toContain("before history starts, at 150,000");
    await resumed.gdb.ask("D");
    await resumed.ended;
    expect(JSON.parse(readFileSync(scratch(`${how}.json`), "utf8"))).toEqual(plain.report);
    expect(await checkStore(store)).toEqual([0, 150_000]);
  },
);

test("standard input reaches the guest at the present, and is stored across a new root", async () => {
  const [store, first, second] = ["input", "input.json", "input-again.json"].map(scratch);
  const flags = ["--store", store, "--every", "500k", "--report", first];
  const { gdb, child, ended } = await debug("run", guestPath("echo"), ...flags);
  const runOn = async () => {
    const [count] = /[\d,]+/.exec(await gdb.monitor("where"))!;
    await gdb.monitor(`goto ${Number(count.replaceAll(",", "")) + 1_500_000}`);
  };
  await gdb.monitor("goto 10k");
  await new Promise((resolve) => child.stdin.write("ab", resolve));
  await gdb.ask("s");
  await gdb.monitor("checkpoint");
  await runOn();
  await gdb.ask("bc");
  await new Promise((resolve) => child.stdin.write("c", resolve));
  await runOn();
  await runOn();
  await gdb.ask("M80100000,1:01");
  await runOn();
  expect(await gdb.monitor("checkpoints")).not.toContain("Branch 1");
  child.stdin.write("d.");
  await gdb.ask("D");
  const stdout = "Type something; a full stop ends it.\nABCD\n5 bytes\n";
  expect(await ended).toMatchObject({ status: 0, stdout });
  expect(await checkStore(store)).toEqual([0, 3_500_000]);
  const root = json("list", store).checkpoints.find(({ tick }) => tick === 3_500_000);
  const resumed = tickback("resume", store, "--from", `${root.id}`, "--report", second);
  expect(resumed.stdout).toBe("D\n5 bytes\n");
  expect(readFileSync(second, "utf8")).toBe(readFileSync(first, "utf8"));
});

test("after monitor branch, the guest reads new input in place of the old", async () => {
  const { gdb, child, ended } = await debug("run", guestPath("echo"));
  await gdb.monitor("goto 10k");
  child.stdin.write("old.");
  await gdb.ask("c");
  await gdb.monitor("goto 9k");
  expect(await gdb.monitor("branch")).toMatch(/^At 9,000 instructions on branch 1/);
  child.stdin.write("new.");
  await gdb.ask("D");
  expect((await ended).stdout).toMatch(/\nOLD\n4 bytes\nNEW\n4 bytes\n$/);
});

test("a breakpoint is hit by a hart whose turn begins where another has stopped", async () => {
  const replay = new Replay(new Machine(parseElf(readFileSync(GUEST), GUEST), { harts: 2 }));
  while (replay.nextHart === 0) replay.step("forward").advance(1);
  const { gdb } = await debug("run", GUEST, "--harts", "2");
  await gdb.monitor(`goto ${replay.position.instructions - 1}`);
  expect(await gdb.ask("vCont;s:1")).toMatch(/^T05thread:1;/);
  await gdb.ask("Z0,80000000,2");
  expect(await gdb.ask("c")).toMatch(/^T05thread:2;.*20:00000080;/);
  expect(await gdb.ask("c")).toMatch(/^T00/);
});

test("a jump to a breakpoint hits it before anything runs", async () => {
  const { gdb } = await debug("run", GUEST);
  await gdb.ask(`Z0,${at("tally")},2`);
  expect(await gdb.ask(`c${at("tally")}`)).toMatch(/^T05/);
  expect(await gdb.monitor("where")).toMatch(/^At 0 /);
});

test("a busy or impossible port is refused before a store is made", async () => {
  const { port } = await startServer("run", GUEST);
  const run = (port) => tickback("run", GUEST, "--gdb", port, "--store", scratch("never"));
  expectRefusal(run(String(port)), `127.0.0.1:${port}: address already in use`);
  for (const port of ["65536", "0.0.0.0:1234", "1k"]) expectRefusal(run(port), "1 to 65535");
  expect(existsSync(scratch("never"))).toBe(false);
});

test("a warning signal saves where the guest is halted, and the debugger goes on", async ({
  skip,
}) => {
  needsPosix(skip, "signals");
  const store = scratch("warned");
  const { gdb, child, ended } = await debug("run", GUEST, "--store", store);
  await gdb.monitor("goto 150k");
  const saved = new Promise((resolve) => child.stderr.once("data", resolve));
  child.kill("SIGUSR1");
  expect(String(await saved)).toContain("SIGUSR1: saved #1");
  await gdb.monitor("goto 200k");
  await gdb.ask("vKill;1");
  await ended;
  expect(json("list", store).checkpoints.map(({ tick }) => tick)).toEqual([0, 150_000, 200_000]);
  expect(await checkStore(store)).toEqual([0]);
});
