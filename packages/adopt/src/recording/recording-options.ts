import { checkOptions, ConfigurationError, describeValue } from "@tickback/archdata";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import type { Migration } from "@tickback/checkpoint-storage";
import { Serializer } from "@tickback/serialization";

/** A checkpoint of a program's objects costs about as much as one or two of its frames. */
const DEFAULT_INTERVAL = 8;
const DEFAULT_EXTRA_BYTES = 64 * 2 ** 20;

/** Settings of a `Recording`. */
export interface RecordingOptions {
  /** Every how many frames a checkpoint is taken. The default is 8. */
  readonly interval?: number;
  /**
   * The recording thins its checkpoints, down to four, while the history's `totalMemoryUse` is
   * above this many bytes. The default is 64 MiB more than the history holds at the start.
   */
  readonly memoryBudget?: number;
  /** Copies the inputs. Needed for inputs that hold instances of the program's classes. */
  readonly serializer?: Serializer;
  /** For `Recording.open`, by path: how to load state that was stored with another shape. */
  readonly migrations?: Readonly<Record<string, Migration>>;
}

function refuse(what: string, value: unknown, rule: string): never {
  const message = `Recording: ${what} is ${describeValue(value)}; ${rule}`;
  throw new ConfigurationError("BAD_OPTION", message);
}

/** Checks the arguments of a new recording, and fills in the defaults. */
export function resolveOptions(
  history: FastCheckpointer,
  step: unknown,
  options: RecordingOptions,
): Required<Omit<RecordingOptions, "migrations">> {
  if (!(history instanceof FastCheckpointer)) {
    refuse("the history", history, "use what rewindable gives, or another FastCheckpointer");
  }
  if (Object.prototype.toString.call(step) !== "[object Function]") {
    refuse("the step", step, "use a plain function, neither async nor a generator");
  }
  checkOptions(options, ["interval", "memoryBudget", "serializer", "migrations"], "Recording");
  const {
    interval = DEFAULT_INTERVAL,
    memoryBudget = history.totalMemoryUse + DEFAULT_EXTRA_BYTES,
    serializer = new Serializer(),
  } = options;
  for (const [name, value] of Object.entries({ interval, memoryBudget })) {
    if (!Number.isSafeInteger(value) || value < 1)
      refuse(name, value, "use a whole number, 1 or more");
  }
  if (!(serializer instanceof Serializer)) refuse("serializer", serializer, "use a Serializer");
  return { interval, memoryBudget, serializer };
}
