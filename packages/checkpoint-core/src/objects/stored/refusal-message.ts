import { CheckpointError } from "../../checkpoint-error.js";
import { className, isObject } from "../object-kind.js";
import { Accessor, type ObjectRecord } from "../object-record.js";
import { entryStep, keyStep, pathTo } from "../property-path.js";
import { Refusal } from "./origins.js";
import { describeLeaf } from "./skeleton.js";

export const REMAKE_REMEDY = "name it in the remake option, so that a load can make it again";

/** The refusal of something that is not entered and has no name. */
export function unnamed(value: unknown): Refusal {
  const remedy =
    typeof value === "function" && Object.hasOwn(value, "prototype")
      ? `${REMAKE_REMEDY}, or if it is a class, add it to the classes option`
      : typeof value === "symbol"
        ? `use Symbol.for, or ${REMAKE_REMEDY}`
        : REMAKE_REMEDY;
  return new UnnamedValue(`${describeLeaf(value)}, which was not there at set-up; ${remedy}`);
}

class UnnamedValue extends Refusal {}

/** The way from the object of `record` to `value`, if it holds it. */
function stepTo(record: ObjectRecord, value: unknown): string | undefined {
  const { keys, values, entries } = record;
  const holds = (held: unknown): boolean =>
    held === value || (held instanceof Accessor && (held.get === value || held.set === value));
  const index = keys.findIndex((key, i) => key === value || holds(values[i]));
  if (index >= 0) return keyStep(keys[index]);
  return entries.includes(value) ? entryStep(record, entries.indexOf(value)) : undefined;
}

/** The error for the refused value that is nearest to the roots. */
export function refusalError(
  path: string,
  records: readonly ObjectRecord[],
  refused: ReadonlyMap<unknown, Refusal>,
): CheckpointError {
  const others = refused.size > 1 ? ` (${refused.size - 1} more cannot be stored either)` : "";
  const error = (where: string, problem: string, cause: unknown): CheckpointError =>
    new CheckpointError(
      "NOT_STORABLE",
      `${where} cannot be stored: it is ${problem}${others}; nothing was saved`,
      cause === undefined ? undefined : { cause },
    );
  const isRefused = (value: unknown): boolean => refused.has(value);
  for (const record of records) {
    const { target, prototype, keys, values, entries } = record;
    const held = values.flatMap((each) =>
      each instanceof Accessor ? [each.get, each.set] : [each],
    );
    const value = [target, prototype, ...keys, ...held].find(isRefused) ?? entries.find(isRefused);
    const refusal = refused.get(value);
    if (!refusal) continue;
    const where = path + pathTo(records, target);
    if (value === target) return error(where, refusal.message, refusal.cause);
    if (value !== prototype)
      return error(where + stepTo(record, value), refusal.message, refusal.cause);
    const name = isObject(value) ? className(value) : undefined;
    const problem =
      refusal instanceof UnnamedValue
        ? `an instance of ${name ? `the class ${name}` : "a class"}, which was not there at ` +
          "set-up; add the class or a sample instance to the classes option"
        : `an instance of ${refusal.message}`;
    return error(where, problem, refusal.cause);
  }
  const [{ message, cause }] = refused.values();
  return error(
    `${path}: what a view lies in, or what a save of the remake option gave,`,
    message,
    cause,
  );
}
