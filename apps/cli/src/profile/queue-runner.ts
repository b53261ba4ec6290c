import { setTimeout as delay } from "node:timers/promises";
import type { Queue } from "bullmq";
import { CommandError, describeCause } from "../command-error.js";
import { countOf } from "../store/wording.js";
import { type Job, type JobRunner, keyOf, type Outcome, readAnswer } from "./job.js";
import {
  HEARTBEAT_MILLISECONDS,
  LEASE_MILLISECONDS,
  type QueueConnection,
} from "./queue-connection.js";

/** How long Redis may be silent before the profile gives up. */
const PATIENCE_MILLISECONDS = 10_000;
const CLEAN_UP_MILLISECONDS = 2000;
/** By then a dead worker's job has gone to another, if there is one. */
const HAND_OVER_MILLISECONDS = 8000;
const POLL_MILLISECONDS = 20;
/** A failed job stays for its profile to find. This removes those that no profile did. */
const JOB_OPTIONS = { removeOnComplete: true, removeOnFail: { age: 3600 } };

interface Task {
  readonly job: Job;
  readonly onProgress?: (instructions: number) => void;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * Gives up on `work` after a time. It counts heartbeats, so time spent suspended by Ctrl-Z is not
 * held against Redis. The timer keeps no process alive.
 */
function within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_resolve, reject) => {
    timer = setInterval(() => {
      milliseconds -= HEARTBEAT_MILLISECONDS;
      if (milliseconds <= 0) reject(new Error("it has stopped answering"));
    }, HEARTBEAT_MILLISECONDS).unref();
  });
  return Promise.race([work, silence]).finally(() => clearInterval(timer));
}

/**
 * Runs one profile's jobs on a queue. Workers append answers to that profile's own stream, and the
 * first outcome for an interval settles it, so a job that runs twice counts once.
 */
export class QueueRunner implements JobRunner {
  /** Enough for many hundreds of workers, and few enough to let a second profile in. */
  readonly capacity = 1024;
  readonly #connection: QueueConnection;
  readonly #queue: Queue;
  readonly #profile: string;
  readonly #say: (message: string) => void;
  /** By `keyOf`, which is the id in the queue too. */
  readonly #tasks = new Map<string, Task>();
  readonly #unsent = new Set<Job>();
  readonly #polling: Promise<void>;
  #beatAt = -Infinity;
  #heardAt = performance.now();
  #isWaiting = false;
  #isClosed = false;
  #failure: CommandError | undefined;

