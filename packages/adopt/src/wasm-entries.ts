import {
  type ChangeSource,
  checkSynchronous,
  ConfigurationError,
  TreeNode,
} from "@tickback/archdata";
import type { StorableObjectsOptions } from "@tickback/checkpoint-core";

type Exclude = StorableObjectsOptions["exclude"];

/** What this package needs of the `state` that `adoptWasm` gives. */
interface WasmState {
  attachTo(
    owner: TreeNode,
    name: string,
    options: { changes?: ChangeSource },
  ): { references?: object };
  readonly covers: (value: object) => boolean;
}

/** The Wasm programs among some entries, and what is then left for the tracked objects. */
export interface WasmEntries {
  /** The node that holds the programs, if there are any. */
  readonly node?: TreeNode;
  readonly entries: Record<string, object>;
  readonly exclude: Exclude;
}

function isWasmState(value: unknown): value is WasmState {
  return Object.prototype.toString.call(value) === "[object Tickback.WasmState]";
}

/** A bad `exclude` is passed on, for the tracked objects to refuse. */
function excludeAlso(exclude: Exclude = [], states: readonly WasmState[]): Exclude {
  const covers = (value: object): boolean => states.some((state) => state.covers(value));
  if (typeof exclude === "function") {
    checkSynchronous(exclude, "exclude");
    return Object.assign((value: object) => covers(value) || exclude(value), {
      also: exclude.also,
    });
  }
  // A list also names bytes that no entry leads to, which a test is never asked about.
  return Array.isArray(exclude) ? Object.assign(covers, { also: exclude }) : exclude;
}

/** The tracked objects would pass over such a program without a word. */
function refuseInnerPrograms(all: Record<string, object>): void {
  const entries = Object.values<unknown>(all);
  for (const [name, entry] of Object.entries(all)) {
    if (Object(entry) !== entry || ArrayBuffer.isView(entry) || Array.isArray(entry)) continue;
    for (const key of Object.keys(entry)) {
      const value: unknown = Object.getOwnPropertyDescriptor(entry, key)?.value;
      if (!isWasmState(value) || entries.includes(value)) continue;
      const message = `${name}.${key} is a Wasm program, which is tracked only as an entry of its own, as in { vm: state }`;
      throw new ConfigurationError("BAD_OPTION", message);
    }
  }
}

/** Puts each Wasm program at `wasm.NAME` under `top`. Its host references take its place as an entry. */
export function attachWasm(
  top: TreeNode,
  all: Record<string, object>,
  { exclude, changes }: StorableObjectsOptions,
): WasmEntries {
  refuseInnerPrograms(all);
  const states = Object.values<unknown>(all).filter(isWasmState);
  if (states.length === 0) return { entries: all, exclude };
  const node = new TreeNode(top, "wasm");
  const entries = Object.entries(all).flatMap(([name, entry]) => {
    const root = isWasmState(entry) ? entry.attachTo(node, name, { changes }).references : entry;
    return root === undefined && isWasmState(entry) ? [] : [[name, root!] as const];
  });
  return { node, entries: Object.fromEntries(entries), exclude: excludeAlso(exclude, states) };
}
