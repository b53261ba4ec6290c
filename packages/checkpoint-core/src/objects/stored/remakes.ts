import {
  checkOptions,
  checkSynchronous,
  ConfigurationError,
  describeValue,
} from "@tickback/archdata";
import { isObject } from "../object-kind.js";

/** How to store something that was made after set-up and cannot be copied, such as a closure. */
export interface Remake {
  /** Whether this entry stands for `value`. It is asked once for each value. */
  match(value: unknown): boolean;
  /**
   * What `make` needs: primitives, tracked objects, and plain arrays and objects of those. It is
   * called at every capture that holds the value, so it may read what changes.
   */
  save?(value: unknown): unknown;
  /** Makes the value again. It may keep the tracked objects in `data`, but they are not loaded yet. */
  make(data: unknown): unknown;
}

/** Checks the `remake` option. A map, so that no stored name is taken for a member of `Object`. */
export function toRemakeMap(path: string, option: unknown): Map<unknown, Remake> {
  if (!isObject(option) || Array.isArray(option)) {
    const message = `${path}: remake is ${describeValue(option)}; it must be a record of names`;
    throw new ConfigurationError("BAD_OPTION", message);
  }
  const remakes = new Map(Object.entries(option as Record<string, Remake>));
  for (const [name, remake] of remakes) {
    checkOptions(remake, ["match", "save", "make"], `${path}: remake.${name}`);
    const { match, make, save = make } = remake as unknown as Record<string, unknown>;
    for (const [key, member] of Object.entries({ match, make, save })) {
      checkSynchronous(member, `${path}: remake.${name}.${key}`);
    }
    if ([match, make, save].every((member) => typeof member === "function")) continue;
    throw new ConfigurationError(
      "BAD_OPTION",
      `${path}: remake.${name} must have the functions match and make, and may have save`,
    );
  }
  return remakes;
}
