import { isIP } from "node:net";
import type { Cluster, Redis } from "ioredis";
import { CommandError, describeCause } from "../command-error.js";
import { loadDriver } from "../driver.js";

export const QUEUE_HELP = "redis://[USER:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS";
/** Shorter than the lease. It is how long either side goes without looking at the other. */
export const HEARTBEAT_MILLISECONDS = 1000;
/** What a killed `profile` leaves in Redis counts for no longer than this. */
export const LEASE_MILLISECONDS = 15_000;
const CONNECT_MILLISECONDS = 5000;
const RECONNECT_MILLISECONDS = 500;
/** With the driver's 16 tries, a command waits out a change of master for longer than a lease. */
const FAILOVER_MILLISECONDS = 1000;

/** The names of what is kept in Redis. */
export interface QueueKeys {
  readonly queue: string;
  /** A key that exists while a profile wants its jobs run. */
  lease(profile: string): string;
  /** A stream of the answers to a profile. Unlike a popped list, it loses none with a connection. */
  answers(profile: string): string;
}

/**
 * In a cluster, the keys of one command must share a slot, which equal text in braces ensures.
 * Elsewhere the names have no braces, so that every release finds the same queue.
 */
function queueKeys(isCluster: boolean): QueueKeys {
  const tag = (text: string): string => (isCluster ? `{${text}}` : text);
  return {
    queue: tag("tickback-profile"),
    lease: (profile) => `tickback:${tag(profile)}:lease`,
    answers: (profile) => `tickback:${tag(profile)}:answers`,
  };
}

export interface QueueConnection {
  readonly bullmq: typeof import("bullmq");
  /** It connects again by itself, and its commands wait for that. */
  readonly redis: Redis | Cluster;
  readonly keys: QueueKeys;
  /** The URL without its user and password. */
  readonly name: string;
}

function isPercentEncoded(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

/** Checks `--queue`. It never repeats the text, which may hold a password. */
export function parseQueueUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isRedis = url && /^rediss?:$/.test(url.protocol) && url.hostname !== "";
  if (
    isRedis &&
    /^(\/\d*)?$/.test(url.pathname + url.search + url.hash) &&
    isPercentEncoded(text)
  ) {
    return url;
  }
  const form = "redis://HOST[:PORT][/DATABASE], or rediss:// for TLS";
  throw new CommandError(
    "BAD_QUEUE",
    `--queue must be ${form}; percent-encode a user and password`,
  );
}

/** The reply to a command, unless the connection fails or stays silent first. */
function answerOf<T>(redis: Redis | Cluster, reply: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  return new Promise<T>((resolve, reject) => {
    timer = setTimeout(() => reject(new Error("it does not answer")), CONNECT_MILLISECONDS);
    redis.on("error", reject);
    reply.then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

/** Fails within seconds unless the server answers and takes the credentials. */
export async function connectToQueue(url: URL): Promise<QueueConnection> {
  const [bullmq, { Cluster, Redis }] = await loadDriver("--queue", "bullmq ioredis", () =>
    Promise.all([import("bullmq"), import("ioredis")]),
  );
  const name = `${url.protocol}//${url.host}${url.pathname}`;
  let hasConnected = false;
  const retryStrategy = (): number | null => (hasConnected ? RECONNECT_MILLISECONDS : null);
  const address = { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || 6379) };
  // Node sends no server name unless told, and TLS allows no address as one.
  const servername = isIP(address.host) ? undefined : address.host;
  const redisOptions = {
    username: decodeURIComponent(url.username) || undefined,
    password: decodeURIComponent(url.password) || process.env.TICKBACK_QUEUE_PASSWORD || undefined,
    tls: url.protocol === "rediss:" ? { servername } : undefined,
    maxRetriesPerRequest: null,
    disconnectTimeout: 100,
  };
  const db = Number(url.pathname.slice(1));
  const node = new Redis({ ...address, ...redisOptions, db, retryStrategy });
  let redis: Redis | Cluster = node;
  let isCluster: boolean;
  try {
    isCluster = /^cluster_enabled:1/m.test(await answerOf(node, node.info()));
    // A node that has met no other does not know its own address, which the driver needs.
    const slots = isCluster ? await answerOf(node, node.cluster("SLOTS")) : [];
    if (slots.some(([, , [host]]) => host)) {
      node.disconnect();
      redis = new Cluster([address], {
        redisOptions,
        clusterRetryStrategy: retryStrategy,
        slotsRefreshTimeout: CONNECT_MILLISECONDS,
        retryDelayOnFailover: FAILOVER_MILLISECONDS,
        retryDelayOnClusterDown: FAILOVER_MILLISECONDS,
      });
      await answerOf(redis, redis.ping());
    }
  } catch (error) {
    redis.disconnect();
    // The driver's error is not kept as the cause: it holds the command that sent the password.
    const [first] = error instanceof AggregateError ? (error.errors as unknown[]) : [error];
    throw new CommandError("BAD_QUEUE", `cannot use the queue at ${name}: ${describeCause(first)}`);
  }
  hasConnected = true;
  return { bullmq, redis, keys: queueKeys(isCluster), name };
}
