import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { FileStorage, saveSnapshotFile } from "@tickback/checkpoint-file";
import { SqliteStorage } from "@tickback/checkpoint-sqlite";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { guestPath } from "@tickback/guests";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { tickback, useScratchFolder } from "../../test/command.js";
import { contentOf, expectRefusal, json, reported, volumesOf } from "../../test/stores.js";

const scratch = useScratchFolder();
const [REPORT, MIB, FAR] = [scratch("report.json"), 2 ** 20, 2n ** 63n];
const RUN = ["run", guestPath("workload"), "--every=500k", "--max-instructions=1M"];
const NOISE = Buffer.from(new Random(1).bytes(3 * MIB));

/** Inverts `length` bytes of a file, from where it has the bytes of `mark`. */
function spoil(files, mark, length = 1) {
  const path = files.find((file) => readFileSync(file).includes(mark));
  const bytes = readFileSync(path);
  const start = bytes.indexOf(mark);
  for (let at = start; at < start + length; at++) bytes[at] ^= 0xff;
  writeFileSync(path, bytes);
}

async function readFirstPack(backEnd, path) {
  const storage = await backEnd.open(path, { readOnly: true });
  const entry = await storage.load("volume-000000000001");
  return entry.get("pack/0").finally(() => storage.close());
}

async function spoilFolder(path) {
  spoil(volumesOf(path), (await readFirstPack(FileStorage, path)).subarray(100, 116));
}

/** A page that was split keeps stale copies of its rows, so it tries each place. */
async function spoilDatabase(path) {
  const mark = (await readFirstPack(SqliteStorage, path)).subarray(100, 116);
  const file = readFileSync(path);
  for (let at = -1; (at = file.indexOf(mark, at + 1)) >= 0;) {
    writeFileSync(path, file.with(at, ~file[at]));
    if (!(await readFirstPack(SqliteStorage, path).catch(() => false))) return;
  }
}

/** A sparse memory that holds `NOISE` far up and a word at 0, and a small one. */
function createModel() {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize: 4096, size: 2n ** 64n });
  const rom = new MemoryObject(top, "rom", { blockSize: 64, size: 256, fill: 0xcc });
  top.finalize();
  for (let at = 0; at < NOISE.length; at += 4096) {
    ram.write(FAR + BigInt(at), NOISE.subarray(at, at + 4096));
  }
  ram.writeUint32(0, 7);
  rom.writeUint8(64, 9);
  return top;
}

async function saveModel(store) {
  const storage = await FileStorage.open(store);
  const history = await PersistentCheckpointer.open(createModel(), { storage });
  await history.createCheckpoint();
  await history.close();
  return store;
}

test.each(["", "sqlite:"])(
  "a damaged byte in a %s store is read past, and repaired",
  async (kind) => {
    const path = scratch(`run-${kind.length}`);
    const store = kind + path;
    const { report } = reported(REPORT, ...RUN, "--store", store);
    await (kind ? spoilDatabase(path) : spoilFolder(path));
    const before = kind || contentOf(path);

    const found = tickback("verify", store);
    expect(found.stdout).toMatch(
      /^repairable: .+\n3 checkpoints: 0 whole, 3 repairable, 0 lost\n$/,
    );
    expect([found.status, found.stderr]).toEqual([0, expect.stringContaining("tickback repair")]);
    expect(json("verify", store)).toMatchObject({ ok: true, repairable: [0, 1, 2], damaged: [] });
    const copy = scratch(`copy-${kind.length}`);
    for (const args of [
      ["diff", "0", "2"],
      ["profile"],
      ["copy", copy],
      ["salvage", "0", `${copy}-0`],
    ]) {
      const { status, stderr } = tickback(args[0], store, ...args.slice(1));
      expect([args[0], status, stderr]).toEqual([
        args[0],
        0,
        expect.stringMatching(/^tickback: repaired while/),
      ]);
    }
    expect(json("verify", copy).flaws).toEqual([]);
    expect(kind || contentOf(path)).toEqual(before);
    const resumed = reported(REPORT, "resume", store, "--max-instructions=1M");
    expect([resumed.report, resumed.stderr.match(/repaired while/g).length]).toEqual([report, 1]);

    expect(tickback("repair", store)).toEqual({
      status: 0,
      stdout: expect.stringMatching(/^repaired: .+\n3 checkpoints: none damaged\n$/),
      stderr: "",
    });
    expect(json("repair", store)).toMatchObject({ whole: [0, 1, 2], flaws: [], repaired: [] });
  },
);

