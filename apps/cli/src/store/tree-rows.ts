import { layOutRows, type TreeRow } from "@tickback/tree-layout";

/** A checkpoint, as far as the drawing cares. */
export interface TreeEntry {
  readonly id: number;
  /** A lower id, or none for a root. */
  readonly parentId: number | undefined;
  /** Whether it must have a row even in the middle of a long branch. */
  readonly isNotable: boolean;
}

/** How many checkpoints stay in sight at each end of a folded stretch. */
const FOLD_MARGIN = 3;

/** Lays out `entries`, which ascend by id. An entry whose parent is not among them is a root. */
export function layOutTree<T extends TreeEntry>(
  entries: readonly T[],
  fold: boolean,
): TreeRow<T>[] {
  const roots: T[] = [];
  const children = new Map<number | undefined, T[]>(entries.map(({ id }) => [id, []]));
  for (const entry of entries) (children.get(entry.parentId) ?? roots).push(entry);
  const folding = { canFold: (entry: T) => fold && !entry.isNotable, margin: FOLD_MARGIN };
  return roots.flatMap((root) => layOutRows(root, ({ id }) => children.get(id)!, folding));
}
