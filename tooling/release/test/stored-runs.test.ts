// The hashes are those that the release which wrote each store computed. They never change.
import { FileStorage } from "@tickback/checkpoint-file";
import { openStoredRun, RAM_BASE, StoredReplay } from "@tickback/harness";
import { expect, test } from "vitest";
import { copyFixture } from "./fixture.js";

const open = (name) => FileStorage.open(copyFixture(name));

const RUNS = [
  {
    name: "v1/run-two-harts",
    saved: { instructions: 35041, numStoresInFlight: 3 },
    savedHash: "94056e0ce9afa46fdd0ba3796dd11449b7fcb1b7b66a0ffacf9fd6f53ebaa62d",
    instructions: 3392611,
    finalHash: "8d0a268600e8b61b688134625a73dc08a7d9f90b1de628ec82e72eddd382e17b",
    output:
      "without fences, both read zero in 67 of 2000 rounds\nwith fences, both read zero in 0 of 2000 rounds\n",
  },
  {
    name: "v1/run-interrupts",
    saved: { instructions: 10989, numStoresInFlight: 0 },
    savedHash: "22cbe5b6074587ed3aea6e27f8b42470e0882fded81d48e8a8eef28e823e3a30",
    instructions: 21978,
    finalHash: "532a72500cce8d3165467dd8468d1b7971f3f580c00404d0c7a2eb86922af5a0",
    output: expect.stringMatching(/^ {2}cause 80000007[^]*pending 00000000\n$/),
  },
  {
    name: "v1/run-echo",
    saved: { instructions: 10020, numStoresInFlight: 0 },
    savedHash: "a2fec33f09a710c5f622d54112e0b4b8da9a03e86cb0c0fdf146bd514b5cd544",
    instructions: 10271,
    finalHash: "407b8eb064f28bb697ce65904725da0ff82e5e494140b66d797fcf24326d8539",
    output: "TWO\n8 bytes\n",
  },
  {
    name: "v2-runs/run-virt",
    saved: { kind: "virt", xlen: 64, instructions: 273064, numStoresInFlight: 33 },
    savedHash: "8e39612cd87b30188122172ab227ec24680f1c54465568552a790113f060474d",
    instructions: 318794,
    finalHash: "69ecfd5abc81df1f850ade6853df19172678c35eca330d21b84fe8663159cf62",
    output: "hi abcd 8.178368, boot 2\n",
    exitCode: 7,
  },
  {
    name: "v2-runs/run-basic",
    saved: { kind: "basic", xlen: 32, instructions: 5920 },
    savedHash: "0770d5964915f6021dd1bf29243e95eeb02b60b2e7882d98814c27d0984e3e97",
    instructions: 717034,
    finalHash: "b21a6b68c444465ac948d794114b4ffe8248ae6cc480b019347d7c2e4343edd2",
    output: "hi abcd 8.178368, boot 0\n",
    exitCode: 7,
  },
];

test.each(RUNS)("$name resumes, and ends as it would have", async (run) => {
  let output = "";
  const onOutput = (bytes) => (output += Buffer.from(bytes));
  const { machine, checkpointer, damaged } = await openStoredRun(await open(run.name), {
    onOutput,
  });
  expect(damaged).toEqual([]);
  expect(machine).toMatchObject(run.saved);
  expect(await machine.stateHash()).toBe(run.savedHash);
  expect(machine.run(1e9)).toEqual({ reason: "exit", exitCode: run.exitCode ?? 0 });
  expect([machine.instructions, output]).toEqual([run.instructions, run.output]);
  expect(await machine.stateHash()).toBe(run.finalHash);
  await checkpointer.close();
});

test.each(RUNS)("$name replays from its start to the state that it saved", async (run) => {
  const { machine, checkpointer } = await openStoredRun(await open(run.name), { from: 0 });
  machine.run(run.saved.instructions);
  expect(await machine.stateHash()).toBe(run.savedHash);
  await checkpointer.close();
});

test("a run keeps its schedule", async () => {
  const { schedule, checkpointer } = await openStoredRun(await open("v1/run-two-harts"));
  expect(schedule).toEqual({ every: 100_000, keep: 5 });
  await checkpointer.close();
});

test("a replay keeps its position, edits, input and labels", async () => {
  const stored = await StoredReplay.open(await open("v1/replay"));
  const { replay } = stored;
  const position = { branch: 1, instructions: 7000 };
  const hash = "b0fbf92318a84b85c0328cacd2d73945b1e150f148452ced5d8f8b871389f789";
  expect([replay.position, await replay.machine.stateHash()]).toEqual([position, hash]);
  expect(Buffer.from(replay.readConsole()).toString()).toBe(
    "Type something; a full stop ends it.\nABZ",
  );
  expect(replay.branches).toMatchObject([{ end: 8000 }, { parent: 0, from: 6000, end: 7000 }]);
  replay.loadCheckpoint(replay.checkpoints.find(({ label }) => label === "typed").id);
  expect(await replay.machine.stateHash()).toBe(
    "dc4ec81012b955d0258dab1828918a4f8f227f853383d6f0199b1c5fe1a9c84b",
  );

  // From the start, only the journal can bring the edits back.
  replay.goTo({ branch: 1, instructions: 6000 }).advance(Infinity);
  expect([replay.readRegister(0, 31), replay.readCsr(0, 0x340)]).toEqual([77, 5]);
  expect(replay.machine.bus.readUint8(RAM_BASE + 0x10_0000)).toBe(9);
  replay.goTo(position).advance(Infinity);
  expect(await replay.machine.stateHash()).toBe(hash);
  await stored.close();
});

test("a replay of RV64 keeps edits of 64 bits, and one made through the page tables", async () => {
  const stored = await StoredReplay.open(await open("v2-runs/replay"));
  const { replay } = stored;
  const position = { branch: 1, instructions: 136800 };
  const hash = "e739117cfd96fd2bed80dae1ff245312877936978dd2583f02335eedd2a378bd";
  expect([replay.position, await replay.machine.stateHash()]).toEqual([position, hash]);
  replay.loadCheckpoint(replay.checkpoints.find(({ label }) => label === "typed").id);
  expect(await replay.machine.stateHash()).toBe(
    "142c379b4fe5d69423787f3300fed357db3537caf93ee80fc1cdb58faa8340a3",
  );

  replay.goTo({ branch: 1, instructions: 135800 }).advance(Infinity);
  const [S11, FT11, SSCRATCH] = [27, 64, 0x140];
  expect(replay.readBigRegister(0, S11)).toBe(0xfedc_ba98_7654_3210n);
  expect(replay.readBigRegister(0, FT11)).toBe(0x4009_21fb_5444_2d18n);
  expect(replay.readBigCsr(0, SSCRATCH)).toBe(0x8000_0000_0000_0005n);
  replay.goTo(position).advance(Infinity);
  expect(await replay.machine.stateHash()).toBe(hash);
  expect(replay.run("forward").advance(1e6)).toEqual({ reason: "exit", exitCode: 7 });
  expect(Buffer.from(replay.readConsole()).toString()).toBe("hi Zbcd 8.178368, boot 2\n");
  expect(await replay.machine.stateHash()).toBe(
    "c50e5a03c5d53aa8bb1f962897cd112dc537634fbfaa08f134ad72f792742311",
  );
  await stored.close();
});
