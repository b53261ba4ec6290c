import { ignoreFailure } from "../../file-system/file-failure.js";
import type { OpenFile } from "../../file-system/file-system.js";

/** Well under the usual limit on a process's descriptors. */
const MAX_KEPT = 96;

/** The use of a shared descriptor. */
export interface Lease {
  readonly file: OpenFile;
  release(): Promise<void>;
}

interface Shared {
  readonly opening: Promise<OpenFile>;
  /** The leases, and one more while it is kept. */
  numHolders: number;
}

/** Keeps the logs open that were used last. A lease outlasts the removal of its file. */
export class OpenLogs {
  readonly #open: (fileName: string) => Promise<OpenFile>;
  readonly #kept = new Map<string, Shared>();

  constructor(open: (fileName: string) => Promise<OpenFile>) {
    this.#open = open;
  }

  async lease(fileName: string): Promise<Lease> {
    const shared = this.#kept.get(fileName) ?? { opening: this.#open(fileName), numHolders: 1 };
    shared.numHolders++;
    this.#kept.delete(fileName);
    this.#kept.set(fileName, shared);
    if (this.#kept.size > MAX_KEPT) await this.drop(this.#kept.keys().next().value!);
    try {
      return { file: await shared.opening, release: () => release(shared) };
    } catch (cause) {
      if (this.#kept.get(fileName) === shared) this.#kept.delete(fileName);
      throw cause;
    }
  }

  async using<T>(fileName: string, work: (file: OpenFile) => Promise<T>): Promise<T> {
    const lease = await this.lease(fileName);
    try {
      return await work(lease.file);
    } finally {
      await lease.release();
    }
  }

  async drop(fileName: string): Promise<void> {
    const shared = this.#kept.get(fileName);
    this.#kept.delete(fileName);
    if (shared) await release(shared);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#kept.keys()].map((fileName) => this.drop(fileName)));
  }
}

/** Every write has been synced or has failed by now, so a failure to close loses nothing. */
async function release(shared: Shared): Promise<void> {
  if (--shared.numHolders > 0) return;
  await shared.opening.then((file) => file.close()).catch(ignoreFailure);
}
