import { describeValue } from "@tickback/archdata";
import { StorageError } from "@tickback/checkpoint-storage";
import { type Branch, BranchSet } from "../branch-set.js";
import type { Keyframe } from "../keyframe-list.js";
import type { Journal } from "./journal.js";
import { damaged, isCount, toList } from "./stored-fields.js";

const VERSION = 1;

/** A stored checkpoint that holds the state at `frame` of `branch`. */
export interface IndexedKeyframe {
  readonly id: number;
  readonly branch: Branch;
  readonly frame: number;
}

/** All that a save holds besides the inputs and the program. See docs/formats/recording.md. */
export function writeIndex(branches: BranchSet, keyframes: readonly Keyframe[]): object {
  return {
    version: VERSION,
    branches: branches.all.map(({ id, parentId, forkFrame }) => [id, parentId ?? null, forkFrame]),
    nextBranch: branches.nextId,
    branch: branches.current.id,
    frame: branches.frame,
    keyframes: keyframes.map((one) => [one.id, branches.findThrough(one)!.id, one.frame]),
  };
}

/** Call it before the journal is read, which a later version may write in another way. */
export function checkVersion(index: unknown): void {
  const version = (index as { version?: unknown } | null | undefined)?.version;
  if (version === VERSION) return;
  if (!isCount(version) || version < VERSION) {
    throw damaged(`its version is ${describeValue(version)}`);
  }
  throw new StorageError(
    "NEWER_FORMAT",
    `the stored recording has version ${version}, and this release reads up to ${VERSION}`,
  );
}

export function readIndex(
  index: unknown,
  journal: Journal,
): { branches: BranchSet; keyframes: IndexedKeyframe[] } {
  const fields = index as Record<string, unknown>;
  const branches = new BranchSet();
  let lastId = -1;
  branches.all = toList(fields.branches, "its branches").map((record) => {
    const [id, parentId, forkFrame] = toList(record, "a branch");
    if (
      !isCount(id) ||
      id <= lastId ||
      !(parentId === null || isCount(parentId)) ||
      !isCount(forkFrame)
    ) {
      throw damaged(`the record of branch ${describeValue(id)} is malformed`);
    }
    lastId = id;
    return { id, parentId: parentId ?? undefined, forkFrame, log: journal.logOf(id) };
  });
  if (!isCount(fields.nextBranch) || fields.nextBranch <= lastId) {
    throw damaged(`${describeValue(fields.nextBranch)} cannot be the id of the next branch`);
  }
  branches.nextId = fields.nextBranch;
  const locate = (id: unknown, frame: unknown): { branch: Branch; frame: number } => {
    const branch = branches.all.find((one) => one.id === id);
    if (branch && isCount(frame) && frame <= branch.log.length) return { branch, frame };
    throw damaged(`it has no frame ${describeValue(frame)} on branch ${describeValue(id)}`);
  };
  ({ branch: branches.current, frame: branches.frame } = locate(fields.branch, fields.frame));
  const keyframes = toList(fields.keyframes, "its keyframes").map((record) => {
    const [id, branch, frame] = toList(record, "a keyframe");
    if (!isCount(id)) throw damaged(`${describeValue(id)} is not the id of a checkpoint`);
    return { id, ...locate(branch, frame) };
  });
  return { branches, keyframes };
}
