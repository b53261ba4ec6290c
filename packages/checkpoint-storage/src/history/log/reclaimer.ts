import type { StorageError } from "../../storage-error.js";
import { Compaction, type Keeps } from "./compaction.js";
import { hasCode, inContext, isDamage } from "../format/damage.js";
import { MIN_GARBAGE_BYTES } from "./ledger.js";
import { conflict, type VolumeLog } from "./volume-log.js";

/** Smaller volumes are cheap to copy, and a store of many is slow to read. */
const MIN_KEPT_BYTES = 64 * 1024;
/**
 * The steps of a compaction that lacks room. Each copies from the volumes of which no more than
 * this share is needed, and so makes room for the next. The first copies no line.
 */
const SHARES = [0, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 15 / 16];

const keepsNone: Keeps = () => false;
const keepsDense: Keeps = ({ storedBytes, leastBytes }) =>
  storedBytes >= MIN_KEPT_BYTES && leastBytes >= storedBytes * (3 / 4);

/** Decides when and how a log gives back the space that no checkpoint needs. */
export class Reclaimer {
  /** Why the last compaction failed, if it did. The change that set it off stands. */
  error: StorageError | undefined;
  readonly #log: VolumeLog;
  /** After a failed compaction, saves try the next once the store has grown to this. */
  #retryAtBytes = 0;

  constructor(log: VolumeLog) {
    this.#log = log;
  }

  /** Deletes all of the checkpoints or none. `tidy` should follow. */
  async delete(ids: readonly number[]): Promise<void> {
    for (const id of ids) this.#log.ledger.tree.get(id);
    if (ids.length === 0) return;
    try {
      await this.withRoom(() => this.#log.append(async () => ({ deleted: ids })));
    } catch (error) {
      const what = ids.length === 1 ? `checkpoint ${ids[0]}` : `${ids.length} checkpoints`;
      throw inContext(`${what} could not be deleted`, error);
    }
    this.#retryAtBytes = 0;
  }

  /** Runs `write`, and once more if it lacked room and some could be made. */
  async withRoom<T>(write: () => Promise<T>): Promise<T> {
    const { ledger } = this.#log;
    try {
      return await write();
    } catch (error) {
      if (!hasCode(error, "NO_SPACE") || ledger.garbageBytes === 0) throw error;
      const before = ledger.storedBytes;
      await this.#recording(() => this.#compactInSteps([])).catch(() => {});
      if (ledger.storedBytes >= before) throw error;
      return write();
    }
  }

  /** Compacts if half of the store is garbage. A failure is kept in `error`. */
  async tidy(): Promise<void> {
    const { ledger } = this.#log;
    if (ledger.storedBytes < this.#retryAtBytes) return;
    const isWorthIt = (compaction: Compaction): boolean => {
      const garbageBytes = Math.max(0, ledger.storedBytes - compaction.boundOnNeeded);
      // A measure that finds under a third does not lead to another at the next deletion.
      if (garbageBytes > ledger.storedBytes / 3) return true;
      ledger.garbageBytes = garbageBytes;
      return false;
    };
    try {
      if (ledger.mayBeHalfGarbage) await this.#compact([], keepsDense, isWorthIt);
      else await this.#removeLeftovers();
    } catch {
      this.#retryAtBytes = ledger.storedBytes * 1.25;
    }
  }

  /** Gives back all the space that deletions have freed. `deleting` goes in the commit that does. */
  compact(deleting: readonly number[] = []): Promise<void> {
    if (deleting.length === 0 && this.#log.ledger.garbageBytes === 0) {
      return this.#removeLeftovers();
    }
    return this.#compact(deleting, keepsNone, () => true);
  }

  async #removeLeftovers(): Promise<void> {
    await this.#log.removeLeftovers().catch((error: unknown) => this.#fail(error));
  }

  #compact(
    deleting: readonly number[],
    keeps: Keeps,
    isWorthIt: (compaction: Compaction) => boolean,
  ): Promise<void> {
    return this.#recording(async () => {
      try {
        await this.#step(deleting, keeps, isWorthIt);
      } catch (error) {
        if (!hasCode(error, "NO_SPACE")) throw error;
        const before = this.#log.ledger.storedBytes;
        await this.#compactInSteps(deleting);
        if (this.#live(deleting).length > 0 || this.#log.ledger.storedBytes >= before) throw error;
      }
    });
  }

  async #compactInSteps(deleting: readonly number[]): Promise<void> {
    for (const share of SHARES) {
      const keeps: Keeps = ({ likelyBytes, storedBytes }) => likelyBytes > storedBytes * share;
      const step = (): Promise<void> =>
        this.#step(deleting, keeps, ({ likelyGain }) => likelyGain > MIN_GARBAGE_BYTES);
      await step().catch(async (error: unknown) => {
        if (!hasCode(error, "NO_SPACE") || !(await this.#log.removeUnread())) throw error;
        await step();
      });
    }
  }

  async #step(
    deleting: readonly number[],
    keeps: Keeps,
    isWorthIt: (compaction: Compaction) => boolean,
  ): Promise<void> {
    const log = this.#log;
    const deleted = this.#live(deleting);
    await log.removeLeftovers();
    await log.read(async (reader) => {
      const compaction = await Compaction.plan(log.ledger.without(deleted), reader, keeps);
      if (!isWorthIt(compaction)) return;
      await log.append(async (writer) => ({ deleted, compacted: await compaction.write(writer) }));
    });
    await log.removeLeftovers();
  }

  #live(ids: readonly number[]): number[] {
    return ids.filter((id) => this.#log.ledger.tree.find(id));
  }

  async #recording(compact: () => Promise<void>): Promise<void> {
    try {
      await compact();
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
