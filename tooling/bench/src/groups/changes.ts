import { equal } from "node:assert/strict";
import { MemoryStorage, resumable, rewindable } from "@tickback/adopt";
import { type ChangeSource, reportedChanges, TrackedBuffer, TreeNode } from "@tickback/archdata";
import type { WriteReporter } from "@tickback/archdata";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { kernelChanges } from "@tickback/dirty-pages";
import { createFullCopy } from "../full-copy.js";
import { CHANGED_LINES } from "../history.js";
import { collectGarbage, interleave, summarize, timeEach } from "../measurement.js";
import type { Goal, Row, Sample, Settings } from "../measurement.js";
import { Xorshift } from "../random-state.js";

const PAGE_BYTES = 4096;
const STEPS = 4;
const NUM_STORES = 2 ** 20;

type Door = (array: Uint8Array, changes?: ChangeSource) => FastCheckpointer;

const DOORS: Record<string, Door> = {
  TrackedBuffer(array, changes) {
    const root = new TreeNode(null, "top");
    new TrackedBuffer(root, "array", array, { changes });
    root.finalize();
    const history = new FastCheckpointer(root);
    history.createHead();
    return history;
  },
  rewindable: (array, changes) => rewindable({ array }, { changes }),
};

/** A program whose state is one array. */
class Program {
  readonly array: Uint8Array;
  readonly #reporter: WriteReporter | undefined;
  readonly #random = new Xorshift();

  constructor(array: Uint8Array, reporter?: WriteReporter) {
    this.array = array;
    this.#reporter = reporter;
  }

  /** A changed byte lies anywhere in its page, so a comparison cannot count on stopping early. */
  plan(numPages = CHANGED_LINES): number[] {
    const { length } = this.array;
    const pages =
      numPages * PAGE_BYTES === length
        ? Array.from({ length: numPages }, (_, page) => page * PAGE_BYTES)
        : this.#random.lines(numPages, length, PAGE_BYTES);
    return pages.map((at) => at + this.#random.below(PAGE_BYTES));
  }

  write(addresses: readonly number[]): void {
    for (const at of addresses) {
      this.array[at]++;
      this.#reporter?.mark(at, 1);
    }
  }
}

/** The writes are timed too, as they are where the kernel's page faults fall. */
function timeCheckpoints(program: Program, history: FastCheckpointer, plans: number[][]): number {
  return timeEach(plans.length, () => {
    for (const addresses of plans) {
      program.write(addresses);
      const id = history.createCheckpoint();
      if (id > 2) history.deleteCheckpoint(id - 2);
    }
  });
}

function measureWay(
  title: string,
  program: Program,
  history: FastCheckpointer,
  targets: readonly [checkpoint: number, load: number],
  { rounds }: Settings,
  floor: () => number,
): Row[] {
  const goal = (work: string, target: number): Goal => ({ work, floor: "full copy", target });
  const plans = (): number[][] => Array.from({ length: STEPS }, () => program.plan());
  const checkpoint = interleave(goal(`Checkpoint ${title}`, targets[0]), rounds, {
    floor,
    subject: () => timeCheckpoints(program, history, plans()),
  });
  const [id, expected] = [history.currentId!, program.array.slice()];
  const load = interleave(goal(`Load ${title}`, targets[1]), rounds, {
    floor,
    subject() {
      const steps = plans();
      return timeEach(STEPS, () => {
        for (const addresses of steps) {
          program.write(addresses);
          history.loadCheckpoint(id);
        }
      });
    },
  });
  equal(Buffer.compare(program.array, expected), 0, `wrong bytes after a load ${title}`);
  return [checkpoint, load];
}

function measureBusy(name: string, bytes: Uint8Array, { rounds }: Settings): Row {
  const turnOf = (changes?: ChangeSource): (() => number) => {
    const program = new Program(bytes.slice());
    const history = DOORS[name](program.array, changes);
    const everyPage = program.plan(bytes.length / PAGE_BYTES);
    return () => timeCheckpoints(program, history, [everyPage]);
  };
  const work = `Checkpoint through ${name}, every page changed, kernel asked for`;
  const turns = { floor: turnOf(), subject: turnOf(kernelChanges()) };
  return interleave({ work, floor: "comparing", target: 1.5 }, Math.ceil(rounds / 3), turns);
}

async function measureSave(array: Uint8Array, rounds: number, floor: () => number): Promise<Row> {
  const changes = reportedChanges();
  const program = new Program(array, changes.reporterFor(array));
  const saves = await resumable({ array }, new MemoryStorage(), { changes });
  await saves.createCheckpoint();
  const samples: Sample[] = [];
  for (let round = 0; round < rounds; round++) {
    const [addresses, copy, start] = [program.plan(), floor(), process.hrtime.bigint()];
    program.write(addresses);
    await saves.createCheckpoint();
    samples.push({ subject: Number(process.hrtime.bigint() - start), floor: copy });
  }
  await saves.close();
  const work = "Save through resumable to a MemoryStorage, from reports";
  return summarize({ work, floor: "full copy" }, "ns", samples);
}

function measureMark(rounds: number): Row {
  const random = new Xorshift();
  const words = new Int32Array(2 ** 18);
  const indices = Int32Array.from({ length: NUM_STORES }, () => random.below(words.length));
  const changes = reportedChanges();
  const reporter = changes.reporterFor(words);
  const history = rewindable({ words }, { changes });
  const storePlainly = (): void => {
    for (let i = 0; i < NUM_STORES; i++) words[indices[i]] = i;
  };
  const storeAndMark = (): void => {
    for (let i = 0; i < NUM_STORES; i++) {
      words[indices[i]] = i;
      reporter.mark(4 * indices[i], 4);
    }
  };
  return interleave(
    { work: "A random store within 1 MiB, and its mark", floor: "the store" },
    rounds,
    {
      floor: () => timeEach(NUM_STORES, storePlainly),
      subject() {
        const nanoseconds = timeEach(NUM_STORES, storeAndMark);
        history.loadCheckpoint(0);
        equal(
          words.findIndex((word) => word !== 0),
          -1,
          "a reported store was not undone",
        );
        return nanoseconds;
      },
    },
  );
}

export async function measure(settings: Settings): Promise<Row[]> {
  const rows = [measureMark(settings.rounds)];
  const bytes = new Xorshift().bytes(settings.stateBytes);
  const floor = createFullCopy(bytes);
  const kernel = kernelChanges();
  for (const [name, door] of Object.entries(DOORS)) {
    for (const way of ["by comparing", "from reports", "from the kernel"] as const) {
      if (way === "from the kernel" && kernel.unavailable !== undefined) continue;
      // A history that is dropped stays alive until the turn of the event loop ends.
      await new Promise(setImmediate);
      collectGarbage();
      const array = bytes.slice();
      const reports = way === "from reports" ? reportedChanges() : undefined;
      const program = new Program(array, reports?.reporterFor(array));
      const history = door(array, way === "from the kernel" ? kernel : reports);
      const targets = way === "by comparing" ? ([1.1, 1.3] as const) : ([0.05, 0.05] as const);
      rows.push(
        ...measureWay(`through ${name}, ${way}`, program, history, targets, settings, floor),
      );
    }
    rows.push(measureBusy(name, bytes, settings));
  }
  collectGarbage();
  return [...rows, await measureSave(bytes.slice(), settings.rounds, floor)];
}
