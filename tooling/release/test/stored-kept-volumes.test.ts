import { MemoryObject, TreeNode } from "@tickback/archdata";
import { FileStorage } from "@tickback/checkpoint-file";
import { keepLast, PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { expect, test } from "vitest";
import { copyFixture } from "./fixture.js";
import { createHash } from "node:crypto";

const [LINE, LINES] = [4096, 20];

/** Save 0 fills all 20 lines. Each later save fills the last two again. */
function lineOf(save, line) {
  const text = `${line < LINES - 2 ? 0 : save} ${line}`;
  return createHash("shake256", { outputLength: LINE }).update(text).digest();
}

async function open(folder) {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize: LINE, size: LINES * LINE });
  top.finalize();
  const storage = await FileStorage.open(folder);
  const history = await PersistentCheckpointer.open(top, { storage, retention: keepLast(2) });
  return { ram, history };
}

test("a history whose compaction kept a volume opens whole, and can be compacted further", async () => {
  const { ram, history } = await open(copyFixture("v1-kept-volumes"));
  for (let round = 0; round < 2; round++) {
    expect(await history.verify()).toMatchObject({ ok: true, whole: [12, 13] });
    for (const id of history.getCheckpoints()) {
      await history.loadCheckpoint(id);
      for (let line = 0; line < LINES; line++) {
        const bytes = Buffer.alloc(LINE);
        ram.read(line * LINE, bytes);
        expect(bytes.equals(lineOf(id, line))).toBe(true);
      }
    }
    await history.compact();
  }
  await history.close();
});
