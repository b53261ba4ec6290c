import { type PartMigration, StateMismatchError } from "@tickback/archdata";
import { malformed } from "./cell.js";
import type { Outline } from "./skeleton.js";

/** A property of a set-up object: the object's node, and the label of the edge. */
export type Slot = readonly [node: number, label: string];

/** A `convert` that applies, and where the old value is. */
export interface Conversion {
  readonly convert: NonNullable<Exclude<PartMigration, string>["convert"]>;
  readonly stored: Slot;
}

/** How a stored skeleton fits this program's. */
export interface Match {
  /** For each stored node, the node here that it stands for. */
  readonly partners: readonly (number | undefined)[];
  /** Stored nodes whose content is left to a `convert`. */
  readonly opaque: ReadonlySet<number>;
  /** By node here: properties that keep their values, or take those of other stored properties. */
  readonly supplied: ReadonlyMap<number, ReadonlyMap<string, Slot | undefined>>;
  /** By stored node: properties that are not restored. */
  readonly dropped: ReadonlyMap<number, ReadonlySet<string>>;
  readonly conversions: readonly Conversion[];
}

/** Checks stored JSON so far that a walk of it cannot fail. */
export function parseOutline(path: string, text: Uint8Array): Outline {
  let parsed: Partial<Record<string, unknown>> | null = null;
  try {
    parsed = JSON.parse(new TextDecoder().decode(text)) as typeof parsed;
  } catch {
    // Refused below.
  }
  const { forms, nodes }: Partial<Record<string, unknown>> = parsed ?? {};
  const isList = (value: unknown): value is unknown[] => Array.isArray(value) && value.length > 0;
  const isBelow = (value: unknown, { length }: unknown[]): value is number =>
    Number.isInteger(value) && (value as number) >= 0 && (value as number) < length;
  const isWhole =
    isList(forms) &&
    isList(nodes) &&
    forms.every((form) => isList(form) && form.every((label) => typeof label === "string")) &&
    nodes.every(
      (node) =>
        isList(node) &&
        isBelow(node[0], forms) &&
        node.length === (forms[node[0]] as unknown[]).length &&
        node.every((edge, index) => index === 0 || edge === null || isBelow(edge, nodes)),
    );
  if (isWhole) return { forms, nodes } as Outline;
  throw malformed(path, "the skeleton is not a list of forms and nodes");
}

function edgesAt({ forms, nodes }: Outline, node: number): Map<string, number | null> {
  const form = forms[nodes[node][0]!];
  return new Map(form.slice(1).map((label, index) => [label, nodes[node][index + 1]]));
}

/** A shortest path to a node. */
export function pathOfNode(outline: Outline, target: number): string {
  const paths = new Map([[0, ""]]);
  for (const [node, path] of paths) {
    if (node === target) return path;
    for (const [label, edge] of edgesAt(outline, node)) {
      if (edge !== null && !paths.has(edge)) paths.set(edge, path + label);
    }
  }
  return "";
}

function locate(outline: Outline, path: string): Slot | undefined {
  for (let [node, rest] = [0, path]; ;) {
    const edges = edgesAt(outline, node);
    if (edges.has(rest)) return [node, rest];
    const next = [...edges].find(
      ([label, edge]) =>
        label && edge !== null && rest.startsWith(label) && ".[".includes(rest[label.length]),
    );
    if (!next) return undefined;
    [node, rest] = [next[1]!, rest.slice(next[0].length)];
  }
}

const slotKey = ([node, label]: Slot): string => `${node} ${label}`;

/** The label of the property that an edge such as `.size<get>` belongs to. */
const propertyOf = (label: string): string => label.replace(/<(get|set|key)>$/, "");

/** A stored node and a node here that the same path leads to. */
interface Pair {
  readonly stored: number;
  readonly here: number;
  readonly parent?: Pair;
  readonly label: string;
  /** The stored property that led here. */
  readonly source?: Slot;
}

interface Difference {
  readonly pair: Pair;
  /** The edge of `pair` that differs, or `""` if the nodes do. */
  readonly label: string;
  readonly source?: Slot;
  readonly problem: string;
}

const pathOf = (pair: Pair): string => {
  let path = "";
  for (let link: Pair | undefined = pair; link; link = link.parent) path = link.label + path;
  return path;
};

/** Walks two outlines side by side. When a `convert` takes over a difference, it starts again. */
class Matching {
  readonly #path: string;
  readonly #stored: Outline;
  readonly #here: Outline;
  readonly #added = new Set<string>();
  readonly #droppable = new Set<string>();
  readonly #sources = new Map<string, Slot>();
  /** By the slot here, and by the node that the slot holds. */
  readonly #converts = new Map<string | number, Conversion["convert"]>();
  readonly #converted = new Map<string | number, Conversion>();

