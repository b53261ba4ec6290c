import { StateMismatchError } from "@tickback/archdata";
import type { ObjectRecord } from "../object-record.js";
import { malformed } from "./cell.js";
import { hashText } from "./known-classes.js";
import { type Match, pathOfNode } from "./skeleton-match.js";
import { hasIdentity, type Outline, type Skeleton } from "./skeleton.js";

/** The members of one set, or the keys of one map: each a node, and the mark of its primitives. */
type Group = [node: number, mark: number][];

function markOf(record: ObjectRecord | undefined): number {
  const show = (value: unknown): string => (Object(value) === value ? "" : String(value));
  const { keys = [], values = [], entries = [] } = record ?? {};
  const fields = keys.map((key, i) => `${String(key)}=${show(values[i])}`).sort();
  return hashText([...fields, ...entries.map(show)].join("\n"));
}

/** What follows the skeleton, to tell apart the nodes that it knows only by their positions. */
export function describeMemberOrder(skeleton: Skeleton): string {
  const groups = skeleton.outline.nodes.flatMap((_, node): Group[] => {
    const { kind, entries = [] } = skeleton.recordOf(skeleton.valueAt(node)) ?? {};
    if (kind !== "set" && kind !== "map") return [];
    const group: Group = entries
      .filter((value, i) => (kind === "set" || i % 2 === 0) && hasIdentity(value))
      .map((value) => [skeleton.numberOf(value)!, markOf(skeleton.recordOf(value))]);
    return group.some(([, mark]) => mark !== group[0][1]) ? [group] : [];
  });
  return groups.length > 0 ? `\n${JSON.stringify(groups)}` : "";
}

/** Throws if set-up gave a set or a map the same members as it did for `text`, in another order. */
export function checkMemberOrder(
  path: string,
  text: Uint8Array,
  stored: Outline,
  { partners, opaque }: Match,
  skeleton: Skeleton,
): void {
  const groups: unknown = text.length > 0 ? JSON.parse(new TextDecoder().decode(text)) : [];
  const isListOf = (list: unknown, test: (item: unknown) => boolean): boolean =>
    Array.isArray(list) && list.every(test);
  const isPair = (pair: unknown): boolean => isListOf(pair, Number.isInteger);
  if (!isListOf(groups, (group) => isListOf(group, isPair)))
    throw malformed(path, "the marks of members are not lists of numbers");
  const marks = new Map<number, number>();
  const markHere = (node: number): number => {
    if (!marks.has(node)) marks.set(node, markOf(skeleton.recordOf(skeleton.valueAt(node))));
    return marks.get(node)!;
  };
  for (const group of groups as Group[]) {
    const paired = group.filter(([node]) => partners[node] !== undefined && !opaque.has(node));
    const ours = paired.map(([node]) => markHere(partners[node]!));
    const moved = paired.find(([, mark], i) => mark !== ours[i]);
    const theirs = paired.map(([, mark]) => mark);
    if (!moved || ours.sort().join() !== theirs.sort().join()) continue;
    throw new StateMismatchError(
      "SHAPE",
      `${path}${pathOfNode(stored, moved[0])} is at another position of its set or map here; ` +
        "set-up must add members and keys in the same order in every run; nothing was loaded",
    );
  }
}
