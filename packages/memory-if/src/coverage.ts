import { ConfigurationError, TreeNode } from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { DebugMemoryIF } from "./debug-memory-if.js";

/**
 * `from` and every interface to which it passes accesses on, at any depth, each once. A bus uses it
 * to refuse a cycle, and a tool to list what a bus reaches.
 */
export function reachableInterfaces(from: DebugMemoryIF): Set<DebugMemoryIF> {
  if (!(from instanceof DebugMemoryIF)) {
    throw badOption(
      ConfigurationError,
      "reachableInterfaces",
      "the start",
      from,
      "a memory interface",
    );
  }
  const reached = new Set([from]);
  // A set's iterator also visits what is added meanwhile.
  for (const each of reached) for (const target of each.targets) reached.add(target);
  return reached;
}

/**
 * The sorted paths of the state that `bus` reaches but that is not under `roots`. A checkpointer on
 * those roots would leave that state out.
 */
export function findUncoveredState(
  bus: DebugMemoryIF,
  roots: TreeNode | readonly TreeNode[],
): string[] {
  const covered = new Set(
    [roots].flat().flatMap((root) => {
      if (root instanceof TreeNode) return root.collectStates();
      throw badOption(ConfigurationError, "findUncoveredState", "a root", root, "a TreeNode");
    }),
  );
  // By identity, not by path: state in another tree can have the same path.
  const reached = new Set([...reachableInterfaces(bus)].flatMap((each) => each.states));
  return [...reached]
    .filter((state) => !covered.has(state))
    .map((state) => state.path)
    .sort();
}