test("a snapshot file is verified and repaired", async () => {
  const path = scratch("model.snapshot");
  await saveSnapshotFile(path, createModel());
  const whole = readFileSync(path);
  spoil([path], NOISE.subarray(MIB, MIB + 8));
  expect(json("verify", path)).toMatchObject({ ok: true, flaws: [{ isRepairable: true }] });
  expect(json("repair", path)).toMatchObject({ ok: true, flaws: [], repaired: [{}] });
  expect(readFileSync(path).equals(whole)).toBe(true);
  spoil([path], NOISE.subarray(MIB, MIB + 8), MIB / 2);
  expect([tickback("verify", path).status, tickback("repair", path).status]).toEqual([1, 1]);
});

test("salvage writes what is left of a lost checkpoint, and names the rest", async () => {
  const [store, folder] = [await saveModel(scratch("lost")), scratch("rescued")];
  expect(tickback("salvage", store, "0", scratch("all")).stdout).toContain("nothing is missing");
  spoil(volumesOf(store), NOISE.subarray(MIB, MIB + 8), MIB / 2);
  expect(tickback("repair", store)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("beyond repair"),
  });
  const { status, stdout } = tickback("salvage", store, "0", folder);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/^top.ram: [\d,]+ bytes missing at 0x/),
  ]);

  const [ram, rom] = JSON.parse(readFileSync(join(folder, "salvage.json"), "utf8")).states;
  expect(readFileSync(join(folder, rom.file))).toEqual(Buffer.alloc(256, 0xcc).fill(9, 64, 65));
  expect(statSync(join(folder, ram.file)).size).toBeLessThanOrEqual(NOISE.length + 4096);
  const [file, rebuilt] = [readFileSync(join(folder, ram.file)), Buffer.alloc(NOISE.length)];
  const isFar = ({ offset }) => BigInt(offset) >= FAR;
  for (const { offset, size, fileOffset } of ram.extents.filter(isFar)) {
    file.copy(rebuilt, Number(BigInt(offset) - FAR), fileOffset, fileOffset + size);
  }
  for (const { offset, size } of ram.missing.filter(isFar)) {
    const at = Number(BigInt(offset) - FAR);
    NOISE.copy(rebuilt, at, at, at + size);
  }
  expect(rebuilt.equals(NOISE)).toBe(true);
  expect(ram.missing.reduce((sum, { size }) => sum + size, 0)).toBeLessThan(NOISE.length - MIB / 2);

  expectRefusal(tickback("salvage", store, "0", folder), /not empty/);
  expect(readdirSync(folder)).toHaveLength(3);
  expectRefusal(tickback("salvage", store, "1", scratch("none")), /no checkpoint #1/);
  expect(existsSync(scratch("none"))).toBe(false);
});

test("--independent-every is remembered, and a run and its copy outlive the loss of any file", () => {
  const [store, copy] = [scratch("independent"), scratch("independent-copy")];
  expectRefusal(tickback(...RUN, "--independent-every=2"), /needs --store/);
  tickback(...RUN, "--store", store, "--independent-every=2");
  tickback("resume", store, "--max-instructions=2500k");
  json("copy", store, copy);
  for (const folder of [store, copy]) {
    for (const name of volumesOf(folder).map((path) => path.slice(folder.length))) {
      const trial = `${folder}-${name.slice(1)}`;
      cpSync(folder, trial, { recursive: true });
      writeFileSync(trial + name, "");
      const { whole } = json("verify", trial);
      expect(whole.length, name).toBeGreaterThanOrEqual(4);
    }
  }
});
