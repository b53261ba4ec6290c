import { equal } from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { resumable, rewindable } from "@tickback/adopt";
import { WASM_PROGRAMS } from "@tickback/programs";
import { adoptWasm, type WasmState } from "@tickback/wasm";
import { interleave, type Row, type Sample, type Settings } from "../measurement.js";
import { summarize, timeEach } from "../measurement.js";
import { inScratchDirectory, timeWriteAndSync } from "../scratch-disk.js";

const SNAPSHOT = "a gzip of its memory";

/** The frames that change a few objects, with no large argument and no growth. */
const smallFrame = (step: number): number => 2 * step + 1;

export function measure(settings: Settings): Promise<Row[]> {
  return inScratchDirectory((folder) => measureIn(folder, settings));
}

async function measureIn(folder: string, { rounds, isShort }: Settings): Promise<Row[]> {
  const store = join(folder, "store");
  const program = await WASM_PROGRAMS.quickjs(adoptWasm);
  const saves = await resumable(program.entries, store, program.options);
  const [memory] = (program.entries.wasm as WasmState).memories;
  const snapshot = (): Buffer => gzipSync(new Uint8Array(memory.buffer), { level: 1 });
  let numSteps = 0;
  const step = (): void => program.step(smallFrame(numSteps++));
  // By then each object has its four notes, and the heap is steady.
  while (numSteps < (isShort ? 10 : 1000)) step();

  const history = rewindable(program.entries, program.options);
  const checkpoint = (): number => {
    step();
    return timeEach(1, () => history.createCheckpoint());
  };
  const load = (): number => {
    const id = history.createCheckpoint();
    step();
    const digest = program.digest();
    const time = timeEach(1, () => history.loadCheckpoint(id));
    numSteps--;
    step();
    equal(program.digest(), digest, "QuickJS went another way after a load");
    return time;
  };
  const packed = snapshot();
  const spare = new Uint8Array(memory.buffer.byteLength);
  const rows = [
    interleave({ work: "Checkpoint QuickJS", floor: "one step" }, rounds, {
      floor: () => timeEach(1, step),
      subject: checkpoint,
    }),
    interleave({ work: "Checkpoint QuickJS", floor: SNAPSHOT }, rounds, {
      floor: () => timeEach(1, snapshot),
      subject: checkpoint,
    }),
    interleave({ work: "Load QuickJS", floor: "unpacking that gzip" }, rounds, {
      floor: () => timeEach(1, () => spare.set(gunzipSync(packed))),
      subject: load,
    }),
  ];
  history.dispose();

  const storedBytes = (): number =>
    readdirSync(store).reduce((sum, file) => sum + statSync(join(store, file)).size, 0);
  await saves.createCheckpoint();
  const first = { subject: storedBytes(), floor: snapshot().length };
  const times: Sample[] = [];
  const numSaves = isShort ? 3 : 200;
  let snapshotBytes = 0;
  for (let save = 0; save < numSaves; save++) {
    step();
    const start = process.hrtime.bigint();
    await saves.createCheckpoint();
    const subject = Number(process.hrtime.bigint() - start);
    let bytes = packed;
    const packing = timeEach(1, () => (bytes = snapshot()));
    times.push({ subject, floor: packing + timeWriteAndSync(join(folder, `${save}`), bytes) });
    snapshotBytes += bytes.length;
  }
  const each = {
    subject: (storedBytes() - first.subject) / numSaves,
    floor: snapshotBytes / numSaves,
  };
  await saves.close();

  const twin = await WASM_PROGRAMS.quickjs(adoptWasm);
  await (await resumable(twin.entries, store, twin.options)).close();
  twin.step(smallFrame(numSteps));
  step();
  equal(twin.digest(), program.digest(), "QuickJS went another way after a resume");
  return [
    ...rows,
    summarize({ work: "Save a step of QuickJS", floor: `${SNAPSHOT}, synced` }, "ns", times),
    summarize({ work: "Bytes stored by QuickJS's first save", floor: SNAPSHOT }, "bytes", [first]),
    summarize({ work: "Bytes stored by a step of QuickJS", floor: SNAPSHOT }, "bytes", [each]),
  ];
}
