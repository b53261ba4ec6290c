import type * as Archdata from "@tickback/archdata";
import type * as History from "@tickback/checkpoint-storage";
import { same, sameBytes } from "./assertions.js";
import type { Storage } from "./subject.js";

/** The public names that a job needs. They are passed in, since this package cannot depend on them. */
export type Library = Pick<typeof Archdata, "TreeNode" | "MemoryObject"> &
  Pick<typeof History, "PersistentCheckpointer" | "StoredHistory" | "StorageError" | "keepLast">;

const LINE = 4096;
let nextSeed = 1;

/** A program whose state is one memory. It is never closed, so many can share a storage. */
export interface Job {
  readonly history: History.PersistentCheckpointer;
  /** Fills lines with noise, all of them unless told, and saves. */
  readonly save: (firstLine?: number, numLines?: number) => Promise<number>;
  /** Fills one line with noise, and does not save. */
  change(line: number): void;
  bytes(): Uint8Array;
  /** Throws unless another program that opens the store loads this one's state. */
  checkResumes(): Promise<void>;
}

export async function startJob(
  library: Library,
  storage: Storage,
  lines: number,
  keep?: number,
): Promise<Job> {
  const top = new library.TreeNode(null, "top");
  const ram = new library.MemoryObject(top, "ram", { blockSize: LINE, size: lines * LINE });
  top.finalize();
  const retention = keep === undefined ? [] : library.keepLast(keep);
  const history = await library.PersistentCheckpointer.open(top, {
    storage,
    retention,
    onRepair() {},
  });
  same((await history.loadLatest())?.damaged ?? [], []);
  const bytes = (): Uint8Array => {
    const all = new Uint8Array(lines * LINE);
    for (let at = 0; at < all.length; at += LINE) ram.read(at, all.subarray(at, at + LINE));
    return all;
  };
  return {
    history,
    bytes,
    change: (line) => ram.write(line * LINE, noise(LINE)),
    save(firstLine = 0, numLines = lines) {
      for (let line = firstLine; line < firstLine + numLines; line++) {
        ram.write(line * LINE, noise(LINE));
      }
      return history.createCheckpoint();
    },
    async checkResumes() {
      sameBytes((await startJob(library, storage, lines)).bytes(), bytes());
    },
  };
}

/** Saves `count` times under `keepLast(1)`, and lets no space come back. */
export async function jam(
  library: Library,
  storage: Storage,
  lines: number,
  count: number,
): Promise<Job> {
  let mayCreate = false;
  const oneCommitASave: Storage = {
    list: (prefix) => storage.list(prefix),
    load: (name) => storage.load(name),
    remove: () => Promise.reject(new library.StorageError("IO", "nothing may be removed")),
    close: () => storage.close(),
    async create(name) {
      if (!mayCreate) throw new library.StorageError("IO", "only a save may write");
      mayCreate = false;
      return storage.create(name);
    },
  };
  const job = await startJob(library, oneCommitASave, lines, 1);
  for (let i = 0; i < count; i++) {
    mayCreate = true;
    await job.save();
  }
  return job;
}

function noise(length: number): Uint8Array {
  let state = Math.imul(nextSeed++, 0x9e3779b1);
  return new Uint8Array(length).map(() => (state = Math.imul(state, 1664525) + 1013904223) >>> 24);
}
