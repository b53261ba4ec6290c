import { type ChangeSource, checkChangeSource, checkOptions } from "@tickback/archdata";
import { checkSynchronous, ConfigurationError } from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { Adoption } from "./loading/adoption.js";
import { watch } from "./loading/watching.js";
import { Machine } from "./state/machine.js";
import { WasmError } from "./wasm-error.js";
import { AdoptedState, type WasmState } from "./wasm-state.js";

/** The settings of `adoptWasm`. */
export interface AdoptWasmOptions {
  /** How the memories find what changed. The default is what `rewindable` or `resumable` is given. */
  readonly changes?: ChangeSource;
  /**
   * Called when a load has grown a memory, to renew views that hand-written glue keeps. The glue of
   * Emscripten and wasm-bindgen does not need it.
   */
  readonly onGrowth?: () => void;
  /**
   * What `process.argv[1]` is while the loader runs. Emscripten copies that into its heap, so a
   * fixed name lets a store be resumed by a script at any path.
   */
  readonly scriptName?: string;
  /**
   * Hands the JavaScript objects in the program's tables and globals to the tracked objects, which
   * rewind and store their content. Otherwise they are kept by reference, and a save refuses new ones.
   */
  readonly trackReferences?: boolean;
}

/** What `adoptWasm` gives. */
export interface AdoptedWasm<T> {
  /** What the loader gave. */
  readonly value: T;
  /** The state of every module that the loader instantiated. */
  readonly state: WasmState;
}

/**
 * Runs a library's own loader, and rewrites each module that it instantiates so that all of that
 * module's state can be tracked. The global `WebAssembly` is as before once the promise settles.
 */
export async function adoptWasm<T>(
  load: () => T,
  options: AdoptWasmOptions = {},
): Promise<AdoptedWasm<Awaited<T>>> {
  checkOptions(options, ["changes", "onGrowth", "scriptName", "trackReferences"], "adoptWasm");
  const { changes, onGrowth, scriptName, trackReferences = false } = options;
  const check = (name: string, value: unknown, type: string): void => {
    if (typeof value === type) return;
    throw badOption(ConfigurationError, "adoptWasm", name, value, `a ${type}`);
  };
  check("the loader", load, "function");
  check("trackReferences", trackReferences, "boolean");
  if (scriptName !== undefined) check("scriptName", scriptName, "string");
  if (onGrowth !== undefined) check("onGrowth", onGrowth, "function");
  checkSynchronous(onGrowth, "adoptWasm: onGrowth");
  checkChangeSource(changes, "adoptWasm");
  const adoption = new Adoption();
  const value = await watch(adoption, load, scriptName);
  if (adoption.instances.length === 0) {
    throw new WasmError(
      "NO_MODULE",
      "adoptWasm: the function instantiated no module that has a memory, a table or a mutable " +
        "global; return the loader's promise, and if the library instantiates once or on import, " +
        "do its first load or import inside the function",
    );
  }
  return {
    value,
    state: new AdoptedState(new Machine(adoption, onGrowth), changes, trackReferences),
  };
}
