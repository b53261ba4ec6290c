import { setTimeout as sleep } from "node:timers/promises";
import { errnoOf, NO_DIRECTORY_SYNC } from "./file-failure.js";
import type { FileSystem, FileSystemSync } from "./file-system.js";

// Wraps any file system, to wait for a file that another program holds, and to explain or excuse a
// directory that cannot be synced.

/** On Windows a virus scanner or an indexer holds a new file, usually for milliseconds. */
const PAUSES_MS = [1, 4, 15, 30, 50, 100, 200, 400, 400, 800];

type Call = "open" | "change";

/** The pause before the next try. Throws if there is to be none. */
function pauseAfter(cause: unknown, call: Call, numTries: number): number {
  const code = errnoOf(cause);
  const isHeld =
    code === "EBUSY" || code === "EPERM" || (code === "EACCES" && process.platform === "win32");
  if (!isHeld && !(code === "EACCES" && call === "change")) throw cause;
  if (numTries < PAUSES_MS.length) return PAUSES_MS[numTries];
  // An open that is refused for this long is a matter of permission.
  if (!isHeld || (call === "open" && code !== "EBUSY")) throw cause;
  const message = `the file was still refused after 2 seconds; another program, such as a virus scanner, may hold it (${(cause as Error).message})`;
  throw Object.assign(new Error(message, { cause }), { code: "EBUSY" });
}

async function patiently<T>(call: Call, attempt: () => Promise<T>): Promise<T> {
  for (let numTries = 0; ; numTries++) {
    try {
      return await attempt();
    } catch (cause) {
      await sleep(pauseAfter(cause, call, numTries));
    }
  }
}

function patientlySync<T>(call: Call, attempt: () => T): T {
  for (let numTries = 0; ; numTries++) {
    try {
      return attempt();
    } catch (cause) {
      const pauseMs = pauseAfter(cause, call, numTries);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
    }
  }
}

function excuseOrExplain(cause: unknown, directory: string, isSyncOptional: boolean): void {
  const code = errnoOf(cause);
  if (!NO_DIRECTORY_SYNC.includes(code ?? "")) throw cause;
  if (isSyncOptional) return;
  const message =
    `the file system of ${directory} cannot sync a directory (${code}), so a power cut could undo ` +
    `saves or damage a store. To accept that, set TICKBACK_DIRECTORY_SYNC=optional in the ` +
    `environment, or pass the option directorySync: "optional"`;
  throw Object.assign(new Error(message, { cause }), { code });
}

export function tolerant(fs: FileSystem, isSyncOptional: boolean): FileSystem {
  return {
    open: (...args) => patiently("open", () => fs.open(...args)),
    tryLock: (path) => patiently("open", () => fs.tryLock(path)),
    rename: (from, to) => patiently("change", () => fs.rename(from, to)),
    unlink: (path) => patiently("change", () => fs.unlink(path)),
    mkdir: (path) => fs.mkdir(path),
    readdir: (path) => fs.readdir(path),
    async syncDirectory(path) {
      try {
        await fs.syncDirectory(path);
      } catch (cause) {
        excuseOrExplain(cause, path, isSyncOptional);
      }
    },
    modifiedAt: fs.modifiedAt?.bind(fs),
    status: fs.status?.bind(fs),
    followLinks: fs.followLinks?.bind(fs),
  };
}

export function tolerantSync(fs: FileSystemSync, isSyncOptional: boolean): FileSystemSync {
  return {
    openSync: (...args) => patientlySync("open", () => fs.openSync(...args)),
    // A file system with no hard links answers EPERM for good.
    linkSync: (from, to) => patientlySync("open", () => fs.linkSync(from, to)),
    unlinkSync: (path) => patientlySync("change", () => fs.unlinkSync(path)),
    syncDirectorySync(path) {
      try {
        fs.syncDirectorySync(path);
      } catch (cause) {
        excuseOrExplain(cause, path, isSyncOptional);
      }
    },
    followLinks: fs.followLinks?.bind(fs),
  };
}
