import { PassThrough, Writable } from "node:stream";
import { expect, test } from "vitest";
import {
  readCheckpoints,
  restoreCheckpoint,
  saveCheckpointSync,
  writeCheckpoint,
} from "../index.js";

async function readAll(stream) {
  const values = [];
  for await (const each of readCheckpoints(stream)) values.push(...restoreCheckpoint(each));
  return values;
}

test.each(["node", "web"])("overlapping writes to a %s stream arrive in order", async (kind) => {
  const pipe = kind === "web" ? new TransformStream() : new PassThrough({ highWaterMark: 4 });
  const [sink, source] = kind === "web" ? [pipe.writable, pipe.readable] : [pipe, pipe];
  const values = [1, "x".repeat(300_000), 3];
  const reading = readAll(source);
  await Promise.all(values.map((value) => writeCheckpoint(sink, saveCheckpointSync(value))));
  await (kind === "web" ? sink.close() : sink.end());
  expect(await reading).toEqual(values);
});

test("a cut frame, a huge length and a failing stream are typed errors", async () => {
  const checkpoint = saveCheckpointSync("a");
  const chunks = [checkpoint.size, 0, 0, 0, 0, 0, 0, 0, ...checkpoint].map((b) => Uint8Array.of(b));
  expect(await readAll(chunks)).toEqual(["a"]);
  for (let end = 1; end < chunks.length; end++) {
    await expect(readAll(chunks.slice(0, end))).rejects.toMatchObject({ code: "TRUNCATED" });
  }
  await expect(readAll([new Uint8Array(8).fill(255)])).rejects.toMatchObject({ code: "LIMIT" });
  const full = new Writable({ write: (_chunk, _encoding, done) => done(new Error("disk full")) });
  await expect(writeCheckpoint(full, checkpoint)).rejects.toThrow(/writing.*disk full/);
});
