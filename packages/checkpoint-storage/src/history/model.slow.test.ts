import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { Rig, Shelf } from "../../test/history-rig.js";
import { keepLast, StorageError, StoredHistory, thinWithAge } from "../index.js";

function scribble(rig, random) {
  const size = BigInt(rig.ram.blockSize);
  const base = random.pick([0n, 0n, 2n ** 53n - 8n * size, 2n ** 64n - 48n * size]);
  const first = random.below(40);
  for (let line = first; line <= first + random.below(8); line++) {
    const bytes = random.bytes(random.pick([1, Number(size)]));
    rig.ram.write(base + BigInt(line) * size, bytes);
  }
  if (random.below(4) === 0) {
    rig.value = rig.value.slice(0, random.below(12_000)).padEnd(random.below(12_000), `${first}`);
  }
  if (random.below(40) === 0) rig.ram.clean();
  rig.scheduler.currentTick += random.below(3);
}

test.each([
  [1, 512, undefined],
  [2, 1, undefined],
  [3, 4096, keepLast(1)],
  [4, 64, keepLast(5)],
  [5, 512, thinWithAge({ density: 2 })],
])(
  "saves, loads, deletions, failures and reopenings agree with full copies (seed %i)",
  async (seed, blockSize, retention) => {
    const random = new Random(seed);
    const shelf = new Shelf();
    let rig = new Rig(blockSize);
    let history = await rig.open(shelf, { retention });
    const model = new Map();
    let isFailing = false;
    shelf.hook = async () => {
      if (isFailing && random.below(5) === 0) throw new StorageError("IO", "a bad moment");
    };
    const attempt = async (call) => {
      isFailing = random.below(5) === 0;
      try {
        await call();
      } catch (error) {
        expect(error).toMatchObject({ code: "IO" });
      }
      isFailing = false;
    };
    for (let step = 0; step < 500; step++) {
      scribble(rig, random);
      const ids = history.getCheckpoints();
      const action = ids.length === 0 ? 0 : random.below(100);
      if (action < 50) {
        const [digest, parentId] = [rig.digest(), history.currentId];
        const label = random.below(30) === 0 ? `at ${step}` : undefined;
        await attempt(async () => {
          const id = await history.createCheckpoint({ snapshot: random.below(9) === 0, label });
          model.set(id, digest);
          if (!retention) expect(history.findCheckpoint(id).parentId).toBe(parentId);
        });
      } else if (action < 68) {
        const id = random.pick(ids);
        let expected = rig.digest();
        await attempt(async () => {
          await history.loadCheckpoint(id);
          expected = model.get(id);
        });
        expect(rig.digest()).toBe(expected);
      } else if (action < 94) {
        const id = random.pick(ids);
        await attempt(async () => {
          await history.deleteCheckpoint(id);
          model.delete(id);
        });
      } else if (action < 96) {
        await attempt(() => history.compact());
      } else {
        // A save that succeeds first settles any whose failure left it in doubt.
        model.set(await history.createCheckpoint(), rig.digest());
        const before = history.getCheckpoints().map((id) => history.findCheckpoint(id));
        await history.close();
        rig.ram.clean();
        expect(rig.ram.heldBytes).toBe(0);
        rig = new Rig(blockSize);
        history = await rig.open(shelf, { retention });
        expect(history.getCheckpoints().map((id) => history.findCheckpoint(id))).toEqual(before);
        if (random.below(3) > 0) await history.loadLatest();
      }
      if (!retention) expect(history.getCheckpoints()).toEqual([...model.keys()]);
    }
    expect(await history.verify()).toMatchObject({ ok: true, whole: history.getCheckpoints() });
    for (const id of history.getCheckpoints()) {
      const fresh = new Rig(blockSize);
      await (await fresh.open(shelf)).loadCheckpoint(id);
      expect(fresh.digest()).toBe(model.get(id));
    }
  },
);

test("a store is compared without its program as the state is in memory", async () => {
  const random = new Random(6);
  const [shelf, rig] = [new Shelf(), new Rig(64)];
  const history = await rig.open(shelf);
  const inMemory = new FastCheckpointer(rig.top);
  inMemory.createHead();
  await history.createCheckpoint();
  for (let i = 1; i < 40; i++) {
    scribble(rig, random);
    inMemory.createCheckpoint();
    await history.createCheckpoint();
  }
  const stored = await StoredHistory.open(shelf.storage);
  await stored.deleteCheckpoints([0, 3, 4, 5, 20]);
  await stored.compact();
  for (let i = 0; i < 30; i++) {
    const [a, b] = [0, 1].map(() => random.pick(stored.getCheckpoints()));
    expect(await stored.diff(a, b)).toEqual(inMemory.diff(a, b));
  }
});

test.each([
  ["noise", (random) => random.bytes(4096)],
  ["text", (random) => Uint8Array.from(random.bytes(4096), (byte, i) => (i % 8 ? 32 : byte))],
])("a store of %s stays within twice what its checkpoints need", async (_, makeLine) => {
  const random = new Random(7);
  const [shelf, rig] = [new Shelf(), new Rig(4096)];
  const history = await rig.open(shelf);
  for (let line = 0; line < 64; line++) rig.ram.write(line * 4096, makeLine(random));
  for (let step = 0; step < 150; step++) {
    for (let n = random.pick([1, 1, 4, 60]); n > 0; n--) {
      rig.ram.write(random.below(64) * 4096, makeLine(random));
    }
    await history.createCheckpoint();
    while (history.numCheckpoints > random.pick([1, 8, 8, 8, 8, 8])) {
      await history.deleteCheckpoint(random.pick(history.getCheckpoints()));
    }
    if (step % 5 > 0) continue;
    const packed = await shelf.copy();
    await (await StoredHistory.open(packed.storage)).compact();
    expect(await shelf.size()).toBeLessThanOrEqual(2 * (await packed.size()) + 4096);
  }
  for (const id of history.getCheckpoints()) await history.deleteCheckpoint(id);
  expect(await shelf.size()).toBeLessThan(1024);
  expect(await (await rig.open(shelf)).createCheckpoint()).toBe(150);
});
