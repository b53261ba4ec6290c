import { MemoryObject, TickbackError, TreeNode } from "@tickback/archdata";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import type { FileSystem } from "../src/file-system/file-system.js";
import { crashAtEveryStep, failEveryCall, recordSteps, skipEverySync } from "./crash-driver.js";
import { SimulatedDisk } from "./simulated-disk.js";

type Transfer = (path: string, root: TreeNode, options: { fs: FileSystem }) => Promise<void>;

const PATH = "/d/state";
const FAR = 2n ** 64n - 4n;
/** Differs from the saved value in every byte, so that a mangled byte cannot pass for it. */
const UNLOADED = 0x5eed7777;

/** A small memory and a vast one, which both hold `value`. */
function machine(value: number) {
  const root = new TreeNode(null, "top");
  const small = new MemoryObject(root, "small", { blockSize: 16, size: 64 });
  const vast = new MemoryObject(new TreeNode(root, "bus"), "vast", {
    blockSize: 16,
    size: 2n ** 64n,
  });
  root.finalize();
  const set = (value: number): void => {
    small.writeUint32(16, value);
    vast.writeUint32(FAR, value);
  };
  set(value);
  return { root, small, vast, set, values: () => [small.readUint32(16), vast.readUint32(FAR)] };
}

/** What every format that holds a whole tree in one file must do. */
export function testStateFile(save: Transfer, load: Transfer, isChecksummed: boolean): void {
  async function valueOn(fs: SimulatedDisk): Promise<number> {
    const { root, values } = machine(0);
    await load(PATH, root, { fs }).catch((error: unknown) => {
      expect(error).toMatchObject({ code: "NOT_FOUND" });
    });
    expect(values()[0]).toBe(values()[1]);
    return values()[0];
  }

  test("a save captures at the call, and the last one asked for wins", async () => {
    const fs = Object.assign(new SimulatedDisk(), { maxTransferBytes: 5 });
    const { root, set, small } = machine(0);
    const saves = [1, 2, 3].map((value) => (set(value), save(PATH, root, { fs })));
    set(4);
    await Promise.all(saves);
    expect([await valueOn(fs), small.heldBytes]).toEqual([3, machine(0).small.heldBytes]);
  });

  test("a load frees other lines, keeps memory sparse and tells the listeners", async () => {
    const fs = new SimulatedDisk();
    const { root, vast } = machine(1);
    await save(PATH, root, { fs });
    vast.writeUint8(0, 1);
    const heard: number[] = [];
    root.onAfterLoad(() => heard.push(vast.numAllocatedLines));
    await load(PATH, root, { fs });
    expect(heard).toEqual([1]);
  });

  test("a crash at any step leaves the old file or the new, and every sync is needed", async () => {
    const results = await skipEverySync(async (fs) => {
      let done = 0;
      const steps = await recordSteps(
        fs,
        () => done,
        async () => {
          for (; done < 2; done++) await save(PATH, machine(done + 1).root, { fs });
        },
      );
      await crashAtEveryStep(steps, async (fs, done) => {
        expect([done, done + 1]).toContain(await valueOn(fs));
      });
      const killed = steps.find(({ where }) => where.includes("rename"))?.disk ?? fs;
      expect(await killed.readdir("/d")).toEqual([expect.stringMatching(/\.tmp$/)]);
      await save(PATH, machine(9).root, { fs: killed });
      expect(await killed.readdir("/d")).toEqual(["state"]);
    });
    expect(results.map(({ isNoticed }) => isNoticed)).toEqual([true, true, true]);
  });

  test("any failed call is typed, and changes neither the state nor the file by half", async () => {
    await failEveryCall(async (fs, arm, errno) => {
      await save(PATH, machine(1).root, { fs });
      const target = machine(7);
      const succeeds = (call: Promise<void>): Promise<boolean> =>
        call.then(
          () => true,
          (error: unknown) => {
            expect(error).toMatchObject({ code: errno === "EIO" ? "IO" : "NO_SPACE" });
            return false;
          },
        );
      const disarm = arm();
      const isLoaded = await succeeds(load(PATH, target.root, { fs }));
      const isSaved = await succeeds(save(PATH, machine(2).root, { fs }));
      disarm();
      expect(target.values()).toEqual(isLoaded ? [1, 1] : [7, 7]);
      expect(isSaved ? [2] : [1, 2]).toContain(await valueOn(fs.afterPowerCut()));
      expect(fs.numOpenFiles).toBe(0);
    });
  });

  test("a mangled file is loaded whole or refused with a typed error", async () => {
    const fs = new SimulatedDisk();
    await save(PATH, machine(1).root, { fs });
    const whole = fs.readFile(PATH);
    const random = new Random(3);
    const numRuns = process.env.TICKBACK_FUZZ === "long" ? 20_000 : 600;
    const { root, set, values, small, vast } = machine(7);
    let numRefused = 0;
    for (let run = 0; run < numRuns; run++) {
      const at = random.below(whole.length);
      const noise = random.pick([
        random.bytes(1),
        random.bytes(8),
        new Uint8Array(8).fill(255),
        new Uint8Array(),
      ]);
      const resume = random.pick([
        at + noise.length,
        at + noise.length,
        at,
        random.below(whole.length),
        whole.length,
      ]);
      fs.writeFile(PATH, Buffer.concat([whole.subarray(0, at), noise, whole.subarray(resume)]));
      set(UNLOADED);
      const heldBytes = small.heldBytes + vast.heldBytes;
      const error = await load(PATH, root, { fs }).catch((error: unknown) => error);
      if (error) {
        numRefused++;
        expect(error).toBeInstanceOf(TickbackError);
        expect([...values(), small.heldBytes + vast.heldBytes]).toEqual([
          UNLOADED,
          UNLOADED,
          heldBytes,
        ]);
      } else if (isChecksummed) expect(values()).toEqual([1, 1]);
      else expect(values()).not.toContain(UNLOADED);
    }
    expect(numRefused).toBeGreaterThan(numRuns / 3);
  });
}
