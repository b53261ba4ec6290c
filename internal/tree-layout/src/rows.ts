/** One row: a node, or a count of the nodes left out. `lead` is the branches to its left. */
export type TreeRow<T> =
  { readonly lead: string; readonly entry: T } | { readonly lead: string; readonly folded: number };

/** Which nodes in the middle of a branch give way to a count. */
export interface Folding<T> {
  readonly canFold: (node: T) => boolean;
  /** How many nodes stay in sight at each end of a folded stretch. */
  readonly margin: number;
}

function foldStretch<T>(rows: TreeRow<T>[], margin: number): TreeRow<T>[] {
  const folded = rows.length - 2 * margin;
  if (folded < 2) return rows;
  return [...rows.slice(0, margin), { lead: rows[0].lead, folded }, ...rows.slice(margin + folded)];
}

/**
 * Lays out a tree with time running down. `childrenOf` gives the oldest child first. At a fork the
 * largest branch, or the newest in a tie, keeps the column and the others are indented. Each indent
 * at least halves the nodes, so rows stay short whatever the shape.
 */
export function layOutRows<T>(
  root: T,
  childrenOf: (node: T) => readonly T[],
  { canFold, margin }: Folding<T>,
): TreeRow<T>[] {
  const nodes = [root];
  for (const node of nodes) for (const child of childrenOf(node)) nodes.push(child);
  const sizes = new Map<T, number>();
  for (const node of nodes.reverse()) {
    const size = childrenOf(node).reduce((sum, child) => sum + sizes.get(child)!, 1);
    sizes.set(node, size);
  }

  const rows: TreeRow<T>[] = [];
  let stretch: TreeRow<T>[] = [];
  const pending = [{ entry: root, lead: "", indent: "" }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { entry, lead, indent } = next;
    const children = childrenOf(entry);
    if (children.length === 1 && lead === indent && canFold(entry)) {
      stretch.push({ lead, entry });
    } else {
      rows.push(...foldStretch(stretch, margin), { lead, entry });
      stretch = [];
    }
    if (children.length === 0) continue;
    const main = children.reduce((a, b) => (sizes.get(b)! >= sizes.get(a)! ? b : a));
    pending.push({ entry: main, lead: indent, indent });
    for (const side of children.toReversed()) {
      if (side !== main) pending.push({ entry: side, lead: `${indent}├─`, indent: `${indent}│ ` });
    }
  }
  return rows;
}
