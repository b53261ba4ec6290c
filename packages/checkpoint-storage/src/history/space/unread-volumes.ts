import { Ledger } from "../log/ledger.js";
import { readTail, replayTail } from "../log/recovery.js";
import type { VolumeLog } from "../log/volume-log.js";
import { Survey } from "./survey.js";

/** Each try reads the newest headers again. A round takes the rest, once there is room. */
const MAX_TRIES = 64;

function outline({ tree }: Ledger): string {
  const rows = tree.nodes().map(({ id, data }) => [id, tree.parentOf(id)?.id, data.volume]);
  return JSON.stringify([tree.nextId, rows]);
}

/**
 * For a disk with no room for any commit: removes volumes that no live checkpoint reads, if the
 * store opens the same without them. Gives whether there were any. It takes a lock, since no
 * commit fences other writers off.
 */
export async function removeUnreadVolumes(log: VolumeLog): Promise<boolean> {
  if (!log.isExclusive) return false;
  await log.settleDoubt();
  const { ledger } = log;
  const survey = new Survey(ledger);
  const uses = await log.read(async (reader) => {
    await survey.advance(reader, Infinity);
    return survey.finish(reader);
  });
  const unread = uses.filter((use) => use.neededBytes === 0 && !use.isDoubtful);
  const read = uses.filter((use) => use.pieces.length > 0);
  const [expected, numListed] = [outline(ledger), log.listed.length];
  for (const { volume } of unread.slice(0, MAX_TRIES)) {
    if (volume === ledger.lastVolume || volume === ledger.catalogVolume) continue;
    const others = log.listed.filter((other) => other !== volume);
    const after = new Ledger(Number);
    replayTail(after, await log.read((reader) => readTail(reader, others)));
    if (outline(after) !== expected || read.some((use) => !after.volumes.get(use.volume))) continue;
    await log.removeVolumes([volume], true);
    ledger.dropVolume(volume);
  }
  return log.listed.length < numListed;
}
