import { badOption, checkSynchronous } from "../values/arguments.js";
import { ConfigurationError, describeValue } from "../values/errors.js";
import type { State } from "./state.js";

/** A dot would make paths ambiguous, and a control character would garble every listing. */
export function checkName(name: string, where: string): void {
  if (typeof name === "string" && /^[^.\p{Cc}\p{Cs}]+$/u.test(name)) return;
  throw new ConfigurationError(
    "BAD_NAME",
    `${where}: ${describeValue(name)} is not a name; use text with no dot or control character`,
  );
}

function checkOwner(owner: TreeNode | null, name: string): void {
  if (owner === null || owner instanceof TreeNode) return;
  throw badOption(describeValue(name), "its owner", owner, "a TreeNode or null");
}

/** For authors of state: checks an owner and a name, and gives the path of state that has them. */
export function statePath(owner: TreeNode | null, name: string): string {
  checkOwner(owner, name);
  checkName(name, owner?.location ?? "the root");
  return owner ? `${owner.location}.${name}` : name;
}

/** A place in a simulator's hierarchy. It owns pieces of state and other nodes. */
export class TreeNode {
  static #numListenersAdded = 0;

  /** The node above it. A root has none. */
  readonly parent: TreeNode | undefined;
  /** The last part of its location. */
  readonly name: string;
  /** The names from the root down to this node, joined by dots. */
  readonly location: string;
  readonly #children = new Map<string, TreeNode>();
  readonly #states = new Map<string, State>();
  #loadListeners: readonly { readonly listener: () => void }[] = [];
  #finalized = false;

  constructor(parent: TreeNode | null, name: string) {
    this.location = statePath(parent, name);
    this.parent = parent ?? undefined;
    this.name = name;
    if (parent) parent.#add(parent.#children, this.location, this);
  }

  /**
   * For checkpointers, so that a load visits only nodes with load listeners. The function that it
   * gives finds the place of the first such node at `from` or after, or else `nodes.length`.
   */
  static indexLoadListeners(nodes: readonly TreeNode[]): (from: number) => number {
    const next = new Int32Array(nodes.length + 1).fill(nodes.length);
    let numSeen = -1;
    return (from) => {
      if (numSeen !== TreeNode.#numListenersAdded) {
        numSeen = TreeNode.#numListenersAdded;
        for (let at = nodes.length - 1; at >= 0; at--) {
          const node = nodes[at];
          const isPlain = node.notifyLoaded === TreeNode.prototype.notifyLoaded;
          next[at] = isPlain && node.#loadListeners.length === 0 ? next[at + 1] : at;
        }
      }
      return next[from];
    };
  }

  /** In order of creation. */
  get children(): TreeNode[] {
    return [...this.#children.values()];
  }

  /** The state that this node itself owns, in order of creation. */
  get states(): State[] {
    return [...this.#states.values()];
  }

  /** Whether it is closed to new nodes and state. */
  get isFinalized(): boolean {
    return this.#finalized;
  }

  /** Makes `state` this node's. Its path must be `statePath(this, name)` for some name. */
  attach(state: State): void {
    const prefix = `${this.location}.`;
    if (typeof state?.path !== "string" || !state.path.startsWith(prefix)) {
      throw new ConfigurationError(
        "BAD_NAME",
        `${this.location}: the path ${describeValue(state?.path)} does not start with "${prefix}"`,
      );
    }
    checkName(state.path.slice(prefix.length), this.location);
    for (const method of ["capture", "restore", "compare", "release"] as const) {
      checkSynchronous(Reflect.get(state, method), `${state.path}: ${method}`);
      if (typeof state[method] === "function") continue;
      throw new ConfigurationError("BAD_OPTION", `${state.path}: state needs a ${method} method`);
    }
    this.#add(this.#states, state.path, state);
  }

  /** This node and all below it: each node before its children, and those in order of creation. */
  *walk(): Generator<TreeNode, void, undefined> {
    const pending: TreeNode[] = [this];
    for (let node = pending.pop(); node; node = pending.pop()) {
      yield node;
      for (const child of node.children.reverse()) pending.push(child);
    }
  }

  /** The state of this node and all below it, in the order of `walk`. */
  collectStates(): State[] {
    return [...this.walk()].flatMap((node) => node.states);
  }

  /** Lays out what is not laid out yet, and closes this node and all below it to additions. */
  finalize(): void {
    const open = [...this.walk()].filter((node) => !node.#finalized);
    for (const node of open) for (const state of node.#states.values()) state.finalize?.();
    for (const node of open) node.#finalized = true;
  }

  /**
   * Calls `listener` after each load that covers this node, once all state is in place: the moment
   * to drop caches derived from state. A failed load that has put state back calls it too, since
   * that state may be in new objects. Gives a function that ends the calls.
   */
  onAfterLoad(listener: () => void): () => void {
    if (typeof listener !== "function") {
      throw badOption(this.location, "the load listener", listener, "a function");
    }
    const entry = { listener };
    TreeNode.#numListenersAdded++;
    this.#loadListeners = [...this.#loadListeners, entry];
    return () => {
      this.#loadListeners = this.#loadListeners.filter((other) => other !== entry);
    };
  }

  /**
   * For checkpointers: runs this node's own load listeners. One that throws does not keep the rest
   * from running, and the first error is thrown at the end.
   */
  notifyLoaded(): void {
    let failure: { error: unknown } | undefined;
    for (const { listener } of this.#loadListeners) {
      try {
        listener();
      } catch (error) {
        failure ??= { error };
      }
    }
    if (failure) throw failure.error;
  }

  /** Its location, for people to read. */
  toString(): string {
    return `<TreeNode ${this.location}>`;
  }

  #add<T>(members: Map<string, T>, path: string, member: T): void {
    if (this.#finalized) {
      throw new ConfigurationError(
        "FINALIZED",
        `${path}: ${this.location} is finalized; add nodes and state before finalize()`,
      );
    }
    if (members.has(path)) {
      throw new ConfigurationError("DUPLICATE_PATH", `${path} exists already; paths are unique`);
    }
    members.set(path, member);
  }
}
