import { readFileSync, writeFileSync } from "node:fs";
import { StoredHistory, withChecksum, withGuard } from "@tickback/checkpoint-storage";
import { library, startJob } from "@tickback/storage-suite";
import { expect, test } from "vitest";
import { newPath, open, withDatabase } from "../test/stores.js";

/** Its first save is longer than a chunk. */
async function build(wrap) {
  const path = newPath();
  const storage = wrap(await open(path));
  const job = await startJob(library, storage, 70);
  await job.save();
  await job.save(3, 1);
  await storage.close();
  return { path, file: readFileSync(path), state: job.bytes() };
}

/** Gives the number of flaws. */
async function expectHealed(storage, state) {
  const history = await StoredHistory.open(storage, { onRepair() {} });
  const verdict = await history.verify();
  expect([verdict.whole, verdict.flaws.every((flaw) => flaw.isRepairable)]).toEqual([[0, 1], true]);
  const bytes = Buffer.alloc(state.length);
  (await history.readState(1, "top.ram")).read(0, bytes);
  expect(bytes.equals(state)).toBe(true);
  await history.close();
  return verdict.flaws.length;
}

test.each([
  ["alone", (storage) => storage],
  ["under wrappers", (storage) => withChecksum(withGuard(storage))],
])("a history survives a flipped bit in any blob of the file, %s", async (_, wrap) => {
  const { path, file, state } = await build(wrap);
  const sql = "SELECT hex(substr(bytes, length(bytes) / 2, 24)) AS middle FROM chunks";
  const rows = await withDatabase(path, (database) => database.all(sql));
  let numFound = 0;
  for (const { middle } of rows) {
    // Parity has a copy of a small value, and a page that was split keeps stale copies of its rows.
    const counts = [];
    for (let at = -1; (at = file.indexOf(middle, at + 1, "hex")) >= 0;) {
      writeFileSync(path, file.with(at, file[at] ^ 4));
      counts.push(await expectHealed(wrap(await open(path)), state));
    }
    // Bytes that straddle two pages are not side by side in the file.
    if (counts.length === 0) continue;
    expect(Math.max(...counts)).toBe(1);
    numFound++;
  }
  expect(numFound).toBeGreaterThan(8);
});

test.each([
  "bytes = CAST(substr(bytes, 1, 999) || zeroblob(4096) || substr(bytes, 5096) AS BLOB)",
  "bytes = substr(bytes, 1, length(bytes) - 4096)",
  "crc = crc + 1",
  "size = 1e15",
])("a history survives a row with %s", async (change) => {
  const { path, state } = await build((storage) => storage);
  const sql = `UPDATE chunks SET ${change} WHERE length(bytes) = 262144`;
  await withDatabase(path, (database) => database.exec(sql));
  expect(await expectHealed(await open(path), state)).toBe(1);
});
