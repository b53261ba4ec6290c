// The entry of a worker thread. It is sent one job at a time, and answers with numbers of
// instructions done and then an outcome. It keeps the stores of recent profiles open.
import { parentPort } from "node:worker_threads";
import { TickbackError } from "@tickback/archdata";
import { ProfileError, Profiler } from "@tickback/harness";
import { CommandError } from "../command-error.js";
import { redact } from "../message.js";
import { noticeRepairs } from "../store/repair-notice.js";
import { openStore, withLocation } from "../store/store-access.js";
import type { Job, Outcome } from "./job.js";

/** Each holds a machine, so this bounds memory while profiles take turns on one queue. */
const MAX_OPEN_STORES = 2;

const port = parentPort!;
/** The last used comes last. A store may change between two profiles, so they share none. */
const profilers = new Map<string, Profiler>();

async function openProfiler(location: string): Promise<Profiler> {
  const storage = await openStore(location, "read");
  try {
    return await Profiler.open(storage, { onRepair: noticeRepairs(location) });
  } catch (error) {
    await storage.close();
    throw error;
  }
}

async function closeAllBut(count: number): Promise<void> {
  for (const [key, profiler] of profilers) {
    if (profilers.size <= count) return;
    profilers.delete(key);
    await profiler.close();
  }
}

async function replay(job: Job): Promise<Outcome> {
  const { store, from, to } = job;
  const key = `${job.profile} ${store}`;
  const profiler = profilers.get(key) ?? (await openProfiler(store));
  profilers.delete(key);
  profilers.set(key, profiler);
  await closeAllBut(MAX_OPEN_STORES);
  if (!profiler.findCheckpoint(from) || profiler.findCheckpoint(to)?.createdAt !== job.createdAt) {
    const cause = "it was pruned meanwhile, or a worker has another store by that name";
    throw new CommandError(
      "NO_CHECKPOINT",
      `${store} no longer has both #${from} and #${to}: ${cause}`,
    );
  }
  const { functions, mix } = await profiler.profile(from, to, {
    onProgress: (done) => port.postMessage(done),
  });
  return { functions: [...functions], mix: [...mix] };
}

function describeFailure(job: Job, cause: unknown): Outcome {
  const error = withLocation(job.store, cause);
  if (!(error instanceof TickbackError))
    return { code: "INTERNAL", message: redact(String(error)) };
  const isDamage = error instanceof ProfileError && error.code === "DAMAGED";
  return {
    code: String(error.code),
    message: redact(error.message),
    damaged: isDamage ? error.checkpointId : undefined,
  };
}

port.on("message", (job: Job | "close") => {
  if (job === "close") return void closeAllBut(0).finally(() => process.exit());
  void replay(job)
    .catch((cause: unknown) => describeFailure(job, cause))
    .then((outcome) => port.postMessage(outcome));
});
