import { once } from "node:events";
import fs from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { errnoOf, ignoreFailure } from "./file-failure.js";
import { isRunning, isTag, releaseTag, takeTag } from "./writer-tag.js";

// A claim stands for a lock where the kernel's cannot be had. It is named LOCK.TAG, and is a socket
// that its writer listens on, so that the kernel tells any container whether that writer lives.
// Where the file system has no sockets, it is an empty file that its writer keeps touching.

const TOUCH_EVERY_MS = 10_000;
/** Long, since a writer that computes without a pause cannot touch its file. */
const UNTOUCHED_MS = 10 * 60_000;
/** The least that any system allows. A longer path is cut short in silence. */
const MAX_SOCKET_PATH_BYTES = 103;

export interface Claim {
  readonly path: string;
  withdraw(): Promise<void>;
}

/** Gives `use` a path to the same place that is short enough for a socket. */
async function viaShortPath<T>(path: string, use: (short: string) => Promise<T>): Promise<T> {
  const fits = (short: string): boolean => Buffer.byteLength(short) <= MAX_SOCKET_PATH_BYTES;
  if (fits(path)) return use(path);
  const descriptor = fs.openSync(dirname(path), "r");
  let alias: string | undefined;
  try {
    let directory = `/proc/self/fd/${descriptor}`;
    if (!fs.existsSync(directory)) {
      alias = fs.mkdtempSync(join(tmpdir(), "t"));
      fs.symlinkSync(dirname(path), (directory = join(alias, "d")));
    }
    const short = join(directory, basename(path));
    if (!fits(short)) throw new Error(`${short} is too long for a socket; shorten TMPDIR`);
    return await use(short);
  } finally {
    fs.closeSync(descriptor);
    if (alias) fs.rmSync(alias, { recursive: true });
  }
}

async function listenAt(path: string): Promise<() => void> {
  const server = createServer((socket) => socket.destroy()).unref();
  await viaShortPath(path, (short) =>
    once(server.listen({ path: short, exclusive: true, writableAll: true }), "listening"),
  );
  server.on("error", ignoreFailure);
  return () => server.close();
}

function keepTouching(path: string): () => void {
  fs.writeFileSync(path, "");
  const touch = (): void => fs.utimes(path, new Date(), new Date(), ignoreFailure);
  const timer = setInterval(touch, TOUCH_EVERY_MS).unref();
  return () => clearInterval(timer);
}

export async function makeClaim(lockPath: string): Promise<Claim> {
  const tag = takeTag();
  const path = `${lockPath}.${tag}`;
  try {
    const stop = await listenAt(path).catch(() => keepTouching(path));
    const withdraw = async (): Promise<void> => {
      await fs.promises.unlink(path).catch(ignoreFailure);
      stop();
      releaseTag(tag);
    };
    return { path, withdraw };
  } catch (error) {
    releaseTag(tag);
    throw error;
  }
}

async function isAnswered(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, "connect");
    return true;
  } catch (error) {
    // A writer that is stopped or busy gives other errors, once its queue is full.
    return errnoOf(error) !== "ECONNREFUSED" && errnoOf(error) !== "ENOENT";
  } finally {
    socket.destroy();
  }
}

async function isLive(path: string, tag: string): Promise<boolean> {
  const status = fs.lstatSync(path, { throwIfNoEntry: false });
  if (!status) return false;
  if (status.isSocket()) return viaShortPath(path, isAnswered);
  return isRunning(tag) ?? Date.now() - status.mtimeMs < UNTOUCHED_MS;
}

/** Whether a live writer has a claim other than `own`, or `own` is lost. Removes dead claims. */
export async function hasRivalClaim(lockPath: string, own?: Claim): Promise<boolean> {
  const prefix = `${basename(lockPath)}.`;
  for (const name of await fs.promises.readdir(dirname(lockPath))) {
    const tag = name.slice(prefix.length);
    const path = `${lockPath}.${tag}`;
    if (!name.startsWith(prefix) || !isTag(tag) || path === own?.path) continue;
    if (await isLive(path, tag)) return true;
    await fs.promises.unlink(path).catch(ignoreFailure);
  }
  // A rival removes a socket that it finds just before its writer listens.
  return own !== undefined && !fs.existsSync(own.path);
}

/** Waits until no other writer has a claim, and runs `job` under one. It leaves no file behind. */
export async function underClaim<T>(lockPath: string, job: () => Promise<T>): Promise<T> {
  for (let numTries = 1; ; numTries++) {
    const claim = await makeClaim(lockPath);
    try {
      if (!(await hasRivalClaim(lockPath, claim))) return await job();
    } finally {
      await claim.withdraw();
    }
    await sleep(Math.random() * 20 * Math.min(numTries, 10));
  }
}
