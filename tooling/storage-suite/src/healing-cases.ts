import { same, sameBytes } from "./assertions.js";
import { type Library, startJob } from "./job.js";
import { type ContractCase, save, type Storage } from "./subject.js";

const LINES = 6;

/** Each gives what is left of a value. */
const DAMAGES: readonly ((bytes: Uint8Array) => Uint8Array | undefined)[] = [
  (bytes) => bytes.map((byte, at) => (at === bytes.length >> 1 ? ~byte : byte)),
  (bytes) =>
    bytes.map((byte, at) =>
      at >= bytes.length / 3 && at < bytes.length / 3 + 4096 ? ~byte : byte,
    ),
  (bytes) => bytes.subarray(0, Math.max(bytes.length >> 1, bytes.length - 4096)),
  (bytes) => (bytes.length > 4096 ? bytes.subarray(0, -1) : undefined),
];

async function readAll(storage: Storage, name: string): Promise<Map<string, Uint8Array>> {
  const entry = await storage.load(name);
  const values = new Map<string, Uint8Array>();
  for (const key of await entry.keys()) values.set(key, (await entry.get(key))!);
  await entry.close();
  return values;
}

async function replace(
  storage: Storage,
  name: string,
  values: Map<string, Uint8Array>,
): Promise<void> {
  await storage.remove(name);
  await save(storage, name, values);
}

/** What a history must survive in a storage that gets its parity from the history or a wrapper. */
export function healingCases(library: Library): ContractCase[] {
  return [
    {
      name: "a history: damage within any one value costs no checkpoint, is reported and is repaired",
      async run(storage, _reopen, backEnd) {
        // One that heals by itself is damaged beneath its values, by its own tests.
        if (backEnd.upkeep) return;
        const job = await startJob(library, storage, LINES);
        const ids = [await job.save(), await job.save(1, 1)];
        let turn = 0;
        for (const name of await backEnd.list("volume-")) {
          const values = await readAll(backEnd, name);
          for (const [key, bytes] of values) {
            const damaged = new Map(values);
            const left = DAMAGES[turn++ % DAMAGES.length](bytes);
            if (left) damaged.set(key, left);
            else damaged.delete(key);
            await replace(backEnd, name, damaged);
            const history = await library.StoredHistory.open(storage, { onRepair() {} });
            const { whole, flaws } = await history.verify();
            const found = flaws.map((flaw) => [flaw.volumes, flaw.isRepairable]);
            same([key, whole, found], [key, ids, [[[name], true]]]);
            const state = new Uint8Array(job.bytes().length);
            (await history.readState(ids[1], "top.ram")).read(0, state);
            sameBytes(state, job.bytes());
          }
          await replace(backEnd, name, values);
        }

        const [first] = await backEnd.list("volume-");
        const values = await readAll(backEnd, first);
        const [key, bytes] = [...values].sort(([, a], [, b]) => b.length - a.length)[0];
        await replace(backEnd, first, values.set(key, DAMAGES[1](bytes)!));
        let numRepairs = 0;
        const history = await library.StoredHistory.open(storage, { onRepair: () => numRepairs++ });
        await history.readState(ids[1], "top.ram");
        same([numRepairs, (await history.verify()).repairable], [1, ids]);
        const { repaired, flaws, whole } = await history.repair();
        same([repaired.length, flaws, whole], [1, [], ids]);
        await job.checkResumes();
      },
    },
  ];
}
