import { IndexedDbStorage } from "@tickback/checkpoint-storage";
import { type Machine, Replay, StoredReplay } from "@tickback/harness";
import { type Bytes, type Guest, IMAGES, type SaveState } from "../protocol.js";
import { digits, messageOf } from "../text.js";

/** Changes that come closer together than this share a save. */
const SAVE_DELAY_MILLISECONDS = 150;
/** A guest that idles never comes to rest, and is saved this long after a change. Typing goes on meanwhile. */
const IDLE_SAVE_DELAY_MILLISECONDS = 2000;
/** After a reload, the page that was here takes a moment to let go. */
const LOCK_WAIT_MILLISECONDS = 1000;

async function hashOf(bytes: Bytes): Promise<string> {
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(hash, (byte) => digits(byte, 1)).join("");
}

/** Each program has its own history, known by its content and its machine, so a rebuilt one starts afresh. */
async function databaseOf(guest: Guest): Promise<string> {
  if (!globalThis.isSecureContext) throw new Error("saving needs HTTPS or localhost");
  const name = `tickback-${await hashOf(guest.bytes)}-${guest.harts}`;
  const boot: Record<string, unknown> = { ...guest.settings };
  for (const image of IMAGES) boot[image] = guest[image] && (await hashOf(guest[image]));
  const text = JSON.stringify(boot);
  return text === "{}" ? name : `${name}-${await hashOf(new TextEncoder().encode(text))}`;
}

/** Gives the function that releases the lock. */
function lock(name: string): Promise<() => void> {
  return new Promise((resolve, reject) => {
    const signal = AbortSignal.timeout(LOCK_WAIT_MILLISECONDS);
    navigator.locks
      .request(name, { signal }, () => new Promise<void>((release) => resolve(release)))
      .catch((cause: unknown) => {
        const why = signal.aborted ? "another tab has this program open" : messageOf(cause);
        reject(new Error(why, { cause }));
      });
  });
}

/** A replay, and its copy in the browser's storage. When storage fails, the replay goes on without. */
export class Archive {
  /** Whether the replay came from an earlier visit. */
  readonly isRestored: boolean;
  readonly replay: Replay;
  readonly #stored: StoredReplay | undefined;
  readonly #report: (save: SaveState) => void;
  readonly #release: () => Promise<void>;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #dueAt = 0;
  #saving = Promise.resolve();
  #changes = 0;

  private constructor(
    replay: Replay,
    stored: StoredReplay | undefined,
    isRestored: boolean,
    report: (save: SaveState) => void,
    release: () => Promise<void>,
  ) {
    this.replay = replay;
    this.isRestored = isRestored;
    this.#stored = stored;
    this.#report = report;
    this.#release = release;
  }

  /** Brings back the history of `guest`, unless it is to be discarded; or starts one on `machine`. */
  static async open(
    guest: Guest,
    machine: Machine,
    discard: boolean,
    report: (save: SaveState) => void,
  ): Promise<Archive> {
    let unlock: (() => void) | undefined;
    let storage: IndexedDbStorage | undefined;
    let fresh: Replay | undefined;
    const release = async (): Promise<void> => {
      await storage?.close().catch(() => undefined);
      unlock?.();
    };
    try {
      const name = await databaseOf(guest);
      unlock = await lock(name);
      if (discard) await IndexedDbStorage.delete(name);
      storage = await IndexedDbStorage.open(name);
      const stored =
        (await StoredReplay.open(storage)) ??
        (await StoredReplay.create(storage, (fresh = new Replay(machine))));
      report({ state: "saved" });
      return new Archive(stored.replay, stored, !fresh, report, release);
    } catch (error) {
      report({ state: "unsaved", reason: messageOf(error) });
      return new Archive(fresh ?? new Replay(machine), undefined, false, report, release);
    }
  }

  saveSoon(isAtRest: boolean): void {
    if (!this.#stored) return;
    this.#changes++;
    this.#report({ state: "saving" });
    const delay = isAtRest ? SAVE_DELAY_MILLISECONDS : IDLE_SAVE_DELAY_MILLISECONDS;
    const dueAt = performance.now() + delay;
    if (this.#timer !== undefined && this.#dueAt <= dueAt) return;
    clearTimeout(this.#timer);
    this.#dueAt = dueAt;
    this.#timer = setTimeout(() => this.#save(), delay);
  }

  /** Saves what is waiting, and lets another tab have the program. */
  async close(): Promise<void> {
    if (this.#timer !== undefined) this.#save();
    await this.#saving;
    await this.#stored?.close().catch(() => undefined);
    await this.#release();
  }

  /** A save that fails is tried again at the next change, since room may have been made. */
  #save(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#saving = this.#saving.then(async () => {
      const changes = this.#changes;
      try {
        await this.#stored?.save();
        if (changes === this.#changes) this.#report({ state: "saved" });
      } catch (error) {
        this.#report({ state: "unsaved", reason: messageOf(error) });
      }
    });
  }
}
