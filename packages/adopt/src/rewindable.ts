import type { StorableObjectsOptions } from "@tickback/checkpoint-core";
import { FastCheckpointer, type FastCheckpointerOptions } from "@tickback/checkpoint-fast";
import { adoptProgram } from "./program.js";

/** How `rewindable` tracks objects, and its checkpointer's settings. `watch` is `"values"` here. */
export interface RewindableOptions extends StorableObjectsOptions, FastCheckpointerOptions {}

/**
 * A history in memory of an existing program, whose head is the state at the call. `state` names
 * the program's parts: objects, arrays, typed arrays, Wasm memories, classes for their static
 * fields, pairs from `savedBy`, and the `state` from `adoptWasm`. A load restores each object in place.
 */
export function rewindable(state: object, options: RewindableOptions = {}): FastCheckpointer {
  const own = ["scheduler", "snapshotThreshold", "retention"];
  const { roots, rest } = adoptProgram("rewindable", state, options, own);
  const history = new FastCheckpointer(roots, rest);
  history.createHead();
  return history;
}
