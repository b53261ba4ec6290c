import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, type TestContext } from "vitest";
import { outcome } from "./assertions.js";
import { jam, startJob } from "./job.js";
import { library } from "./library.js";
import type { Storage } from "./subject.js";

const MIB = 2 ** 20;
const LINES_A_MIB = 256;

/** A real file system of a few MiB. */
export interface SmallDisk {
  readonly path: string;
  /** The bytes that are free. */
  free(): number;
  /** Takes all but `room` bytes. */
  fill(room: number): void;
  /** Gives back what `fill` took. */
  unfill(): void;
}

/** Mounts a tmpfs for the length of a test, which is skipped where that is not allowed. */
export function mountSmallDisk({ skip }: TestContext, bytes: number): SmallDisk {
  const path = fs.mkdtempSync(join(tmpdir(), "tickback-disk-"));
  const mount = spawnSync("mount", ["-t", "tmpfs", "-o", `size=${bytes}`, "tickback", path]);
  onTestFinished(() => {
    if (mount.status === 0) spawnSync("umount", ["-l", path]);
    fs.rmSync(path, { recursive: true });
  });
  skip(mount.status !== 0, `cannot mount a tmpfs: ${mount.error?.message ?? String(mount.stderr)}`);
  const filler = join(path, "filler");
  const free = (): number => fs.statfsSync(path).bavail * fs.statfsSync(path).bsize;
  return {
    path,
    free,
    fill: (room) => fs.appendFileSync(filler, new Uint8Array(Math.max(0, free() - room))),
    unfill: () => fs.rmSync(filler),
  };
}

/**
 * Registers what a history must do on a disk that really fills. `open` opens a store in a folder.
 * `logBytes` is what a database needs for its log, beyond the room that the manual states.
 */
export function describeFullDisk(
  title: string,
  open: (folder: string) => Promise<Storage>,
  logBytes = 0,
): void {
  const using = async <T>(disk: SmallDisk, use: (storage: Storage) => Promise<T>): Promise<T> => {
    const storage = await open(disk.path);
    return use(storage).finally(() => storage.close());
  };

  describe(title, () => {
    test("state that all changes is saved again and again in 2.2 times its size", (context) =>
      using(mountSmallDisk(context, 22 * MIB + logBytes), async (storage) => {
        const job = await startJob(library, storage, 10 * LINES_A_MIB, 1);
        for (let i = 0; i < 8; i++) await job.save();
        await job.checkResumes();
      }));

    test.for([20, 200, 800])(
      "a job that changes %i lines of 2,048 runs in the room that is stated",
      (count, context) => {
        const [lines, save] = [8 * LINES_A_MIB, (count * MIB) / LINES_A_MIB];
        const room = 3.3 * (8 * MIB + save) + save + MIB;
        return using(mountSmallDisk(context, Math.ceil(room) + logBytes), async (storage) => {
          const job = await startJob(library, storage, lines, 2);
          await job.save();
          for (let i = 0, line = 1; i * save < 2.5 * room; i++) {
            // The order of a generator with a prime modulus, so that volumes wear out evenly.
            for (let n = 0; n < count; n++) job.change((line = (line * 75) % 65537) % lines);
            await job.history.createCheckpoint();
            expect(job.history.compactionError).toBeUndefined();
          }
          await job.checkResumes();
        });
      },
    );

    test.for([2, 3, 4])("a store that is jammed by %i saves comes free", async (count, context) => {
      const disk = mountSmallDisk(context, 64 * MIB);
      await using(disk, (storage) => jam(library, storage, 4 * LINES_A_MIB, count));
      // Less than a save takes, and enough for the log of a database.
      disk.fill(3.5 * MIB);
      await using(disk, async (storage) => {
        const job = await startJob(library, storage, 4 * LINES_A_MIB, 1);
        for (let i = 0; i < 4; i++) await job.save();
        await job.checkResumes();
      });
    });

    const rooms = [0, 4096, 40_000, 100_000, 300_000, MIB, 3 * MIB];
    test.for(rooms.flatMap((room) => [[room, 32] as const, [room, 256] as const]))(
      "with %i bytes free and %i lines of 256 changing, pruning frees space or deletes nothing",
      async ([room, changing], context) => {
        const disk = mountSmallDisk(context, 24 * MIB);
        const bytes = await using(disk, async (storage) => {
          const job = await startJob(library, storage, LINES_A_MIB);
          await job.save();
          for (let i = 0; i < 5; i++) await job.save(0, changing);
          return job.bytes();
        });
        disk.fill(room);
        const before = disk.free();
        const result = await outcome(
          using(disk, async (storage) =>
            (await library.StoredHistory.open(storage)).prune([0, 1, 2, 3, 4]),
          ),
        );
        const freed = disk.free() - before;
        disk.unfill();
        const job = await using(disk, (storage) => startJob(library, storage, LINES_A_MIB));
        expect(Buffer.compare(job.bytes(), bytes)).toBe(0);
        if (room >= MIB || logBytes === 0 || result === "ok") {
          expect([result, job.history.getCheckpoints()]).toEqual(["ok", [5]]);
          expect(freed).toBeGreaterThan(3 * changing * 4096);
        } else expect([result, job.history.numCheckpoints]).toEqual(["NO_SPACE", 6]);
      },
    );
  });
}
