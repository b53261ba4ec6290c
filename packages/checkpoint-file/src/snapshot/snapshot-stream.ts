import { checkOptions, ConfigurationError, type TreeNode } from "@tickback/archdata";
import { StateSet } from "@tickback/checkpoint-core";
import type { PersistentCheckpointerOptions } from "@tickback/checkpoint-storage";
import { badOption } from "@tickback/checks";
import type { ByteSink, ByteSource } from "@tickback/serialization";
import { loadSnapshot, naming, withCapture } from "./snapshot-file.js";
import { SnapshotStorage } from "./snapshot-storage.js";
import { gatherFile, writingStream } from "./stream-file.js";

/** How much of a stream to take, and how to take state whose shape has changed. */
export interface RestoreSnapshotStreamOptions extends Pick<
  PersistentCheckpointerOptions,
  "migrations" | "maxStateBytes" | "onRepair"
> {
  /** A longer stream fails with `LIMIT`, since all of it is held in memory. The default is 4 GiB. */
  readonly maxStreamBytes?: number;
}

const DEFAULT_MAX_STREAM_BYTES = 2 ** 32;

/**
 * Captures the state at the call, and writes it to a Node or web stream as fast as that takes it.
 * The bytes are a snapshot file without parity. The stream is left open, also after a failure.
 */
export async function saveSnapshotStream(
  stream: ByteSink,
  roots: TreeNode | readonly TreeNode[],
): Promise<void> {
  await withCapture(roots, (writeTo) =>
    writingStream(stream, (file) => writeTo(new SnapshotStorage(file, true))).catch(
      naming("cannot save a snapshot to a stream"),
    ),
  );
}

/**
 * Reads a stream to its end, and then loads the snapshot that it held: all of it, or nothing. The
 * bytes are those of `saveSnapshotStream`, or of any snapshot file.
 */
export async function restoreSnapshotStream(
  stream: ByteSource,
  roots: TreeNode | readonly TreeNode[],
  options: RestoreSnapshotStreamOptions = {},
): Promise<void> {
  const where = "restoreSnapshotStream";
  checkOptions(options, ["migrations", "maxStateBytes", "onRepair", "maxStreamBytes"], where);
  const {
    migrations,
    maxStateBytes,
    onRepair,
    maxStreamBytes = DEFAULT_MAX_STREAM_BYTES,
  } = options;
  if (typeof maxStreamBytes !== "number" || !(maxStreamBytes > 0)) {
    throw badOption(
      ConfigurationError,
      where,
      "maxStreamBytes",
      maxStreamBytes,
      "a number above 0",
    );
  }
  const set = new StateSet(roots);
  await gatherFile(stream, maxStreamBytes)
    .then((file) => loadSnapshot(file, set, { migrations, maxStateBytes, onRepair }))
    .catch(naming("cannot restore a snapshot from a stream"));
}
