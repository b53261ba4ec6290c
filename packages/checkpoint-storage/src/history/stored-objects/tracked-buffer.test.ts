import { TrackedBuffer, TreeNode } from "@tickback/archdata";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { Shelf } from "../../../test/history-rig.js";
import { PersistentCheckpointer } from "../../index.js";

async function start(shelf) {
  const top = new TreeNode(null, "top");
  const memory = new WebAssembly.Memory({ initial: 1 });
  const odd = new Uint8Array(5001);
  new TrackedBuffer(top, "wasm", memory);
  new TrackedBuffer(top, "odd", odd);
  top.finalize();
  const history = await PersistentCheckpointer.open(top, { storage: shelf.storage });
  return { memory, odd, history };
}

test("a growing Wasm memory and an odd array are stored, branched and resumed exactly", async () => {
  const [shelf, random] = [new Shelf(), new Random(1)];
  let { memory, odd, history } = await start(shelf);
  const model = new Map();
  for (let step = 0; step < 150; step++) {
    if (random.below(12) === 0) memory.grow(1);
    for (const bytes of [new Uint8Array(memory.buffer), odd]) {
      const at = random.below(bytes.length);
      bytes.fill(random.pick([0, step]), at, at + 9000);
    }
    const id = await history.createCheckpoint();
    model.set(id, [Buffer.from(new Uint8Array(memory.buffer)), Buffer.from(odd)]);
    if (random.below(8) === 0) ({ memory, odd, history } = await start(shelf));
    if (random.below(2) === 0) continue;
    const chosen = random.pick(history.getCheckpoints());
    await history.loadCheckpoint(chosen);
    const [wasm, rest] = model.get(chosen);
    const padded = Buffer.concat([wasm], Math.max(wasm.length, memory.buffer.byteLength));
    expect([padded.compare(new Uint8Array(memory.buffer)), rest.compare(odd)]).toEqual([0, 0]);
    await history.deleteCheckpoint(random.pick(history.getCheckpoints()));
  }
});
