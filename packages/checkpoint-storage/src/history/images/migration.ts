import { checkOptions, ConfigurationError, describeValue } from "@tickback/archdata";
import type { StoredState } from "./stored-state.js";

/**
 * What a load does about one path whose state has changed since the checkpoint was saved. It
 * applies only where the checkpoint does not fit as it is, so it can stay in the program.
 *
 * - `"add"`: if the checkpoint lacks the path, the state keeps what it holds now.
 * - `"drop"`: the checkpoint may hold the path though the program has no such state.
 * - An object: the state has moved, has changed its shape, or both.
 *
 * The path may go on into a `StorableObjects`, to a property of an object that set-up makes.
 */
export type Migration =
  | "add"
  | "drop"
  | {
      /** The older path to look under, if the checkpoint lacks this one. */
      readonly from?: string;
      /** Writes the live state from the stored one, if the stored shape is another. */
      readonly convert?: (stored: StoredState) => void;
    };

/** Checks the `migrations` option. A map, so that no path is taken for a member of `Object`. */
export function toMigrationMap(
  option: Readonly<Record<string, Migration>>,
): Map<string, Migration> {
  checkOptions(option, Object.keys(option ?? {}), "migrations");
  for (const [path, migration] of Object.entries(option)) {
    if (migration === "add" || migration === "drop") continue;
    if (typeof migration === "object" && migration !== null) {
      checkOptions(migration, ["from", "convert"], `the migration of ${path}`);
      const { from = "", convert = () => {} } = migration;
      if (typeof from === "string" && typeof convert === "function") continue;
    }
    throw new ConfigurationError(
      "BAD_OPTION",
      `the migration of ${path} is ${describeValue(migration)}; use "add", "drop", or an object ` +
        "with a path `from`, a function `convert`, or both",
    );
  }
  return new Map(Object.entries(option));
}
