import { once } from "node:events";
import { hostname } from "node:os";
import { TickbackError } from "@tickback/archdata";
import { describeCause } from "../command-error.js";
import { printMessage, redact } from "../message.js";
import { countOf } from "../store/wording.js";
import { type Answer, type Job, type Outcome, profileOf, readJob } from "./job.js";
import {
  HEARTBEAT_MILLISECONDS,
  LEASE_MILLISECONDS,
  type QueueConnection,
} from "./queue-connection.js";
import { ThreadPool } from "./thread-pool.js";

/**
 * Replays run on threads, so a lock is renewed on time however long its job is. That lets it be
 * short, and a dead worker's job is back in the queue within about six seconds.
 */
const LOCKS = {
  lockDuration: 4000,
  lockRenewTime: 2000,
  stalledInterval: 1000,
  maxStalledCount: 10,
};
/** One step, so that an answer cannot bring back the stream of a profile that has just ended. */
const ANSWER = `if redis.call("exists", KEYS[1]) == 0 then return 0 end
redis.call("xadd", KEYS[2], "*", ARGV[1], ARGV[2])
redis.call("pexpire", KEYS[2], ARGV[3])
return 1`;
/** The job is left as it is, to be found stalled and run elsewhere. */
const NEVER = new Promise<never>(() => {});

class QueueWorker {
  readonly #connection: QueueConnection;
  readonly #pool: ThreadPool;
  readonly #signal: AbortSignal;

  constructor(connection: QueueConnection, pool: ThreadPool, signal: AbortSignal) {
    this.#connection = connection;
    this.#pool = pool;
    this.#signal = signal;
  }

  /** A job whose profile has ended is dropped. */
  async process(id: string, data: unknown): Promise<void> {
    const profile = profileOf(data);
    if (profile === undefined) return printMessage("dropped a job that names no profile");
    if (!(await this.#isWanted(profile))) return;
    if (this.#signal.aborted) return NEVER;
    let outcome = await this.#replay(id, data);
    if (this.#signal.aborted) return NEVER;
    if (!(await this.#isWanted(profile))) return;
    if ("code" in outcome) {
      // Its profile came back while it was being dropped.
      if (outcome.code === "ABANDONED") return this.process(id, data);
      printMessage(outcome.message);
      outcome = {
        ...outcome,
        message: `${outcome.message} (worker ${process.pid} on ${hostname()})`,
      };
    }
    await this.#answer(profile, id, outcome);
  }

  /** Gives false, and sends nothing, if the profile has ended. */
  async #answer(profile: string, id: string, answer: Answer): Promise<boolean> {
    const { redis, keys } = this.#connection;
    const used = [keys.lease(profile), keys.answers(profile)];
    const args = [id, JSON.stringify(answer), LEASE_MILLISECONDS];
    return (await redis.eval(ANSWER, used.length, ...used, ...args)) === 1;
  }

  async #isWanted(profile: string): Promise<boolean> {
    const { redis, keys } = this.#connection;
    return (await redis.exists(keys.lease(profile))) > 0;
  }

  async #replay(id: string, data: unknown): Promise<Outcome> {
    let job: Job;
    try {
      job = readJob(data);
    } catch (error) {
      if (!(error instanceof TickbackError)) throw error;
      return { code: "BAD_JOB", message: redact(error.message) };
    }
    printMessage(`replaying #${job.from} to #${job.to} of ${job.store}`);
    let done = 0;
    let isBeating = false;
    const beat = async (): Promise<void> => {
      if (!(await this.#answer(job.profile, id, done))) this.#pool.abandon(job);
    };
    const timer = setInterval(() => {
      // Beats must not pile up while Redis is away. A fault that lasts fails the outcome too.
      if (isBeating) return;
      isBeating = true;
      void beat()
        .catch(() => {})
        .finally(() => (isBeating = false));
    }, HEARTBEAT_MILLISECONDS);
    return this.#pool.run(job, (count) => (done = count)).finally(() => clearInterval(timer));
  }
}

/** Runs jobs on `threads` threads until `signal` is aborted. It outlasts an outage of Redis. */
export async function serveQueue(
  connection: QueueConnection,
  threads: number,
  signal: AbortSignal,
): Promise<void> {
  const { bullmq, redis, keys, name } = connection;
  const pool = new ThreadPool(threads);
  const processor = new QueueWorker(connection, pool, signal);
  const worker = new bullmq.Worker(keys.queue, ({ id = "", data }) => processor.process(id, data), {
    ...LOCKS,
    connection: redis,
    concurrency: threads,
  });
  let lastFault: string | undefined;
  worker.on("error", (error) => {
    const fault = describeCause(error);
    if (fault !== lastFault && !signal.aborted)
      printMessage(`the queue at ${name}: ${fault}; trying on`);
    lastFault = fault;
  });
  redis.on("ready", () => {
    lastFault = undefined;
    printMessage(`connected to ${name} again`);
  });
  printMessage(`waiting for jobs from ${name}, with ${countOf(threads, "thread")}`);
  if (!signal.aborted) await once(signal, "abort");
  await Promise.all([worker.close(true), pool.close()]);
  redis.disconnect();
}
