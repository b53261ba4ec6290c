import type { StorageError } from "../../storage-error.js";
import { damaged, hasCode, inContext, isDamage } from "../format/damage.js";
import { verify } from "../images/verification.js";
import type { Ledger } from "../log/ledger.js";
import { conflict, type VolumeLog } from "../log/volume-log.js";
import { Round } from "./round.js";
import { Survey, type VolumeUse } from "./survey.js";
import { removeUnreadVolumes } from "./unread-volumes.js";

/** Less garbage than this is not worth a commit, however little else there is. */
const MIN_GARBAGE_BYTES = 4096;
/** While saves go on, nor is less than this many of the smallest volumes. */
const MIN_GARBAGE_VOLUMES = 16;
/** About what a header and the catalog of a short history take. */
const SMALL_CATALOG_BYTES = 1024;
/** A save copies up to this many times what it wrote, and at least the bytes below. */
const PACE = 3;
const MIN_SLICE_BYTES = 2 * 2 ** 20;

/** What a round is for. */
interface Aim {
  /** The volumes to empty, in order. */
  choose(uses: readonly VolumeUse[]): VolumeUse[];
  /** Whether to do it even if no space comes back. */
  readonly isForced?: boolean;
  /** Whether to read what the other volumes are needed for. */
  readonly checks?: boolean;
  /** Whether it may empty doubtful volumes, which takes a checkpoint that is whole. */
  readonly isBold?: boolean;
}

const garbageOf = (use: VolumeUse): number => use.storedBytes - use.neededBytes;
const shareOf = (use: VolumeUse): number => use.neededBytes / Math.max(1, use.storedBytes);
const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** None if under a third is garbage. Else the sparsest, until a fifth is. */
function sparsest(uses: readonly VolumeUse[]): VolumeUse[] {
  const sorted = uses.filter((use) => !use.isDoubtful).sort((a, b) => shareOf(a) - shareOf(b));
  const needed = sum(sorted.map((use) => use.neededBytes));
  let garbage = sum(sorted.map(garbageOf));
  if (garbage <= needed / 2) return [];
  return sorted.filter((use) => {
    const isChosen = use.pieces.length === 0 || garbage > needed / 4;
    garbage -= garbageOf(use);
    return isChosen;
  });
}

function withGarbage(uses: readonly VolumeUse[]): VolumeUse[] {
  const chosen = uses.filter((use) => use.pieces.length === 0 || shareOf(use) < 0.99);
  return chosen.sort((a, b) => shareOf(a) - shareOf(b));
}

// Only a user's own call gives up the earlier lines that a lost index may have named.
const TIDYING: Aim = { choose: sparsest, checks: true };
const MAKING_ROOM: Aim = { choose: (uses) => withGarbage(uses.filter((use) => !use.isDoubtful)) };
const COMPACTING: Aim = {
  choose: (uses) => withGarbage(uses.filter((use) => !use.isAwaited)),
  isBold: true,
};

/** Decides when and how a log gives back the space that no checkpoint needs. */
export class Reclaimer {
  /** Why not all space came back the last time, if so. The change that set it off stands. */
  error: StorageError | undefined;
  /** How often it has begun to look for what the live checkpoints need. */
  numSurveys = 0;
  readonly #log: VolumeLog;
  /** The work that saves are carrying on, a slice each. */
  #work: Survey | Round | undefined;
  /** Once the store has grown to this, a save finishes that work at once. */
  #limitBytes = Infinity;
  /** After a failure, saves try again once the store has grown to this. */
  #retryAtBytes = 0;
  #hasWritten = false;

  constructor(log: VolumeLog) {
    this.#log = log;
  }

