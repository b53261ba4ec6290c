import { checkOptions, isStorable, TickbackError, TreeNode } from "@tickback/archdata";
import type { Image, State, StorableState } from "@tickback/archdata";
import { StateSet } from "@tickback/checkpoint-core";
import { PersistentCheckpointer, StorageError, StoredHistory } from "@tickback/checkpoint-storage";
import type { PersistentCheckpointerOptions, Repair } from "@tickback/checkpoint-storage";
import { errnoOf, fileFailure } from "../file-system/file-failure.js";
import { inTurn, readingFile, replaceFile } from "../file-system/file-replacement.js";
import type { FileSystem, OpenFile } from "../file-system/file-system.js";
import { checkPath, toPath } from "../file-system/given-path.js";
import { checkType, type DirectorySyncOptions, fileSystemOf } from "../file-system/options.js";
import { SnapshotStorage } from "./snapshot-storage.js";

/** Where a snapshot file goes. */
export interface SaveSnapshotFileOptions extends DirectorySyncOptions {
  /** The file system to use in place of the real one. */
  readonly fs?: FileSystem;
}

/** Where a snapshot file is, and how to take state whose shape has changed. */
export interface RestoreSnapshotFileOptions
  extends
    SaveSnapshotFileOptions,
    Pick<PersistentCheckpointerOptions, "migrations" | "maxStateBytes" | "onRepair"> {}

/** Where a snapshot file is, and whether to change it. */
export interface VerifySnapshotFileOptions extends SaveSnapshotFileOptions {
  /** First rewrites, in place, the sectors that can be repaired. A crash leaves the file no worse. */
  readonly repair?: boolean;
}

/**
 * A finalized tree with the paths of `states`, whose captures give `images`. A checkpointer opens
 * asynchronously, so it could not itself capture at the call.
 */
function frozenTree(states: readonly State[], images: readonly Image[]): TreeNode[] {
  const nodes = new Map<string, TreeNode>();
  const roots: TreeNode[] = [];
  const ownerOf = (path: string): TreeNode => {
    const location = path.slice(0, path.lastIndexOf("."));
    let node = nodes.get(location);
    if (node) return node;
    const dot = location.lastIndexOf(".");
    node = new TreeNode(dot < 0 ? null : ownerOf(location), location.slice(dot + 1));
    nodes.set(location, node);
    if (dot < 0) roots.push(node);
    return node;
  };
  states.forEach((state, index) => {
    const frozen: State & Partial<Pick<StorableState, "rebuild">> = {
      path: state.path,
      capture: () => images[index],
      release: () => undefined,
      restore: (image) => state.restore(image),
      compare: (a, b) => state.compare(a, b),
      ...(isStorable(state) && { rebuild: state.rebuild.bind(state) }),
    };
    ownerOf(state.path).attach(frozen);
  });
  if (roots.length === 0) roots.push(new TreeNode(null, "empty"));
  for (const root of roots) root.finalize();
  return roots;
}

async function withHistory<T>(
  roots: readonly TreeNode[],
  options: PersistentCheckpointerOptions,
  use: (history: PersistentCheckpointer) => Promise<T>,
): Promise<T> {
  const history = await PersistentCheckpointer.open(roots, options);
  try {
    return await use(history);
  } finally {
    await history.close();
  }
}

/** Names the file in a failure of storage. An error of the state or of a migration stays as it is. */
export function naming(what: string): (cause: unknown) => never {
  return (cause) => {
    if (cause instanceof StorageError) {
      throw new StorageError(cause.code, `${what}: ${cause.message}`, { cause });
    }
    throw cause instanceof TickbackError || !errnoOf(cause) ? cause : fileFailure(cause, what);
  };
}

/** Captures the state at once, and gives `use` the function that writes it to an empty storage. */
export async function withCapture(
  roots: TreeNode | readonly TreeNode[],
  use: (writeTo: (storage: SnapshotStorage) => Promise<unknown>) => Promise<unknown>,
): Promise<void> {
  const set = new StateSet(roots);
  const images = set.capture();
  try {
    const frozen = frozenTree(set.states, images);
    await use((storage) =>
      withHistory(frozen, { storage }, (history) => history.createCheckpoint()),
    );
  } finally {
    set.release(images);
  }
}

/** Loads the snapshot that an open file holds: all of it, or nothing. */
export async function loadSnapshot(
  file: OpenFile,
  set: StateSet,
  options: Omit<PersistentCheckpointerOptions, "storage">,
): Promise<void> {
  const storage = await SnapshotStorage.read(file);
  const loaded = await withHistory(set.roots, { ...options, storage }, (history) =>
    history.loadLatest(),
  );
  if (!loaded) throw new StorageError("WRONG_FORMAT", "it holds no checkpoint");
}

/** Captures the state at the call, and replaces `path` atomically with a file that holds it all. */
export async function saveSnapshotFile(
  path: string | URL,
  roots: TreeNode | readonly TreeNode[],
  options: SaveSnapshotFileOptions = {},
): Promise<void> {
  path = toPath(path);
  const target = checkPath(path);
  checkOptions(options, ["fs", "directorySync"], path);
  const fs = fileSystemOf(options, path);
  await withCapture(roots, (writeTo) =>
    inTurn(fs, target, () =>
      replaceFile(fs, target, async (file) => void (await writeTo(new SnapshotStorage(file)))),
    ).catch(naming(`cannot save ${path}`)),
  );
}

/** Loads a file that `saveSnapshotFile` wrote: all of it, or nothing. */
export async function restoreSnapshotFile(
  path: string | URL,
  roots: TreeNode | readonly TreeNode[],
  options: RestoreSnapshotFileOptions = {},
): Promise<void> {
  path = toPath(path);
  const target = checkPath(path);
  checkOptions(options, ["fs", "directorySync", "migrations", "maxStateBytes", "onRepair"], path);
  const fs = fileSystemOf(options, path);
  const { migrations, maxStateBytes, onRepair } = options;
  const set = new StateSet(roots);
  await inTurn(fs, target, () =>
    readingFile(fs, target, (file) =>
      loadSnapshot(file, set, { migrations, maxStateBytes, onRepair }),
    ),
  ).catch(naming(`cannot restore ${path}`));
}

/**
 * Checks every byte of a snapshot file, parity included, with no need for the state that it came
 * from. `repaired` lists what the option `repair` rewrote; the rest describes the file after that.
 */
export async function verifySnapshotFile(
  path: string | URL,
  options: VerifySnapshotFileOptions = {},
): Promise<Repair> {
  path = toPath(path);
  const target = checkPath(path);
  checkOptions(options, ["fs", "directorySync", "repair"], path);
  const fs = fileSystemOf(options, path);
  const { repair = false } = options;
  checkType(repair, "boolean", "repair", path);
  const verify = async (file: OpenFile): Promise<Repair> => {
    const storage = await SnapshotStorage.read(file);
    const repaired = repair ? await storage.mend() : [];
    // The result lists every flaw, so there is nothing to warn of.
    const history = await StoredHistory.open(storage, { onRepair: () => undefined });
    try {
      return { ...(await history.verify()), repaired };
    } finally {
      await history.close();
    }
  };
  return inTurn(fs, target, () => readingFile(fs, target, verify, repair ? "r+" : "r")).catch(
    naming(`cannot ${repair ? "repair" : "verify"} ${path}`),
  );
}
