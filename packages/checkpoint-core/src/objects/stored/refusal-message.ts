import { CheckpointError } from "../../checkpoint-error.js";
import { className, isObject } from "../object-kind.js";
import { Accessor, type ObjectRecord } from "../object-record.js";
import { entryStep, keyStep, pathTo } from "../property-path.js";
import { Refusal } from "./origins.js";
import { describeLeaf } from "./skeleton.js";

export const REMAKE_REMEDY = "name it in the remake option, so that a load can make it again";

/** How many paths one error gives. */
const MAX_PATHS = 5;

/** The refusal of something that is not entered and has no name. */
export function unnamed(value: unknown): Refusal {
  let remedy = REMAKE_REMEDY;
  if (typeof value === "symbol") remedy = `use Symbol.for, or ${remedy}`;
  if (typeof value === "function")
    remedy += ", or if every run has it at set-up, add it to the classes option";
  return new UnnamedValue(`${describeLeaf(value)}, which set-up did not reach; ${remedy}`);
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

function asInstance(prototype: unknown, refusal: Refusal): string {
  if (!(refusal instanceof UnnamedValue)) return `an instance of ${refusal.message}`;
  const name = isObject(prototype) ? className(prototype) : undefined;
  return (
    `an instance of ${name ? `the class ${name}` : "a class"}, which set-up did not reach; ` +
    "add the class or a sample instance to the classes option"
  );
}

/** The error for the refused value that is nearest to the roots, with the paths of a few more. */
export function refusalError(
  path: string,
  records: readonly ObjectRecord[],
  refused: ReadonlyMap<unknown, Refusal>,
): CheckpointError {
  const unseen = new Map(refused);
  const found: { where: string; problem: string; cause: unknown }[] = [];
  for (const record of records) {
    const { target, prototype, keys, values, entries } = record;
    const held = values.flatMap((each) =>
      each instanceof Accessor ? [each.get, each.set] : [each],
    );
    for (const value of [target, prototype].concat(
      keys as never[],
      held as never[],
      entries as never[],
    )) {
      const refusal = found.length < MAX_PATHS && unseen.get(value);
      if (!refusal) continue;
      unseen.delete(value);
      const step = value === target || value === prototype ? "" : stepTo(record, value)!;
      const problem = value === prototype ? asInstance(value, refusal) : refusal.message;
      found.push({ where: path + pathTo(records, target) + step, problem, cause: refusal.cause });
    }
  }
  for (const { message, cause } of found.length === 0 ? [...unseen.values()].slice(0, 1) : []) {
    found.push({
      where: `${path}: what a save of the remake option gave`,
      problem: message,
      cause,
    });
  }
  const [{ where, problem, cause }, ...others] = found;
  const rest = refused.size > found.length ? `, and ${refused.size - found.length} more` : "";
  const also =
    others.length > 0 ? ` (nor can ${others.map((each) => each.where).join(", ")}${rest})` : "";
  const message = `${where} cannot be stored: it is ${problem}${also}; nothing was saved`;
  return new CheckpointError("NOT_STORABLE", message, cause === undefined ? undefined : { cause });
}