  /** Deletes all of the checkpoints or none. `tidy` should follow. */
  async delete(ids: readonly number[]): Promise<void> {
    for (const id of ids) this.#log.ledger.tree.get(id);
    if (ids.length === 0) return;
    const write = (): Promise<void> => this.#log.append(async () => ({ deleted: ids }));
    try {
      await this.withRoom(() => this.#withReserve(write));
    } catch (error) {
      const what = ids.length === 1 ? `checkpoint ${ids[0]}` : `${ids.length} checkpoints`;
      throw inContext(`${what} could not be deleted`, error);
    }
    this.#retryAtBytes = 0;
  }

  /** Runs `write`, and once more if it lacked room and some could be made. */
  async withRoom<T>(write: () => Promise<T>): Promise<T> {
    try {
      return await write();
    } catch (error) {
      if (!hasCode(error, "NO_SPACE")) throw error;
      const before = this.#log.storedBytes;
      const mayGain = this.#work !== undefined || this.#log.ledger.garbageBytes > 0;
      await (mayGain ? this.#reclaim(MAKING_ROOM) : this.#log.removeLeftovers(true)).catch(
        () => {},
      );
      if (this.#log.storedBytes >= before) throw error;
      return write();
    }
  }

  /**
   * Reclaims if half of the store may be garbage. After a save of `savedBytes` it does a slice of
   * that in proportion, and otherwise all of it. A failure is kept in `error`.
   */
  async tidy(savedBytes?: number): Promise<void> {
    const { volumes } = this.#log.ledger;
    this.#hasWritten = true;
    if (volumes.footprint < this.#retryAtBytes) return;
    const least = volumes.footprintOf(0) * (savedBytes === undefined ? 2 : MIN_GARBAGE_VOLUMES);
    try {
      if (!this.#work && !this.#mayBeHalfGarbage(least)) await this.#removeLeftovers();
      else if (savedBytes === undefined) await this.#reclaim(TIDYING);
      else await this.#slice(Math.max(MIN_SLICE_BYTES, PACE * savedBytes));
    } catch {
      this.#retryAtBytes = volumes.footprint * 1.25;
    }
  }

  /** Leaves the store at rest, so that a job of short runs reclaims too. */
  async finish(): Promise<void> {
    if (this.#hasWritten) await this.tidy();
  }

  /** Gives back all the space that deletions have freed. `deleting` goes in the commit that does. */
  async compact(deleting: readonly number[] = []): Promise<void> {
    await this.#reclaimAll(COMPACTING, deleting);
  }

  /** Copies what is needed of these volumes into new ones, unless that is in doubt. */
  async rewrite(volumes: ReadonlySet<number>): Promise<void> {
    const choose: Aim["choose"] = (uses) =>
      uses.filter((use) => volumes.has(use.volume) && !use.isDoubtful);
    await this.#reclaimAll({ choose, isForced: true }, []);
  }

  /** A volume that cannot be read stays. That is kept in `error`, and is no failure. */
  async #reclaimAll(aim: Aim, deleting: readonly number[]): Promise<void> {
    try {
      await this.#reclaim(aim, deleting);
    } catch (error) {
      if (!isDamage(error)) throw error;
      if (!(await this.#hasWhole(this.#log.ledger))) return;
    }
    await this.#removeLeftovers(true);
  }

  async #hasWhole({ tree }: Ledger): Promise<boolean> {
    return (await verify(this.#log)).whole.some((id) => tree.find(id));
  }

  #mayBeHalfGarbage(leastBytes: number): boolean {
    const { garbageBytes, volumes } = this.#log.ledger;
    return garbageBytes > Math.max(MIN_GARBAGE_BYTES, leastBytes, volumes.footprint / 2);
  }

  async #removeLeftovers(thorough = false): Promise<void> {
    await this.#log.removeLeftovers(thorough).catch((error: unknown) => this.#fail(error));
  }

  async #slice(budget: number): Promise<void> {
    const log = this.#log;
    const { ledger } = log;
    if (this.#work && ledger.volumes.footprint > this.#limitBytes) return this.#reclaim(TIDYING);
    await this.#recording(async () => {
      if (!this.#work) this.#limitBytes = 1.5 * ledger.volumes.footprint + 4 * budget;
      const isLong = this.#work !== undefined;
      let work = this.#work ?? this.#startSurvey(ledger);
      this.#work = undefined;
      if (work instanceof Survey) {
        const survey = work;
        if (!(await log.read((reader) => survey.advance(reader, budget)))) {
          return void (this.#work = survey);
        }
        work = await this.#plan(survey, TIDYING, ledger, []);
        // Summing up a survey that took several slices is a slice of its own.
        if (isLong && !work.isDone) return void (this.#work = work);
      }
      try {
        await work.advance(budget);
      } catch (error) {
        if (!hasCode(error, "NO_SPACE")) throw error;
        await this.#complete(work);
      }
      if (!work.isDone) this.#work = work;
      else if (work.damage) throw work.damage;
    });
  }

  /** A whole round, in place of any that is under way. */
  #reclaim(aim: Aim, deleting: readonly number[] = []): Promise<void> {
    const log = this.#log;
    this.#work = undefined;
    return this.#recording(async () => {
      // To a stale writer, what another has moved looks like damage.
      if (!log.isExclusive) await log.listAsWriter();
      await log.removeLeftovers();
      const ledger = log.ledger.without(deleting);
      const survey = this.#startSurvey(ledger);
      await log.read((reader) => survey.advance(reader, Infinity));
      const round = await this.#plan(survey, aim, ledger, deleting);
      await this.#complete(round);
      if (round.damage) throw round.damage;
    });
  }

  #startSurvey(ledger: Ledger): Survey {
    this.numSurveys++;
    return new Survey(ledger);
  }

  async #plan(
    survey: Survey,
    aim: Aim,
    ledger: Ledger,
    deleting: readonly number[],
  ): Promise<Round> {
    const uses = await this.#log.read((reader) => survey.finish(reader));
    if (aim.isBold && uses.some((use) => use.isDoubtful) && !(await this.#hasWhole(ledger))) {
      throw damaged("the store", "has no whole checkpoint, so all of it is kept for a rescue");
    }
    // The ledger's figure is a bound, and this one is measured.
    const garbageBytes = sum(uses.filter((use) => !use.isDoubtful).map(garbageOf));
    ledger.garbageBytes = Math.round(garbageBytes) + survey.garbageSince;
    let victims = aim.choose(uses);
    // The volume that takes their place has an overhead too.
    const copied = SMALL_CATALOG_BYTES + sum(victims.map((use) => use.valueBytes));
    const gain = sum(victims.map((use) => use.storedBytes)) - ledger.volumes.footprintOf(copied);
    const clearsDead = aim.isBold && victims.some((use) => use.valueBytes === 0);
    if (gain <= 0 && !aim.isForced && !clearsDead) victims = [];
    const chosen = new Set(victims);
    const kept = aim.checks && chosen.size > 0 ? uses.filter((use) => !chosen.has(use)) : [];
    return new Round(this.#log, {
      victims,
      checks: kept.flatMap((use) => use.pieces),
      deleting: deleting.length > 0 ? { ids: deleting, ledger } : undefined,
    });
  }

  async #complete(round: Round): Promise<void> {
    const log = this.#log;
    const complete = async (): Promise<void> => {
      for (;;) {
        try {
          return await round.complete();
        } catch (error) {
          if (!hasCode(error, "NO_SPACE")) throw error;
          const before = log.storedBytes;
          await log.removeLeftovers(true);
          if (log.storedBytes >= before) throw error;
        }
      }
    };
    await this.#withReserve(complete).catch(async (error: unknown) => {
      if (!hasCode(error, "NO_SPACE") || !(await removeUnreadVolumes(log))) throw error;
      await complete();
    });
  }

  /** Runs `work`, and if that lacks room, again with the storage's reserve. */
  async #withReserve(work: () => Promise<void>): Promise<void> {
    const { upkeep } = this.#log;
    try {
      await work();
    } catch (error) {
      if (!hasCode(error, "NO_SPACE") || !upkeep.withReserve) throw error;
      await upkeep.withReserve(async () => {
        await work();
        await this.#log.removeLeftovers(true).catch(() => {});
      });
    }
  }

  async #recording(reclaim: () => Promise<void>): Promise<void> {
    try {
      await reclaim();
    } catch (error) {
      const isStale = isDamage(error) && (await this.#log.isStale().catch(() => false));
      this.#fail(isStale ? conflict() : error);
    }
    this.error = undefined;
    this.#retryAtBytes = 0;
  }

  #fail(error: unknown): never {
    throw (this.error = inContext("the store could not be compacted", error));
  }
}
