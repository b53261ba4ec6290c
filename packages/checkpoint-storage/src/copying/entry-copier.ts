import { crc32 } from "@tickback/serialization";
import { damaged, isDamage } from "../history/format/damage.js";
import { HEADER_KEY, volumeNumber } from "../history/format/volume-format.js";
import { groupOf } from "../history/format/volume-group.js";
import { PARITY_KEYS } from "../parity/value-table.js";
import { StorageError } from "../storage-error.js";
import type { CheckpointStorage, CommittedCheckpoint } from "../storage.js";
import type { CopyProgress } from "./copy-store.js";

/** Entries that are opened before any is read. In a folder, an open file outlives its removal. */
const MAX_OPEN = 128;
/** Entries that are copied at once, so that their syncs and round trips overlap. */
const MAX_AT_ONCE = 8;

/** What was written for one entry. */
interface Copied {
  bytes: number;
  /** The CRC-32 of each value, by key. */
  readonly checksums: Map<string, number>;
}

/** The writer of the source removed an entry that the copy needs. */
class Vanished extends Error {}

/** Runs `work` on each item, a few at a time, and throws the first failure once all have stopped. */
async function forEach<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  const failures: unknown[] = [];
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < items.length && failures.length === 0) {
      await work(items[next++]).catch((error: unknown) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: MAX_AT_ONCE }, worker));
  if (failures.length > 0) throw failures[0];
}

/** Makes a target hold some entries of a source. It removes only what it wrote itself. */
export class EntryCopier {
  copiedBytes = 0;
  readonly #source: CheckpointStorage;
  readonly #target: CheckpointStorage;
  readonly #onProgress: (progress: CopyProgress) => void;
  readonly #copied = new Map<string, Copied>();
  #numEntries = 0;
  /** The group of the volumes that were copied last. Independent groups must share no file. */
  #group: number | undefined;

  constructor(
    source: CheckpointStorage,
    target: CheckpointStorage,
    onProgress: (progress: CopyProgress) => void,
  ) {
    this.#source = source;
    this.#target = target;
    this.#onProgress = onProgress;
  }

