import { afterEach, describe, expect, test, vi } from "vitest";
import { byteTree } from "../../test/byte-tree.js";
import { errno, SimulatedDisk } from "../../test/simulated-disk.js";
import * as files from "../index.js";

vi.mock("node:timers/promises", () => ({ setTimeout: () => Promise.resolve() }));
afterEach(() => vi.unstubAllEnvs());

const { top } = byteTree(1);

/** Each kind of file, written and read back. */
const JOBS = {
  async store(options) {
    const storage = await files.FileStorage.open("/d", options);
    for (const name of ["a", "b"]) await (await storage.create(name)).commit();
    await storage.remove("a");
    await (await storage.load("b")).close();
    expect(await storage.list()).toEqual(["b"]);
    await storage.close();
  },
  async snapshot(options) {
    await files.saveSnapshotFile("/d/a", top, options);
    await files.restoreSnapshotFile("/d/a", top, options);
  },
  async sparta(options) {
    await files.exportSpartaFile("/d/a", top, options);
    await files.importSpartaFile("/d/a", top, options);
  },
  async tumbler(options) {
    const tumbler = new files.TumblerCheckpoint("/d/a", { aMax: 1, bMax: 0, ...options });
    expect(await (await tumbler.create()).commit()).toBe(await tumbler.latest());
  },
  async position(options) {
    options.fs.makeDirectories("/d");
    files.FileCheckpoint.open("/d/a", options).close();
  },
};

function diskThatFails(code, fails) {
  const fs = new SimulatedDisk();
  fs.beforeCall = (call) => {
    if (fails(call)) throw errno(code, call.path);
  };
  return fs;
}

describe.each(Object.keys(JOBS))("a %s", (name) => {
  const job = JOBS[name];

  test.each(["EPERM", "EBUSY"])("waits out a passing %s on any file", async (code) => {
    const kinds = ["open", "create", "rename", "unlink", "link", "lock"];
    const refused = new Set();
    const fs = diskThatFails(code, ({ kind, path }) => {
      const call = `${kind} ${path}`;
      return kinds.includes(kind) && !refused.has(call) && refused.add(call);
    });
    await job({ fs });
    expect(refused.size).toBeGreaterThan(2);
    expect((await fs.readdir("/d")).filter((file) => file.endsWith(".tmp"))).toEqual([]);
  });

  test("explains a directory that cannot be synced, and goes on if told to", async () => {
    const disk = (code = "EINVAL") => diskThatFails(code, ({ kind }) => kind === "syncDirectory");
    await expect(job({ fs: disk() })).rejects.toMatchObject({
      code: "IO",
      message: expect.stringMatching(/cannot sync a directory.*TICKBACK_DIRECTORY_SYNC=optional/),
    });
    await job({ fs: disk(), directorySync: "optional" });
    vi.stubEnv("TICKBACK_DIRECTORY_SYNC", "optional");
    await job({ fs: disk("ENOTSUP") });
    await expect(job({ fs: disk("EIO") })).rejects.toMatchObject({ code: "IO" });
    await expect(job({ fs: disk(), directorySync: "required" })).rejects.toThrow("cannot sync");
    await expect(job({ fs: disk(), directorySync: false })).rejects.toThrow('"optional"');
    vi.stubEnv("TICKBACK_DIRECTORY_SYNC", "1");
    await expect(job({ fs: disk() })).rejects.toMatchObject({ code: "BAD_OPTION" });
  });
});

test.each([
  ["rename", "EPERM", "IO"],
  ["unlink", "EPERM", "IO"],
  ["open", "EBUSY", "IO"],
  ["create", "EPERM", "READ_ONLY"],
])("a %s that always gives %s fails with %s", async (failing, cause, code) => {
  const fs = diskThatFails(cause, ({ kind }) => kind === failing);
  await expect(JOBS.store({ fs })).rejects.toMatchObject({ code });
});
