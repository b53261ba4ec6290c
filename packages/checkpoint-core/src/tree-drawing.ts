import { checkOptions, ConfigurationError, describeValue } from "@tickback/archdata";
import { layOutRows } from "@tickback/tree-layout";
import type { CheckpointNode, CheckpointTree } from "./checkpoint-tree.js";
import { quoteLabel } from "./label.js";

/** How a tree is drawn. */
export interface DrawingOptions {
  /** Puts a count in place of each run of unlabelled checkpoints in the middle of a branch. */
  readonly fold?: boolean;
}

type Node = CheckpointNode<unknown>;

/** One checkpoint in one line: its id, tick and label. */
export function describeNode(node: Node): string {
  const label = node.label === undefined ? "" : `  ${quoteLabel(node.label)}`;
  return `#${node.id}  tick ${node.tick}${label}`;
}

/** Draws a tree, or the part from one checkpoint down, with a line for each checkpoint. */
export function drawTree(
  tree: CheckpointTree<unknown>,
  from: Node | undefined,
  options: DrawingOptions,
): string {
  checkOptions(options, ["fold"], "a tree dump");
  const { fold = false } = options;
  if (typeof fold !== "boolean") {
    throw new ConfigurationError(
      "BAD_OPTION",
      `a tree dump: fold is ${describeValue(fold)}; use true or false`,
    );
  }
  const roots = from ? [from] : tree.branchesAt(undefined);
  const describe = (node: Node): string => {
    if (node.isDeleted) return `× #${node.id}  deleted`;
    return node === tree.current ? `● ${describeNode(node)}  ← current` : `○ ${describeNode(node)}`;
  };

  const drawings = roots.map((root) => {
    const canFold = (node: Node): boolean =>
      fold && node.label === undefined && node !== tree.current && node !== root;
    return layOutRows(root, (node) => tree.branchesAt(node), { canFold, margin: 0 })
      .map((row) => `${row.lead}${"entry" in row ? describe(row.entry) : `┊ ${row.folded} more`}\n`)
      .join("");
  });
  return drawings.join("\n");
}