  report(phase: CopyProgress["phase"]): void {
    const [copiedBytes, numCopied] = [this.copiedBytes, this.#copied.size];
    this.#onProgress({ phase, copiedBytes, numCopied, numEntries: this.#numEntries });
  }

  /** Gives `false` if one of `names` has left the source. What was copied serves the next call. */
  async mirror(names: readonly string[]): Promise<boolean> {
    this.#numEntries = names.length;
    const wanted = new Set(names);
    await this.#remove([...this.#copied.keys()].filter((name) => !wanted.has(name)));
    // Newest first: a copy that is killed then shows as damaged, and not as an older history.
    const missing = names.filter((name) => !this.#copied.has(name)).reverse();
    const newest = missing.find(volumeNumber);
    try {
      for (let at = 0; at < missing.length; at += MAX_OPEN) {
        await this.#copyBatch(missing.slice(at, at + MAX_OPEN), newest);
      }
      return true;
    } catch (error) {
      if (error instanceof Vanished) return false;
      throw error;
    }
  }

  /** Whether a volume that was copied has since been removed, or replaced by another. */
  async hasSourceChanged(): Promise<boolean> {
    const listed = new Set(await this.#source.list());
    const volumes = [...this.#copied.keys()].filter(volumeNumber).sort();
    if (volumes.some((name) => !listed.has(name))) return true;
    // A writer reuses the name of a volume whose commit failed, and that may be any of them.
    for (const name of volumes) {
      const entry = await this.#source.load(name).catch(() => undefined);
      const header = await entry?.get(HEADER_KEY).catch(() => undefined);
      await entry?.close();
      if ((header && crc32(header)) !== this.#copied.get(name)!.checksums.get(HEADER_KEY))
        return true;
    }
    return false;
  }

  async #remove(names: readonly string[]): Promise<void> {
    for (const name of names.toSorted()) {
      await this.#target.remove(name).catch((error: unknown) => {
        if (!(error instanceof StorageError && error.code === "NOT_FOUND")) throw error;
      });
      this.copiedBytes -= this.#copied.get(name)!.bytes;
      this.#copied.delete(name);
    }
  }

  async #copyBatch(names: readonly string[], first: string | undefined): Promise<void> {
    const open = new Map<string, CommittedCheckpoint | undefined>();
    const copy = (name: string): Promise<void> => this.#copy(name, open.get(name));
    try {
      await forEach(names.toReversed(), async (name) => {
        open.set(name, await this.#read(name, this.#source.load(name)));
      });
      const groups = new Map<number | undefined, string[]>();
      for (const name of names.toSorted((a, b) => +(b === first) - +(a === first))) {
        const group = await this.#groupOf(name, open.get(name));
        if (!groups.has(group)) groups.set(group, []);
        groups.get(group)!.push(name);
      }
      for (const [group, members] of groups) {
        if (group !== this.#group) this.#target.upkeep?.separate?.();
        this.#group = group;
        if (members[0] === first) await copy(first);
        await forEach(
          members.filter((name) => name !== first),
          copy,
        );
      }
    } finally {
      for (const entry of open.values()) await entry?.close();
    }
  }

  async #groupOf(name: string, entry?: CommittedCheckpoint): Promise<number | undefined> {
    if (!entry || !volumeNumber(name) || !this.#target.upkeep?.separate) return undefined;
    return groupOf(name, await this.#read(name, entry.get(HEADER_KEY)));
  }

  /**
   * A damaged part of a volume is left out. It may be garbage, and if a checkpoint needs it, the
   * verification of the history says which.
   */
  async #read<T>(name: string, reading: Promise<T>): Promise<T | undefined> {
    try {
      return await reading;
    } catch (error) {
      if (!isDamage(error)) throw error;
      const isGone = error.code === "NOT_FOUND" || !(await this.#source.list(name)).includes(name);
      if (isGone) throw new Vanished();
      if (volumeNumber(name) && error.code === "DAMAGED") return undefined;
      throw error;
    }
  }

  async #copy(name: string, entry: CommittedCheckpoint | undefined): Promise<void> {
    const copied: Copied = { bytes: 0, checksums: new Map() };
    const draft = await this.#target.create(name);
    try {
      for (const key of (entry && (await this.#read(name, entry.keys()))) ?? []) {
        // A folder lists these if it was written through a wrapper that hid its own healing.
        if (volumeNumber(name) && PARITY_KEYS.includes(key)) continue;
        const bytes = await this.#read(name, entry!.get(key));
        if (!bytes) continue;
        copied.checksums.set(key, crc32(bytes));
        await draft.put(key, bytes);
        copied.bytes += bytes.length;
        this.copiedBytes += bytes.length;
        this.report("copying");
      }
      // A commit that fails may stand all the same, unless the name was someone else's.
      await draft.commit().catch((error: unknown) => {
        const isTaken = error instanceof StorageError && error.code === "EXISTS";
        if (!isTaken) this.#copied.set(name, { ...copied, bytes: 0 });
        throw error;
      });
    } catch (error) {
      this.copiedBytes -= copied.bytes;
      await draft.abort().catch(() => {});
      throw error;
    }
    this.#copied.set(name, copied);
    if (!volumeNumber(name)) await this.#readBack(name, copied);
  }

  /** For an entry of a program's own, which has no checksums that the history could verify. */
  async #readBack(name: string, { checksums }: Copied): Promise<void> {
    const entry = await this.#target.load(name);
    try {
      for (const [key, checksum] of checksums) {
        const bytes = await entry.get(key);
        if (!bytes || crc32(bytes) !== checksum) throw damaged(name, "reads back changed");
      }
    } finally {
      await entry.close();
    }
  }
}
