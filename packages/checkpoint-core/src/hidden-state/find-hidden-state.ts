import { checkOptions, ConfigurationError, describeValue, type TreeNode } from "@tickback/archdata";
import type { Checkpointer } from "../checkpointer.js";
import { ignoreTest } from "../replay-check-filter.js";
import { checkCallable, CheckSubject, isThenable } from "../replay-check-subject.js";
import type { Scheduler } from "../scheduler.js";
import { Inspection } from "./inspection.js";
import { findChanges, findLeftovers, type Leftover } from "./leftovers.js";
import { ScratchTrial } from "./scratch-trial.js";
import { Survey } from "./survey.js";

/** State that a step changed and a load did not put back. */
export interface HiddenState {
  /**
   * What holds it: a variable of a closure, a module or the global object; a property of a function,
   * a class or a prototype; a `#private` field; a WeakMap or WeakSet; or what a function is bound to.
   */
  readonly kind: "variable" | "static" | "private" | "weak" | "bound";
  /** The holder's name in the source, such as `pool` or `#count`. Two may share a name. */
  readonly name: string;
  /** The URL or path of the script whose code uses the holder. It is empty if there is none. */
  readonly script: string;
  /** The way to one of the changes under the holder, such as `pool.free.length`. */
  readonly path: string;
  /** The object to track. It is absent if the holder itself was assigned, which no entry can undo. */
  readonly value?: object;
  /** A sentence that names the place and the remedy, for a test to fail with. */
  readonly message: string;
}

/** The settings of `findHiddenState`. */
export interface HiddenStateOptions {
  /** Restarted at each load. A checkpointer gives its own. */
  readonly scheduler?: Scheduler;
  /** State to pass over: a test, or patterns for its `path`, which match as in `checkReplay`. */
  readonly ignore?: readonly (string | RegExp)[] | ((state: HiddenState) => boolean);
  /**
   * Leaves out objects that the step only uses as scratch space, such as temporary vectors. To tell,
   * it calls the step a second time. It also leaves out state that this step sets but never reads.
   */
  readonly skipScratch?: boolean;
}

const CHECK = "findHiddenState";
const HOLDERS = {
  variable: "the variable",
  static: "the properties of",
  private: "the private field",
  weak: "the weak collection",
  bound: "a bound function's",
};

function explain({ place: { kind, name, script }, path, value }: Leftover): HiddenState {
  const remedy = value
    ? "add this finding's value to the tracked objects"
    : "keep it in a tracked object, or give it save and restore callbacks";
  const holder = `${HOLDERS[kind]} ${name}${script && ` in ${script}`}`;
  const message = `${path} changed during the step and a load does not put it back (${holder}); ${remedy}`;
  return { kind, name, script, path, ...(value && { value }), message };
}

/** Keeps every object, and one of each field or variable that many instances or closures have. */
function distinct(leftovers: readonly Leftover[]): Leftover[] {
  const seen = new Set<unknown>();
  return leftovers.filter(({ place: { kind, script, scope, name }, value }) => {
    const key = value ?? JSON.stringify([kind, script, scope, name]);
    return !seen.has(key) && seen.add(key);
  });
}

/**
 * Names the state that `step` changes and a load does not put back, among all that the tracked
 * objects and `step` can reach through properties, closures and private fields. It is for
 * development, under Node only. It leaves the program as one call of `step` does. Changes of
 * structure, as in a pool, come before those of numbers alone.
 * A checkpointer stands for its roots and its scheduler, and gains no checkpoint.
 */
export function findHiddenState(
  roots: TreeNode | readonly TreeNode[] | Checkpointer,
  step: () => void,
  options: HiddenStateOptions = {},
): HiddenState[] {
  checkOptions(options, ["scheduler", "ignore", "skipScratch"], CHECK);
  const { skipScratch = false } = options;
  if (typeof skipScratch !== "boolean") {
    const message = `${CHECK}: skipScratch is ${describeValue(skipScratch)}; use true or false`;
    throw new ConfigurationError("BAD_OPTION", message);
  }
  const isIgnored = ignoreTest<HiddenState>(CHECK, options.ignore, ({ path }) => path);
  checkCallable(`${CHECK}: step`, step);
  const subject = new CheckSubject(roots, options.scheduler);
  return Inspection.during(CHECK, (inspection) => {
    try {
      const start = subject.capture();
      // What a load resets, such as a cache, must be surveyed as a load leaves it.
      subject.load(start);
      const survey = new Survey(inspection, subject.set.states, start.images, step);
      const trial = skipScratch ? new ScratchTrial(subject, start, survey.snapshot) : undefined;
      if (isThenable(step())) {
        const message = `${CHECK}: step gave a promise; it must finish before it returns`;
        throw new ConfigurationError("BAD_OPTION", message);
      }
      const changes = findChanges(inspection, survey);
      const leftovers = subject.visit(start, () => findLeftovers(inspection, survey, changes));
      leftovers.sort((a, b) => Number(b.isStructural) - Number(a.isStructural));
      const wanted = leftovers.filter((leftover) => !isIgnored(explain(leftover)));
      // What has no value cannot be put back, and a second call would run on from it.
      const canRepeat = wanted.every(({ value }) => value);
      const isWorthIt = wanted.some(({ isStructural }) => !isStructural);
      const scratch = canRepeat && isWorthIt ? trial?.findScratch(leftovers, step) : undefined;
      return distinct(wanted.filter((leftover) => !scratch?.has(leftover))).map(explain);
    } finally {
      subject.release();
    }
  });
}
