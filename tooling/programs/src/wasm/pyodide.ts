import type { PyodideAPI } from "pyodide";
import { digestOf, inputAt } from "../program.js";
import { type Adopt, GROWTH_FRAME, hasLargeArgument, LARGE_BYTES, textOf } from "./wasm-program.js";
import type { WasmProgram } from "./wasm-program.js";

const GUEST = `
import os, zlib
held, ballast = [], bytearray(1)
log = open("log", "a+")

def step(thing, text, grow):
    global ballast
    if grow: ballast = bytearray(12_000_000)
    ballast[-1] ^= thing.x % 256
    held.append(thing)
    if len(held) > 4: held.pop(thing.x % 4)
    for each in held: each.x += 1
    host.total += thing.x
    print(thing.x, file=log, flush=True)
    log.seek(0)
    with open(f"note-{thing.x % 5}", "w") as file: file.write(text)
    notes = sorted(name for name in os.listdir() if name != "log")
    if len(notes) > 3: os.remove(notes.pop(0))
    sums = [(name, zlib.crc32(open(name, "rb").read())) for name in notes]
    return repr(([each.x for each in held], host.total, ballast[-1], log.read(), sums))
`;

/**
 * Pyodide. Python holds and changes JavaScript objects, one from set-up and one more in each frame.
 * It also makes and removes files, and keeps one open.
 */
export async function setUpPyodide(adopt: Adopt): Promise<WasmProgram<PyodideAPI>> {
  const { loadPyodide } = await import("pyodide");
  const { value: py, state } = await adopt(() => loadPyodide({ env: { PYTHONHASHSEED: "0" } }), {
    scriptName: "app",
    trackReferences: true,
  });
  const host = { total: 0 };
  const globals = py.globals as unknown as Map<string, unknown>;
  globals.set("host", host);
  py.runPython(GUEST);
  const step = globals.get("step") as (thing: object, text: string, grow: boolean) => string;
  const layout = Object.freeze({ address: py.runPython("id(object())") as number });
  let shown = "";
  return {
    library: py,
    entries: { wasm: state, files: py.FS, host, layout },
    options: { exclude: [py, Reflect.get(py, "_api") as object] },
    step(frame) {
      const input = inputAt(frame);
      const text = textOf(input, hasLargeArgument(frame) ? LARGE_BYTES : 10);
      shown = step({ x: input % 1000 }, text, frame === GROWTH_FRAME) + host.total;
    },
    digest: () => digestOf(Buffer.from(shown)),
  };
}
