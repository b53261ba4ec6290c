import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { FileStorage } from "@tickback/checkpoint-file";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { guestPath } from "@tickback/guests";
import { Machine, parseElf } from "@tickback/harness";
import { beforeAll, describe, expect, test } from "vitest";
import { tickback, useScratchFolder } from "../../test/command.js";
import {
  contentOf,
  damage,
  expectRefusal,
  json,
  reported,
  ticksOf,
  volumesOf,
} from "../../test/stores.js";

const scratch = useScratchFolder();
const [GUEST, STORE] = [guestPath("wildfire"), scratch("store")];
tickback("run", GUEST, "--store", STORE, "--every=5M", "--max-instructions=20M");
// A process of its own gives the last checkpoint a volume of its own.
const { report } = reported(scratch("report.json"), "resume", STORE);
const screen = (...args) => Buffer.from(tickback(...args).stdout, "latin1").toString();

function copyOfStore(name) {
  cpSync(STORE, scratch(name), { recursive: true });
  return scratch(name);
}

test("list shows the run and its checkpoints, and no reader changes the store", () => {
  const before = contentOf(STORE);
  const listing = screen("list", STORE);
  expect(listing).toContain("wildfire.elf in 128 MiB of RAM, --every 5000000");
  expect(listing).toMatch(/○ #0 +0 .*"start"\n○ #1 +5,000,000 [^]*#5 .*"exit" {2}← newest\n$/);
  expect(screen("verify", STORE)).toBe("6 checkpoints: none damaged\n");
  expect(screen("diff", STORE)).toMatch(/^#4 \(20,000,000 instructions\) → #5 \("exit", /);
  expect(contentOf(STORE)).toEqual(before);
});

test("diff names registers and symbols, with the values that the guest had", () => {
  const program = parseElf(readFileSync(GUEST), GUEST);
  const machine = new Machine(program);
  const { address } = program.symbols.find(({ name }) => name === "minute");
  const [before, after] = [5e6, 10e6].map((count) => {
    machine.run(count);
    const bytes = Buffer.alloc(4);
    machine.bus.peek(address, bytes);
    return `0x${bytes.reverse().toString("hex")}`;
  });
  const changes = json("diff", STORE, "1", "#3").paths.flatMap(({ changes }) => changes);
  expect(changes.find(({ name }) => name === "minute")).toMatchObject({ address, before, after });
  expect(screen("diff", STORE, "start")).toMatch(/ sp +0x00000000 → 0x8/);
  expect(screen("diff", STORE, "2", "2")).toMatch(/: no difference\n$/);
});

test("diff names the members of structures, also once the ELF file is gone", () => {
  const [path, store] = [scratch("scheduler.elf"), scratch("members")];
  cpSync(guestPath("scheduler"), path);
  const program = parseElf(readFileSync(path), path);
  tickback("run", path, "--store", store, "--max-instructions=100k");
  rmSync(path);
  tickback("resume", store, "--max-instructions=200k");
  // A queue is four words of items, then `sent` and `received`.
  const address = program.symbols.find(({ name }) => name === "queues").address + 24 + 16;
  const machine = new Machine(program);
  const [before, after] = [1e5, 1e5].map((count) => {
    machine.run(count);
    const bytes = Buffer.alloc(4);
    machine.bus.peek(address, bytes);
    return `0x${bytes.reverse().toString("hex")}`;
  });
  const changes = json("diff", store).paths.flatMap(({ changes }) => changes);
  expect(changes).toContainEqual(
    expect.objectContaining({ name: "queues[1].sent", address, size: 4, before, after }),
  );
  expect(screen("diff", store, "--all")).toMatch(/ queues\[0\]\.items\[2\] +0x\w{8} → 0x/);
});

test("verify gives 1 and the cause, and prune counts only whole checkpoints", async () => {
  const store = copyOfStore("damaged");
  await damage(store, 5);
  const { status, stdout } = tickback("verify", store);
  expect(stdout).toMatch(/^#5 is damaged: .+\n6 checkpoints: 5 whole, 1 damaged\n$/);
  expect(status).toBe(1);
  expect(tickback("prune", store, "--keep=1")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Kept 2 checkpoints: #4, #5"),
    stderr: "",
  });
  expectRefusal(tickback("prune", store, "--drop=4"), /no whole checkpoint; nothing was deleted/);
  expect(json("prune", store, "--damaged").kept).toEqual([4]);
  expect(tickback("verify", store).status).toBe(0);
  expect(reported(scratch("report.json"), "resume", store).report).toEqual(report);
});

test("prune deletes only what its flags name, and gives the space back", () => {
  const store = copyOfStore("pruned");
  expect(json("prune", store).deleted).toEqual([]);
  expectRefusal(tickback("prune", store, "--drop=1", "--drop=7"), /no checkpoint #7/);
  expect(json("prune", store, "--drop=1", "--drop=exit").kept).toEqual([0, 2, 3, 4]);
  const { bytesBefore, bytesAfter } = json("prune", store, "--keep=1");
  expect(bytesAfter).toBeLessThan(bytesBefore);
  expect(ticksOf(store)).toEqual([20e6]);
  expectRefusal(tickback("diff", store), /has 1 checkpoint, and a diff needs two/);
  expect(reported(scratch("report.json"), "resume", store).report).toEqual(report);
});

test("listings and messages shorten a long label, and JSON keeps it whole", async () => {
  const [store, label] = [scratch("wordy"), `a${"😀".repeat(500)}`];
  const root = new TreeNode(null, "sim");
  root.finalize();
  const storage = await FileStorage.open(store);
  const checkpointer = await PersistentCheckpointer.open(root, { storage });
  await checkpointer.createCheckpoint({ label });
  await checkpointer.createCheckpoint();
  await checkpointer.close();
  const short = `"a${"😀".repeat(49)}"... (1,001 characters)`;
  expect(screen("list", store)).toContain(short);
  expect(screen("diff", store, label)).toContain(short);
  expect(tickback("diff", store, label.replace(/😀$/u, "xx")).stderr).toContain(short);
  expect(json("list", store).checkpoints[0].label).toBe(label);
});

describe("on a store that another program wrote", () => {
  const store = scratch("foreign");
  const LABEL = "red\x1b[31m\x9b\u202e\nline";
  const FAR = 2n ** 63n;

  beforeAll(async () => {
    const root = new TreeNode(null, "sim\u202e");
    const memory = new MemoryObject(root, "memory", { blockSize: 64, size: 2n ** 64n, fill: 0 });
    root.finalize();
    const storage = await FileStorage.open(store);
    const own = await storage.create("settings");
    await own.put("key", new Uint8Array(1000));
    await own.commit();
    const checkpointer = await PersistentCheckpointer.open(root, { storage });
    await checkpointer.createCheckpoint({ label: LABEL });
    await checkpointer.createCheckpoint();
    for (let i = 0n; i < 100n; i++) memory.write(FAR + (i << 20n), Uint8Array.of(1, 2));
    await checkpointer.createCheckpoint();
    await checkpointer.close();
  });

  test("its text stays text", () => {
    for (const command of [
      ["list"],
      ["diff"],
      ["diff", LABEL],
      ["list", "--json"],
      ["diff", "--json"],
    ]) {
      const shown = screen(command[0], store, ...command.slice(1));
      expect(shown).toMatch(/\\u202e/);
      expect(shown.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
    }
    expect(json("list", store)).toMatchObject({
      run: null,
      checkpoints: [{ label: LABEL }, { label: null }, { label: null }],
      others: ["settings"],
    });
  });

  test("a large difference is summed up, at exact 64-bit offsets", () => {
    expect(screen("diff", store)).toMatch(/\+0x8000000000100000 [^]*and 128 bytes in 64 places/);
    expect(screen("diff", store, "--all").match(/\+0x/g)).toHaveLength(100);
    expect(json("diff", store).paths[0].changes[0]).toMatchObject({ offset: `${FAR}`, size: 2 });
  });

  test("it can be verified and pruned, which spares its labels, but not resumed", () => {
    expect(json("verify", store).whole).toEqual([0, 1, 2, "settings"]);
    expectRefusal(tickback("resume", store), /another program wrote/);
    const copy = scratch("foreign copy");
    cpSync(store, copy, { recursive: true });
    expect(json("prune", copy, "--keep=1").kept).toEqual([0, 2]);
    writeFileSync(volumesOf(copy).at(-1), "");
    expect(tickback("verify", copy).status).toBe(1);
  });
});
