import { checkOptions, ConfigurationError, describeValue, formatAddress } from "@tickback/archdata";
import type { State, TreeNode } from "@tickback/archdata";
import type { Checkpointer } from "./checkpointer.js";
import { ignoreTest } from "./replay-check-filter.js";
import { checkCallable, CheckSubject, isThenable } from "./replay-check-subject.js";
import type { Scheduler } from "./scheduler.js";
import type { StateDifference } from "./state-set.js";

/** The settings of a replay check. */
export interface ReplayCheckOptions {
  /** Restarted between the runs, which must also end at the same tick. A checkpointer gives its own. */
  readonly scheduler?: Scheduler;
  /**
   * Differences to pass over: a test, or patterns for their `path` and `property` joined. A string
   * matches whole steps anywhere, so "timing.lastElapsed" covers that field and all under it.
   */
  readonly ignore?: readonly (string | RegExp)[] | ((difference: ReplayDifference) => boolean);
}

/** Where two runs from the same state ended apart. Its `path` is "scheduler" if the ticks differ. */
export interface ReplayDifference extends StateDifference {
  /** A sentence that names the place, for a test to fail with. */
  readonly message: string;
}

type Outcome = ReplayDifference[] | ReplayDifference | undefined;

const CHECK = "the replay check";
const ADVICE = "the run depends on something that is not tracked, or that a load does not reset";

function placeOf({ path, property = "" }: StateDifference): string {
  return path + property;
}

function explain(difference: StateDifference): ReplayDifference {
  const { property = "", offset } = difference;
  const at = property !== "" && offset === 0 ? "" : ` at offset ${formatAddress(offset)}`;
  const message = `${placeOf(difference)} differs${at} after two runs from the same state; ${ADVICE}`;
  return { ...difference, message };
}

function missedChanges(state: State): ReplayDifference[] {
  const { path } = state;
  return (state.findMissedChanges?.() ?? []).map((range) => {
    const how = range.isUnreported
      ? `at offset ${formatAddress(range.offset)} without a report; every write needs a call of mark`
      : 'in a way that watch: "values" misses, such as a changed attribute or a new symbol key; ' +
        'use watch: "everything"';
    return { path, ...range, message: `${path}${range.property} changed ${how}` };
  });
}

/** The check itself, which pauses wherever the program is to run. */
function* replay(
  roots: TreeNode | readonly TreeNode[] | Checkpointer,
  run: unknown,
  options: ReplayCheckOptions & { readonly all?: boolean },
): Generator<void, Outcome, void> {
  checkOptions(options, ["scheduler", "all", "ignore"], CHECK);
  const { all = false } = options;
  if (typeof all !== "boolean") {
    const message = `${CHECK}: all is ${describeValue(all)}; use true or false`;
    throw new ConfigurationError("BAD_OPTION", message);
  }
  const isIgnored = ignoreTest<ReplayDifference>(CHECK, options.ignore, placeOf);
  checkCallable(`${CHECK}: run`, run);
  const subject = new CheckSubject(roots, options.scheduler);
  const { set } = subject;
  try {
    const start = subject.capture();
    yield;
    const first = subject.capture();
    const missed = set.states.flatMap(missedChanges);
    subject.load(start);
    yield;
    const second = subject.capture();
    const missedInEither = [...missed, ...set.states.flatMap(missedChanges)];
    // A missed change comes first, since it may be the cause of the rest.
    const differences = [
      ...new Map(missedInEither.map((change) => [placeOf(change), change])).values(),
      ...set.compare(first.images, second.images, start.images).map(explain),
    ];
    if (first.tick !== second.tick) {
      const message = `the first run ended at tick ${first.tick} and the second at ${second.tick}; ${ADVICE}`;
      differences.push({ path: "scheduler", offset: 0, size: 0, message });
    }
    const counts = (difference: ReplayDifference): boolean => !isIgnored(difference);
    return all ? differences.filter(counts) : differences.find(counts);
  } finally {
    subject.release();
  }
}

/** With `all: true`, it gives every difference, in an array that is empty if the runs agree. */
export function checkReplay(
  roots: TreeNode | readonly TreeNode[] | Checkpointer,
  run: () => void,
  options: ReplayCheckOptions & { readonly all: true },
): ReplayDifference[];
/**
 * Finds state that is missing from checkpoints. It calls `run`, loads the state that it found, calls
 * `run` again, and gives the first place where the two runs ended apart, or `undefined`. The state
 * is left as the second run ended, or as it was when `run` threw. A checkpointer stands for its
 * roots and its scheduler, and gains no checkpoint.
 */
export function checkReplay(
  roots: TreeNode | readonly TreeNode[] | Checkpointer,
  run: () => void,
  options?: ReplayCheckOptions & { readonly all?: false },
): ReplayDifference | undefined;
export function checkReplay(
  roots: TreeNode | readonly TreeNode[] | Checkpointer,
  run: () => unknown,
  options: ReplayCheckOptions = {},
): Outcome {
  const steps = replay(roots, run, options);
  try {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      if (!isThenable(run())) continue;
      const message = `${CHECK}: run gave a promise; await checkReplayAsync instead`;
      throw new ConfigurationError("BAD_OPTION", message);
    }
  } finally {
    steps.return(undefined);
  }
}

/** With `all: true`, it gives every difference, in an array that is empty if the runs agree. */
export function checkReplayAsync(
  roots: TreeNode | readonly TreeNode[] | Checkpointer,
  run: () => unknown,
  options: ReplayCheckOptions & { readonly all: true },
): Promise<ReplayDifference[]>;
/** `checkReplay` for a `run` that must be awaited. Nothing else may change the state meanwhile. */
export function checkReplayAsync(
  roots: TreeNode | readonly TreeNode[] | Checkpointer,
  run: () => unknown,
  options?: ReplayCheckOptions & { readonly all?: false },
): Promise<ReplayDifference | undefined>;
export async function checkReplayAsync(
  roots: TreeNode | readonly TreeNode[] | Checkpointer,
  run: () => unknown,
  options: ReplayCheckOptions = {},
): Promise<Outcome> {
  const steps = replay(roots, run, options);
  try {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      await run();
    }
  } finally {
    steps.return(undefined);
  }
}
