import { IndexChain } from "../format/index-chain.js";
import { Ledger } from "./ledger.js";
import { readTail, replayTail } from "./recovery.js";
import type { VolumeLog } from "./volume-log.js";

/** Each try reads the newest headers again. A compaction takes the rest, once there is room. */
const MAX_TRIES = 64;

function outline({ tree }: Ledger): string {
  const rows = tree.nodes().map(({ id, data }) => [id, tree.parentOf(id)?.id, data.volume]);
  return JSON.stringify([tree.nextId, rows]);
}

/**
 * Volumes that can go with no commit, oldest first: no live checkpoint reads them, and the store
 * opens the same without them. Each must be removed before the next is asked for.
 */
export async function* findUnreadVolumes(
  log: VolumeLog,
  listed: readonly number[],
): AsyncGenerator<number, void, undefined> {
  const { ledger } = log;
  const read = new Set([ledger.lastVolume]);
  await log.read(async (reader) => {
    const done = new Set<number>();
    for (const { id } of ledger.tree.nodes()) {
      const address = ledger.addressOf(id);
      const links = await reader.readChain(
        address,
        (base) => ledger.isLive(base) && done.has(base.id),
      );
      for (const volume of new IndexChain(address, links).volumes) read.add(volume);
      done.add(id);
    }
  });
  const expected = outline(ledger);
  let left = listed;
  for (const volume of listed.filter((each) => !read.has(each)).slice(0, MAX_TRIES)) {
    const others = left.filter((other) => other !== volume);
    const after = new Ledger();
    replayTail(after, await log.read((reader) => readTail(reader, others)));
    if (outline(after) !== expected || [...read].some((each) => !after.volumes.has(each))) continue;
    yield volume;
    left = others;
  }
}
