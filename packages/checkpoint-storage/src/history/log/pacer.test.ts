import { MemoryObject, TreeNode } from "@tickback/archdata";
import { expect, onTestFinished, test, vi } from "vitest";
import { MemoryStorage } from "../../memory-storage.js";
import { PersistentCheckpointer } from "../persistent-checkpointer.js";

const LINES = 2048;

test.each(["writes", "removes"])(
  "a slow save that %s lines lets the program run, and keeps none of its later writes",
  async (action) => {
    const top = new TreeNode(null, "top");
    const ram = new MemoryObject(top, "ram", { blockSize: 8, size: 8 * LINES });
    top.finalize();
    const history = await PersistentCheckpointer.open(top, { storage: new MemoryStorage() });
    const lines = Array.from({ length: LINES }, (_, line) => line);
    for (const line of lines) ram.writeUint32(8 * line, line);
    if (action === "removes") {
      await history.createCheckpoint();
      ram.clean();
    }
    const read = () => lines.map((line) => ram.readUint32(8 * line));
    const expected = read();

    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += 1000));
    onTestFinished(() => clock.mockRestore());
    let id;
    const saved = history.createCheckpoint().then((result) => (id = result));
    let turns = 0;
    for (; id === undefined; turns++) {
      for (const line of lines) ram.writeUint32(8 * line, ~turns);
      await Promise.race([saved, new Promise(setImmediate)]);
    }
    expect(turns).toBeGreaterThan(32);

    await history.loadCheckpoint(id);
    expect(read()).toEqual(expected);
    await history.close();
  },
);