  constructor(
    path: string,
    stored: Outline,
    here: Outline,
    migrations: ReadonlyMap<string, PartMigration>,
  ) {
    this.#path = path;
    this.#stored = stored;
    this.#here = here;
    for (const [part, migration] of migrations) {
      const slot = locate(migration === "drop" ? stored : here, part);
      if (!slot) continue;
      if (typeof migration === "string") {
        (migration === "add" ? this.#added : this.#droppable).add(slotKey(slot));
        continue;
      }
      const source = migration.from === undefined ? undefined : locate(stored, migration.from);
      if (source) this.#sources.set(slotKey(slot), source);
      if (source) this.#droppable.add(slotKey(source));
      if (!migration.convert) continue;
      const node = edgesAt(here, slot[0]).get(slot[1])!;
      this.#converts.set(slotKey(slot), migration.convert);
      if (node !== null) this.#converts.set(node, migration.convert);
    }
  }

  run(): Match {
    for (;;) {
      const result = this.#walk();
      if ("partners" in result) return result;
      if (this.#convert(result)) continue;
      const where = this.#path + pathOf(result.pair) + result.label;
      throw new StateMismatchError(
        "SHAPE",
        `${where} ${result.problem}; set-up must make the same objects as when the checkpoint ` +
          "was saved, unless a migration names the path; nothing was loaded",
      );
    }
  }

  /** Hands a difference to the nearest `convert` above it, if there is one. */
  #convert({ pair, label, source }: Difference): boolean {
    const take = (key: string | number, stored: Slot | undefined): boolean => {
      const convert = this.#converts.get(key);
      if (!convert || !stored || this.#converted.has(key)) return false;
      this.#converted.set(key, { convert, stored });
      return true;
    };
    if (take(slotKey([pair.here, propertyOf(label)]), source)) return true;
    for (let link = pair; link.parent; link = link.parent) {
      if (take(link.here, link.source)) return true;
    }
    return false;
  }

  #walk(): Match | Difference {
    const partners: (number | undefined)[] = new Array<undefined>(this.#stored.nodes.length);
    const pairs = new Map<number, Pair>([[0, { stored: 0, here: 0, label: "" }]]);
    const opaque = new Set<number>();
    const supplied = new Map<number, Map<string, Slot | undefined>>();
    const dropped = new Map<number, Set<string>>();
    const supply = ([node, label]: Slot, source?: Slot): void => {
      supplied.set(
        node,
        (supplied.get(node) ?? new Map<string, Slot | undefined>()).set(label, source),
      );
    };
    const drop = ([node, label]: Slot): void => {
      dropped.set(node, (dropped.get(node) ?? new Set<string>()).add(label));
    };
    const describe = ({ forms, nodes }: Outline, node: number | null): string =>
      node === null ? "a primitive" : forms[nodes[node][0]!][0];
    const unlike = (here: number | null, stored: number | null): string =>
      `is ${describe(this.#here, here)} here but ${describe(this.#stored, stored)} in the checkpoint`;
    partners[0] = 0;
    for (const pair of pairs.values()) {
      if (this.#converted.has(pair.here)) {
        opaque.add(pair.stored);
        continue;
      }
      if (describe(this.#here, pair.here) !== describe(this.#stored, pair.stored)) {
        return { pair, label: "", problem: unlike(pair.here, pair.stored) };
      }
      const [ours, theirs] = [edgesAt(this.#here, pair.here), edgesAt(this.#stored, pair.stored)];
      for (const [label, here] of ours) {
        const property = propertyOf(label);
        const slot: Slot = [pair.here, property];
        const moved = theirs.has(property) ? undefined : this.#sources.get(slotKey(slot));
        const source: Slot = moved ?? [pair.stored, property];
        const stored = moved
          ? edgesAt(this.#stored, moved[0]).get(moved[1] + label.slice(property.length))
          : theirs.get(label);
        if (this.#converted.has(slotKey(slot))) {
          supply(slot);
          drop(source);
          continue;
        }
        if (moved) supply(slot, moved);
        if (!moved && !theirs.has(property) && this.#added.has(slotKey(slot))) {
          supply(slot);
          continue;
        }
        let problem: string | undefined;
        if (stored === undefined) problem = "is here but not in the checkpoint";
        else if (here === null || stored === null)
          problem = here === stored ? undefined : unlike(here, stored);
        else if (partners[stored] === undefined && !pairs.has(here)) {
          partners[stored] = here;
          pairs.set(here, { stored, here, parent: pair, label, source });
        } else if (partners[stored] !== here) {
          problem = pairs.has(here)
            ? `is the same object as ${this.#path}${pathOf(pairs.get(here)!)} here but not in the checkpoint`
            : `is the same object as ${this.#path}${pathOf(pairs.get(partners[stored]!)!)} in the checkpoint but not here`;
        }
        if (problem) {
          return {
            pair,
            label,
            problem,
            source: moved || theirs.has(property) ? source : undefined,
          };
        }
      }
      for (const label of theirs.keys()) {
        const slot: Slot = [pair.stored, propertyOf(label)];
        if (ours.has(label) || dropped.get(pair.stored)?.has(slot[1])) continue;
        if (!ours.has(slot[1]) && this.#droppable.has(slotKey(slot))) drop(slot);
        else return { pair, label, source: slot, problem: "is in the checkpoint but not here" };
      }
    }
    return { partners, opaque, supplied, dropped, conversions: [...this.#converted.values()] };
  }
}

/** Throws a `StateMismatchError` with the path of the first difference that no migration covers. */
export function matchOutlines(
  path: string,
  stored: Outline,
  here: Outline,
  migrations: ReadonlyMap<string, PartMigration>,
): Match {
  return new Matching(path, stored, here, migrations).run();
}

/** The match of a skeleton with itself. */
export function matchItself({ nodes }: Outline): Match {
  const partners = nodes.map((_, node) => node);
  return { partners, opaque: new Set(), supplied: new Map(), dropped: new Map(), conversions: [] };
}
