import type { StorageError } from "../../storage-error.js";
import type { Flaw } from "../../upkeep.js";
import { mergeIndexes } from "../format/checkpoint-index.js";
import { inContext, isDamage } from "../format/damage.js";
import { NO_VOLUME } from "../format/runs.js";
import { packKey, volumeNumber } from "../format/volume-format.js";
import type { VolumeLog } from "../log/volume-log.js";
import { packsOf, type VolumeReader } from "../log/volume-reader.js";
import type { Reclaimer } from "../space/reclaimer.js";
import { reading } from "./inspection.js";

/** What `verify` found. */
export interface Verification {
  /** Whether every checkpoint can be loaded. */
  readonly ok: boolean;
  /** The ids of the checkpoints that load exactly, ascending. */
  readonly whole: number[];
  /** Those of `whole` that rest on a volume with a repairable flaw. */
  readonly repairable: number[];
  /** The ids of the others, which are lost, ascending. */
  readonly damaged: number[];
  /** Why, for each of `damaged`. */
  readonly errors: StorageError[];
  /** All that is not as it was written, in parity and second copies too. */
  readonly flaws: Flaw[];
}

/** What `repair` did, and what `verify` found afterwards. */
export interface Repair extends Verification {
  /** The flaws that are gone. */
  readonly repaired: Flaw[];
}

/** Leaves out the flaws of volumes that no longer count. */
async function scan({ upkeep, ledger }: VolumeLog): Promise<Flaw[]> {
  const counts = (name: string): boolean => !ledger.isLeftover(volumeNumber(name));
  return (await upkeep.scan()).filter(({ volumes }) => !volumes.length || volumes.some(counts));
}

function repairableVolumes(flaws: readonly Flaw[]): Set<number> {
  const names = flaws.flatMap(({ isRepairable, volumes }) => (isRepairable ? volumes : []));
  return new Set(names.map(volumeNumber));
}

async function checkAll(log: VolumeLog, reader: VolumeReader): Promise<Verification> {
  const { ledger } = log;
  const flaws = await scan(log);
  const flawed = repairableVolumes(flaws);
  const isFlawed = (origin: number, key: string): boolean =>
    flawed.size > 0 && flawed.has(ledger.volumes.locate(origin, key).volume);
  /** Whether each is repairable. */
  const whole = new Map<number, boolean>();
  const check = async (id: number): Promise<boolean> => {
    const links = await reader.readChain(
      ledger.addressOf(id),
      (base) => ledger.isLive(base) && whole.has(base.id),
    );
    const { base, states } = mergeIndexes(links.map((link) => link.index));
    let isRepairable = links.some(({ address, key }) => isFlawed(address.volume, key));
    for (const { runs } of states.values()) {
      for (const run of runs) {
        if (run.volume === NO_VOLUME) continue;
        await reader.checkSpan(run);
        for (let [pack, end] = packsOf(run); pack < end && flawed.size > 0; pack++) {
          isRepairable ||= isFlawed(run.volume, packKey(pack));
        }
      }
    }
    return isRepairable || (!!base && whole.get(base.id)!);
  };
  const [damaged, errors]: [number[], StorageError[]] = [[], []];
  for (const { id } of ledger.tree.nodes()) {
    try {
      whole.set(id, await reading(id, () => check(id)));
    } catch (error) {
      if (!isDamage(error)) throw error;
      damaged.push(id);
      errors.push(error);
    }
  }
  if (errors.length > 0 && (await log.isStale())) throw errors[0];
  const ids = [...whole.keys()];
  const repairable = ids.filter((id) => whole.get(id));
  return { ok: errors.length === 0, whole: ids, repairable, damaged, errors, flaws };
}

/** After the storage's own scan, it reads each index and each pack once, unless there is damage. */
export function verify(log: VolumeLog): Promise<Verification> {
  return log.repairs.quietly(() => log.readFresh((reader) => checkAll(log, reader)));
}

/** Mends what the storage can mend in place, and copies the other volumes that need it. */
export function repair(log: VolumeLog, reclaimer: Reclaimer): Promise<Repair> {
  return log.repairs.quietly(async () => {
    const before = await verify(log);
    try {
      if (before.flaws.length > 0) await log.upkeep.mend?.();
    } catch (error) {
      throw inContext("the store could not be repaired", error);
    }
    const flawed = repairableVolumes(before.flaws.length > 0 ? await scan(log) : []);
    // A copy has only what the readable indexes name, so a lost checkpoint keeps the old volumes.
    for (const [volume, { version }] of log.ledger.volumes.all) {
      if (version === 1 && before.ok) flawed.add(volume);
    }
    if (flawed.size > 0) await reclaimer.rewrite(flawed);
    const after = flawed.size + before.flaws.length > 0 ? await verify(log) : before;
    const left = new Set(after.flaws.map(({ message }) => message));
    log.repairs.forget();
    const repaired = before.flaws.filter((flaw) => flaw.isRepairable && !left.has(flaw.message));
    return { ...after, repaired };
  });
}
