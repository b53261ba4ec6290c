import fs from "node:fs";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { errnoOf } from "./file-failure.js";
import { type Claim, hasRivalClaim, makeClaim } from "./lock-claim.js";

// A writer first shows itself, by the kernel's lock or else by a claim, and then looks for writers
// of both kinds. Of two that start together, at least one therefore sees the other.

const { O_CREAT, O_NONBLOCK, O_RDWR } = fs.constants;
/** Locks as it opens: O_EXLOCK of the BSDs and macOS, and libuv's own flag on Windows. */
const BSD_LOCK = 0x20 | O_NONBLOCK;
const LOCKING_FLAGS: Partial<Record<NodeJS.Platform, number>> = {
  darwin: BSD_LOCK,
  freebsd: BSD_LOCK,
  netbsd: BSD_LOCK,
  openbsd: BSD_LOCK,
  win32: 0x1000_0000,
};
/** Windows reports a lock that is held as EBUSY. */
const HELD = new Set<string | undefined>(["EAGAIN", "EBUSY"]);
const NO_LOCKS = new Set<string | undefined>(["ENOTSUP", "ENOSYS", "EINVAL"]);
const LOCK_TABLE = "/proc/locks";
/** Writers that see each other all step back, and try again at different times. */
const NUM_TRIES = 8;

const open = promisify(fs.open);
const close = promisify(fs.close);

interface LockDriver {
  tryLock(fd: number): boolean;
}

/** The addon has no binary for Alpine, 32-bit ARM or the BSDs. */
function loadLockDriver(): LockDriver | undefined {
  try {
    return createRequire(import.meta.url)("fs-native-extensions") as LockDriver;
  } catch {
    return undefined;
  }
}

/** Proves that the flag locks here: a second open with it must be refused. */
async function refusesSecondOpen(path: string, flag: number): Promise<boolean> {
  try {
    await close(await open(path, O_RDWR | flag));
    return false;
  } catch (error) {
    return HELD.has(errnoOf(error));
  }
}

/**
 * Opens the file, with the kernel's lock if there is a way to ask for it. That lock belongs to the
 * descriptor, so it keeps this process out as well. Gives `undefined` if another has it.
 */
async function openLocking(path: string): Promise<{ fd: number; isLocked: boolean } | undefined> {
  const driver = loadLockDriver();
  const flag = driver ? 0 : (LOCKING_FLAGS[process.platform] ?? 0);
  let fd: number | undefined;
  try {
    fd = await open(path, O_RDWR | O_CREAT | flag);
    if (!driver) return { fd, isLocked: flag !== 0 && (await refusesSecondOpen(path, flag)) };
    if (driver.tryLock(fd)) return { fd, isLocked: true };
  } catch (cause) {
    if (NO_LOCKS.has(errnoOf(cause))) {
      return { fd: fd ?? (await open(path, O_RDWR | O_CREAT)), isLocked: false };
    }
    // A plain open that is busy may have met a scanner, which is worth waiting for.
    if (fd === undefined && flag === 0) throw cause;
    if (!HELD.has(errnoOf(cause))) {
      if (fd !== undefined) await close(fd);
      throw cause;
    }
  }
  if (fd !== undefined) await close(fd);
  return undefined;
}

/** Linux lists the addon's locks, those of other containers too, by device and inode. */
async function isInLockTable(fd: number): Promise<boolean> {
  const read = (path: string): Promise<string> =>
    fs.promises.readFile(path, "latin1").catch(() => "");
  // On Btrfs and overlays the table's device is that of the mount, not the one that stat gives.
  const mount = /^mnt_id:\s*(\d+)/m.exec(await read(`/proc/self/fdinfo/${fd}`))?.[1];
  const mounts = await read("/proc/self/mountinfo");
  const numbers = new RegExp(`^${mount} \\d+ (\\d+):(\\d+) `, "m").exec(mounts)?.slice(1);
  const device = numbers?.map((part) => Number(part).toString(16).padStart(2, "0")).join(":");
  const { ino } = fs.fstatSync(fd, { bigint: true });
  const entry = new RegExp(`OFDLCK .* ${device ?? "\\S+"}:${ino} `);
  // A long table comes in pieces, and a line can slip between two of them.
  return entry.test(await read(LOCK_TABLE)) || entry.test(await read(LOCK_TABLE));
}

/** As `FileSystem.tryLock`. */
export async function tryLock(path: string): Promise<(() => Promise<void>) | undefined> {
  for (let numTries = 0; numTries < NUM_TRIES; numTries++) {
    if (numTries > 0) await sleep(Math.random() * 20 * numTries);
    const file = await openLocking(path);
    if (!file) return undefined;
    let claim: Claim | undefined;
    let released: Promise<void> | undefined;
    const release = (): Promise<void> =>
      (released ??= Promise.resolve(claim?.withdraw()).then(() => close(file.fd)));
    try {
      const canBeSeen = process.platform in LOCKING_FLAGS || fs.existsSync(LOCK_TABLE);
      if (!file.isLocked || !canBeSeen) claim = await makeClaim(path);
      const hasRival =
        (await hasRivalClaim(path, claim)) || (!file.isLocked && (await isInLockTable(file.fd)));
      if (!hasRival) return release;
    } catch (error) {
      await release();
      throw error;
    }
    await release();
  }
  return undefined;
}
