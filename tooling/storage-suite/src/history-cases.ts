import { outcome, refused, same } from "./assertions.js";
import { type Library, startJob } from "./job.js";
import { Quota } from "./quota.js";
import type { ContractCase, Storage } from "./subject.js";

const KIB = 1024;

async function clear(storage: Storage): Promise<void> {
  for (const name of await storage.list()) await storage.remove(name);
}

/** What a history must do on any back end. No case knows how a history is laid out. */
export function historyCases(library: Library): ContractCase[] {
  return [
    {
      name: "a history: whatever is removed under a writer, its next save loads",
      async run(storage) {
        for (let victim = 0, count = 1; victim < count; victim++) {
          const job = await startJob(library, storage, 4);
          await job.save();
          for (const line of [1, 2]) await job.save(line, 1);
          const names = await storage.list();
          count = names.length;
          await storage.remove(names[victim]);
          await job.save(0, 1);
          await job.checkResumes();
          await clear(storage);
        }
      },
    },
    {
      name: "a history: every stale writer is refused, and leaves nothing",
      async run(storage) {
        // A lock keeps a second writer from opening the store at all.
        if (storage.isExclusive) return;
        const winner = await startJob(library, storage, 24, 2);
        const calls: (() => Promise<unknown>)[] = [];
        for (let i = 0; i < 3; i++) {
          // The first lines never change again, so what holds them outlives what follows it.
          await (i === 0 ? winner.save() : winner.save(20, 1));
          const { history, save } = await startJob(library, storage, 24, 2);
          const unloaded = await startJob(library, storage, 24);
          const stored = await library.StoredHistory.open(storage);
          const [id] = history.getCheckpoints();
          calls.push(
            () => history.deleteCheckpoint(id),
            () => stored.prune([id]),
            () => stored.deleteCheckpoints([id]),
            () => save(0, 1),
            () => unloaded.save(),
          );
          if (i === 2) calls.push(() => history.compact());
        }
        for (let i = 0; i < 10; i++) await winner.save(20, 4);
        const names = await storage.list();
        for (const call of [...calls, ...calls]) {
          await refused("CONFLICT", call());
          same(await storage.list(), names);
        }
        await winner.save(20, 1);
        await winner.checkResumes();
      },
    },
    {
      name: "a history: state that all changes needs room for two and a half copies, and no copying",
      async run(storage) {
        const quota = new Quota(library, storage);
        quota.capacity = 2.5 * 80 * KIB;
        const job = await startJob(library, quota.storage, 20, 1);
        for (let i = 0; i < 6; i++) await job.save();
        await job.checkResumes();
        quota.capacity = 3.5 * 80 * KIB;
        quota.bytesWritten = 0;
        for (let i = 0; i < 6; i++) await job.save();
        same(Math.round(quota.bytesWritten / (80 * KIB)), 6);
        await job.checkResumes();
      },
    },
    {
      name: "a history: however little room there is, pruning frees space or deletes nothing",
      async run(storage) {
        const outcomes = new Set<string>();
        for (const room of [0, 300, 2 * KIB, 40 * KIB]) {
          for (const allChange of [true, false]) {
            const quota = new Quota(library, storage);
            const job = await startJob(library, quota.storage, 6);
            for (const line of [0, 1, 2]) await job.save(allChange ? 0 : line, allChange ? 6 : 4);
            const { used } = quota;
            quota.capacity = used + room;
            const stored = await library.StoredHistory.open(quota.storage);
            const result = await outcome(stored.prune([0, 1]));
            outcomes.add(result);
            const left = (await library.StoredHistory.open(storage)).getCheckpoints();
            if (result === "ok") same([left, quota.used < used - 4 * KIB], [[2], true]);
            else same(left, [0, 1, 2]);
            if (allChange && room > KIB) same(result, "ok");
            await job.checkResumes();
            await clear(storage);
          }
        }
        same([...outcomes], ["NO_SPACE", "ok"]);
      },
    },
  ];
}
