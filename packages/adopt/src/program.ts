import { checkOptions, ConfigurationError, describeValue, TreeNode } from "@tickback/archdata";
import { StorableObjects, TrackedValue } from "@tickback/checkpoint-core";
import type { StorableObjectsOptions } from "@tickback/checkpoint-core";
import { SavedBy } from "./saved-by.js";
import { attachWasm } from "./wasm-entries.js";

const OBJECT_OPTIONS = ["exclude", "watch", "changes", "classes", "remake"];

/** A program's state in a finalized tree, and the options that are left for its checkpointer. */
export interface Program<Options> {
  /** In the order in which their state is captured and loaded. */
  readonly roots: readonly TreeNode[];
  readonly rest: Omit<Options, keyof StorableObjectsOptions>;
}

/** The entries by name. An array or an instance is one entry, so that it is tracked itself. */
function toEntries(caller: string, state: unknown): Record<string, object> {
  if (Object(state) !== state) {
    throw new ConfigurationError(
      "BAD_OPTION",
      `${caller}: the state is ${describeValue(state)}; name its parts, as in ${caller}({ machine })`,
    );
  }
  const prototype: unknown = Object.getPrototypeOf(state);
  const isRecord = !prototype || !Object.getPrototypeOf(prototype);
  return isRecord ? (state as Record<string, object>) : { root: state as object };
}

/**
 * Puts `state` in a tree. These paths are part of what `resumable` stores: the objects are at
 * `program.state`, each pair of functions is at `program.state.NAME`, and each Wasm program is
 * under `program.wasm.NAME`.
 */
export function adoptProgram<Options extends StorableObjectsOptions>(
  caller: string,
  state: object,
  options: Options,
  otherOptions: readonly string[],
): Program<Options> {
  checkOptions(options, [...OBJECT_OPTIONS, ...otherOptions], caller);
  const { exclude, watch = "values", changes, classes, remake, ...rest } = options;
  const top = new TreeNode(null, "program");
  const wasm = attachWasm(top, toEntries(caller, state), { exclude, changes });
  const { entries } = wasm;
  const pairs = Object.entries(entries).flatMap(([name, entry]) => {
    const pair = SavedBy.pairOf(entry);
    return pair ? [{ name, pair }] : [];
  });
  // The objects come first: then a load reads them only once, and a `restore` finds them in place.
  if ((pairs.length === 0 && !wasm.node) || pairs.length < Object.keys(entries).length) {
    new StorableObjects(top, "state", entries, {
      exclude: wasm.exclude,
      watch,
      changes,
      classes,
      remake,
    });
  }
  const node = pairs.length > 0 ? new TreeNode(top, "state") : top;
  for (const { name, pair } of pairs) new TrackedValue(node, name, pair);
  top.finalize();
  // A Wasm program shows the objects its references, so it is captured before them.
  return { roots: wasm.node ? [wasm.node, top] : [top], rest };
}
