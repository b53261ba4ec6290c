import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { copyFile, mkdir, mkdtemp, open, readdir, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

// A folder appears under its final name only when it is whole and on disk, so a reader needs no lock.

const SCRATCH_PREFIX = "unfinished-";

/** Locks the open file, which flock(1) shares with us. The lock ends with it, even at a kill. */
async function flock(descriptor: number, ...flags: string[]): Promise<boolean> {
  const child = spawn("flock", [...flags, "3"], {
    stdio: ["ignore", "ignore", "inherit", descriptor],
  });
  return (await once(child, "close"))[0] === 0;
}

async function sync(path: string): Promise<void> {
  const file = await open(path);
  await file.sync().finally(() => file.close());
}

/** The compilers of a builder that was killed may still be writing there. The next one tries again. */
const discard = (path: string): Promise<void> =>
  rm(path, { recursive: true, force: true }).catch(() => undefined);

/**
 * Makes sure that `folder` exists. If it does not, `build` gets an empty scratch folder and gives
 * the files to keep. Of several processes one builds, and the others call `onWait` and wait.
 */
export async function ensureFolder(
  folder: string,
  build: (scratch: string) => Promise<readonly string[]>,
  onWait: () => void,
): Promise<void> {
  if (existsSync(folder)) return;
  const parent = dirname(folder);
  await mkdir(parent, { recursive: true });
  const lock = await open(join(parent, "lock"), "a");
  let scratch: string | undefined;
  try {
    if (!(await flock(lock.fd, "--nonblock"))) {
      onWait();
      if (!(await flock(lock.fd))) throw new Error(`cannot lock ${parent}`);
    }
    if (existsSync(folder)) return;
    for (const name of await readdir(parent)) {
      if (name.startsWith(SCRATCH_PREFIX)) await discard(join(parent, name));
    }
    scratch = await mkdtemp(join(parent, SCRATCH_PREFIX));
    const files = await build(scratch);
    const result = join(scratch, "result");
    await mkdir(result);
    for (const file of files) {
      await copyFile(file, join(result, basename(file)));
      await sync(join(result, basename(file)));
    }
    await sync(result);
    await rename(result, folder);
  } finally {
    if (scratch !== undefined) await discard(scratch);
    await lock.close();
  }
}
