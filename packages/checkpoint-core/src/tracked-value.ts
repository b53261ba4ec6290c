import {
  BytesState,
  checkOptions,
  checkSynchronous,
  ConfigurationError,
  statePath,
  type TreeNode,
} from "@tickback/archdata";
import { Serializer } from "@tickback/serialization";

/** How a TrackedValue reaches the program's state. */
export interface TrackedValueOptions<T> {
  /** Gives the current value. It is serialized at once, so it need not be a copy. */
  readonly save: () => T;
  /** Takes a fresh copy of a saved value, which it may keep and change. */
  readonly restore: (value: T) => void;
  /** Needed for a value that holds instances of the program's classes. */
  readonly serializer?: Serializer;
}

/** Puts any serializable value into checkpoints, in memory or stored. */
export class TrackedValue<T = unknown> extends BytesState {
  constructor(owner: TreeNode | null, name: string, options: TrackedValueOptions<T>) {
    const path = statePath(owner, name);
    checkOptions(options, ["save", "restore", "serializer"], path);
    for (const callback of ["save", "restore"] as const) {
      checkSynchronous(options[callback], `${path}: ${callback}`);
      if (typeof options[callback] === "function") continue;
      throw new ConfigurationError("BAD_OPTION", `${path}: save and restore must be functions`);
    }
    const serializer = options.serializer ?? new Serializer();
    super(owner, name, {
      kind: "value",
      save: () => serializer.saveCheckpointSync(options.save()).bytes,
      restore: (bytes) => options.restore(serializer.restoreCheckpoint(bytes)[0] as T),
    });
  }
}