  /** It takes over the connection. `say` is told when the jobs wait for a worker. */
  constructor(connection: QueueConnection, profile: string, say: (message: string) => void) {
    this.#connection = connection;
    this.#profile = profile;
    this.#say = say;
    this.#queue = new connection.bullmq.Queue(connection.keys.queue, {
      connection: connection.redis,
    });
    // A fault that lasts fails a command too.
    this.#queue.on("error", () => {});
    this.#polling = this.#poll();
  }

  run(job: Job, onProgress?: (instructions: number) => void): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      if (this.#failure) return reject(this.#failure);
      this.#tasks.set(keyOf(job), { job, onProgress, resolve, reject });
      this.#unsent.add(job);
    });
  }

  /** Removes what the profile has in Redis. Workers drop the jobs that they hold as the lease goes. */
  async close(): Promise<void> {
    this.#isClosed = true;
    const { redis, keys } = this.#connection;
    const cleanUp = async (): Promise<void> => {
      await this.#polling;
      await redis.del(keys.lease(this.#profile), keys.answers(this.#profile));
      await Promise.all([...this.#tasks.keys()].map((id) => this.#queue.remove(id)));
      await this.#queue.close();
    };
    // If Redis is out of reach, the lease runs out by itself.
    await within(CLEAN_UP_MILLISECONDS, cleanUp()).catch(() => {});
    redis.disconnect();
  }

  async #poll(): Promise<void> {
    try {
      while (!this.#isClosed) {
        await within(PATIENCE_MILLISECONDS, this.#exchange());
        await delay(POLL_MILLISECONDS);
      }
    } catch (error) {
      const message = `lost the queue at ${this.#connection.name}: ${describeCause(error)}`;
      this.#failure = new CommandError("BAD_QUEUE", message);
      for (const { reject } of this.#tasks.values()) reject(this.#failure);
    }
  }

  async #exchange(): Promise<void> {
    await this.#receive();
    if (performance.now() - this.#beatAt >= HEARTBEAT_MILLISECONDS) {
      this.#beatAt = performance.now();
      await this.#renewLease();
      await this.#findFailures();
      await this.#lookIntoSilence();
      // A job that ended meanwhile has left the queue, and must not be sent again.
      await this.#receive();
    }
    const jobs = [...this.#unsent].filter((job) => this.#tasks.has(keyOf(job)));
    this.#unsent.clear();
    if (jobs.length === 0) return;
    await this.#queue.addBulk(
      jobs.map((data) => ({ name: "replay", data, opts: { ...JOB_OPTIONS, jobId: keyOf(data) } })),
    );
  }

  async #receive(): Promise<void> {
    const { redis, keys } = this.#connection;
    const stream = keys.answers(this.#profile);
    const entries = await redis.xrange(stream, "-", "+", "COUNT", this.capacity);
    if (entries.length === 0) return;
    this.#heardAt = performance.now();
    this.#isWaiting = false;
    for (const [, [key, text]] of entries) {
      const task = this.#tasks.get(key);
      if (!task) continue;
      const answer = readAnswer(text, task.job);
      if (typeof answer === "number") task.onProgress?.(answer);
      else this.#settle(key, answer);
    }
    await redis.xdel(stream, ...entries.map(([id]) => id));
  }

  #settle(key: string, outcome: Outcome): void {
    this.#tasks.get(key)?.resolve(outcome);
    this.#tasks.delete(key);
  }

  /** If it ran out, or Redis started afresh, jobs were dropped. */
  async #renewLease(): Promise<void> {
    const { redis, keys } = this.#connection;
    const lease = keys.lease(this.#profile);
    await redis.pexpire(keys.answers(this.#profile), LEASE_MILLISECONDS);
    if (await redis.pexpire(lease, LEASE_MILLISECONDS)) return;
    await redis.set(lease, "", "PX", LEASE_MILLISECONDS);
    this.#sendAgain();
  }

  /** Adding a job that is still in the queue does nothing. */
  #sendAgain(): void {
    for (const { job } of this.#tasks.values()) this.#unsent.add(job);
  }

  /** A job fails in the queue itself only with no outcome sent, as when it kills every worker. */
  async #findFailures(): Promise<void> {
    for (const failed of await this.#queue.getFailed()) {
      if (!failed?.id?.startsWith(this.#profile)) continue;
      const job = this.#tasks.get(failed.id)?.job;
      if (job) {
        const message = `no worker could finish #${job.from} to #${job.to}: ${failed.failedReason}`;
        this.#settle(failed.id, { code: "BAD_JOB", message });
      }
      await this.#queue.remove(failed.id);
    }
  }

  /** A worker speaks at each heartbeat of a job, so silence means no worker, or no job left. */
  async #lookIntoSilence(): Promise<void> {
    const silence = performance.now() - this.#heardAt;
    if (silence < HEARTBEAT_MILLISECONDS) return;
    const { waiting, active } = await this.#queue.getJobCounts("waiting", "active");
    // A Redis that went back to a snapshot or a replica can have the lease and not the jobs.
    if (waiting + active < this.#tasks.size) this.#sendAgain();
    if (this.#isWaiting || waiting + active === 0) return;
    if (active > 0 && silence < HAND_OVER_MILLISECONDS) return;
    this.#isWaiting = true;
    const { name } = this.#connection;
    const advice = `start one that can reach the store: tickback worker --queue ${name}`;
    this.#say(`waiting for a worker, with ${countOf(this.#tasks.size, "job")} queued; ${advice}`);
  }
}
