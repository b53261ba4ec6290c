// One life of a resumable program: it runs from where the store left off until it ends or is
// killed. It reports each event as a line of JSON, written at once so that a kill loses none.
// With no store, Tickback does not touch the program.
import { writeSync } from "node:fs";
import { FileStorage, nodeFileSystem } from "@tickback/checkpoint-file";
import { PROGRAMS, WASM_PROGRAMS } from "../src/index.js";
import { adoptWasm } from "@tickback/wasm";
import { keepLast, resumable } from "@tickback/adopt";

const settings = JSON.parse(process.argv[2]);
const { name, store, numFrames, interval, killAtFrame, killIn, wasmOptions } = settings;
const report = (event) => writeSync(1, JSON.stringify(event) + "\n");
const kill = () => process.kill(process.pid, "SIGKILL");

/** Once armed, kills the process in the first call of `killIn`. A write gets half way. */
let isArmed = false;
const isFatal = (call) => isArmed && call === killIn;
const fs = { ...nodeFileSystem };
for (const call of ["rename", "syncDirectory", "unlink"]) {
  fs[call] = (...args) => (isFatal(call) ? kill() : nodeFileSystem[call](...args));
}
fs.open = async (...args) => {
  const file = await nodeFileSystem.open(...args);
  const write = file.write.bind(file);
  file.write = async (bytes, position) => {
    if (!isFatal("write")) return write(bytes, position);
    await write(bytes.subarray(0, bytes.length >> 1), position);
    return kill();
  };
  const sync = file.sync.bind(file);
  file.sync = (...args) => (isFatal("sync") ? kill() : sync(...args));
  return file;
};

const adopt = async (load, options) =>
  store ? adoptWasm(load, wasmOptions ?? options) : { value: await load() };
const program = await (PROGRAMS[name] ?? WASM_PROGRAMS[name])(adopt);
const reportSize = () =>
  report({ memoryBytes: program.entries.wasm?.memories[0].buffer.byteLength });
reportSize();
const clock = { frame: 0 };
const place = killIn ? await FileStorage.open(store, { fs }) : store;
const options = { ...program.options, retention: keepLast(2) };
const saves = store && (await resumable({ ...program.entries, clock }, place, options));
report({ resumedAt: clock.frame });
reportSize();
while (clock.frame < numFrames) {
  program.step(clock.frame);
  report({ frame: clock.frame, digest: program.digest() });
  // An earlier life may have gone past the frame before it met its call.
  if (++clock.frame >= killAtFrame) {
    if (killIn) isArmed = true;
    else kill();
  }
  if (clock.frame % interval === 0) {
    await saves.createCheckpoint();
    report({ saved: clock.frame });
  }
}
await saves?.close();
