/** What every group is measured under. */
export interface Settings {
  readonly stateBytes: number;
  readonly lineBytes: number;
  /** How many times the floor and the subject each take a turn. */
  readonly rounds: number;
  /** Whether only the results matter, so that a group may do less work. */
  readonly isShort: boolean;
  /** The ELF files that the group `run` measures in place of its own guests. */
  readonly guests?: readonly string[];
  /** Whether QEMU's clock follows the instructions of those guests. */
  readonly isCounted?: boolean;
}

/** Where a row lies on a curve of cost against size. */
export interface Point {
  readonly axis: "state" | "history";
  /** Bytes of state, or checkpoints of history. */
  readonly size: number;
  readonly lineBytes: number;
  readonly action: "Checkpoint" | "Step back" | "Small durable save" | "Full copy" | "Real memory";
  readonly pattern?: Pattern;
}

/** How the lines of one change lie. */
export type Pattern = "scattered" | "sequential";

/** A row's heading. */
export interface Goal {
  readonly work: string;
  readonly floor: string;
  /** The ratio of subject to floor that must not be passed, if there is one. */
  readonly target?: number;
  /** Only the rows of a growth run have one. */
  readonly point?: Point;
}

/** A measured row. Its figures are medians over the rounds. */
export interface Row extends Goal {
  readonly ratio: number;
  /** The first and third quartiles of the ratio. */
  readonly spread: readonly [number, number];
  readonly unit: "ns" | "bytes" | "count";
  readonly subjectCost: number;
  readonly floorCost: number;
}

/** What a file in groups/ exports. */
export interface Group {
  measure(settings: Settings): Row[] | Promise<Row[]>;
}

/** One round's two costs. */
export interface Sample {
  readonly subject: number;
  readonly floor: number;
}

/** Turns that are thrown away, while the compiler settles and pages are first touched. */
const WARM_UP_ROUNDS = 2;

/** The value that `fraction` of the values lie below. */
export function quantile(values: readonly number[], fraction: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * fraction;
  const below = sorted[Math.floor(position)];
  return below + (sorted[Math.ceil(position)] - below) * (position % 1);
}

/** Ratios are taken within each round, so a machine that drifts moves both sides alike. */
export function summarize(goal: Goal, unit: Row["unit"], samples: readonly Sample[]): Row {
  const ratios = samples.map(({ subject, floor }) => subject / floor);
  const median = (side: keyof Sample): number =>
    quantile(
      samples.map((sample) => sample[side]),
      0.5,
    );
  return {
    ...goal,
    ratio: quantile(ratios, 0.5),
    spread: [quantile(ratios, 0.25), quantile(ratios, 0.75)],
    unit,
    subjectCost: median("subject"),
    floorCost: median("floor"),
  };
}

/** Runs `work`, which does `operations` of something, and gives the mean nanoseconds of one. */
export function timeEach(operations: number, work: () => void): number {
  const start = process.hrtime.bigint();
  work();
  return Number(process.hrtime.bigint() - start) / operations;
}

/** Lets the floor and the subject take turns. Each gives its own nanoseconds for one operation. */
export function interleave(
  goal: Goal,
  rounds: number,
  turns: { floor(): number; subject(): number },
): Row {
  const samples = Array.from({ length: WARM_UP_ROUNDS + rounds }, () => ({
    floor: turns.floor(),
    subject: turns.subject(),
  }));
  return summarize(goal, "ns", samples.slice(WARM_UP_ROUNDS));
}

/** Frees all garbage. The second pass waits for the buffers that the first one found. */
export function collectGarbage(): void {
  if (!globalThis.gc) throw new Error("the benchmarks need node --expose-gc");
  globalThis.gc();
  globalThis.gc();
}

/** What the runtime says it holds, which is not the checkpointer's own account. */
export function bytesInUse(): number {
  collectGarbage();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** The memory that the operating system has given this process, once garbage is freed. */
export function residentBytes(): number {
  collectGarbage();
  return process.memoryUsage.rss();
}
