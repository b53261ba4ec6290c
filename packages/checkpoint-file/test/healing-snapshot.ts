import { MemoryObject, TreeNode } from "@tickback/archdata";
import { Random } from "@tickback/test-kit";
import { expect } from "vitest";
import { DamagedFile } from "./damaged-file.js";
import { SimulatedDisk } from "./simulated-disk.js";
import { type Flaw } from "@tickback/checkpoint-storage";
import {
  type FileSystem,
  nodeFileSystem,
  restoreSnapshotFile,
  saveSnapshotFile,
} from "../src/index.js";

export const PATH = "/d/snapshot";

export interface Snapshot {
  /** The file, for a test to damage. */
  readonly file: DamagedFile;
  /** Opens `file` under any name. */
  readonly fs: FileSystem;
  /** Restores from `fs`, checks every byte of the state, and gives what was reported. */
  readonly restore: (fs?: FileSystem) => Promise<Flaw[]>;
}

/** The snapshot of a memory that is full of seeded bytes. */
export async function snapshotOf(size: number): Promise<Snapshot> {
  const root = new TreeNode(null, "top");
  const ram = new MemoryObject(root, "ram", { blockSize: 4096, size });
  root.finalize();
  const bytes = new Random(1).bytes(size);
  for (let at = 0; at < size; at += 4096) ram.write(at, bytes.subarray(at, at + 4096));
  const disk = new SimulatedDisk();
  await saveSnapshotFile(PATH, root, { fs: disk });
  const file = new DamagedFile(disk.readFile(PATH));
  const ownFs = { ...nodeFileSystem, open: () => Promise.resolve(file) };
  const restore = async (fs: FileSystem = ownFs): Promise<Flaw[]> => {
    const [flaws, found] = [new Array<Flaw>(), new Uint8Array(size)];
    ram.reset();
    await restoreSnapshotFile(PATH, root, { fs, onRepair: (flaw) => flaws.push(flaw) });
    for (let at = 0; at < size; at += 4096) ram.read(at, found.subarray(at, at + 4096));
    expect(Buffer.compare(found, bytes)).toBe(0);
    return flaws;
  };
  return { file, fs: ownFs, restore };
}
