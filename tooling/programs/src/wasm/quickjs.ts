import type { QuickJSContext, QuickJSHandle } from "quickjs-emscripten";
import { digestOf, inputAt } from "../program.js";
import { type Adopt, GROWTH_FRAME, hasLargeArgument, LARGE_BYTES, textOf } from "./wasm-program.js";
import type { WasmProgram } from "./wasm-program.js";

const GUEST = `
  const things = Array.from({ length: 2000 }, (_, id) => ({ id, score: 0, notes: [] }));
  var ballast, scale = (n) => n, kept = "";
  function step(input, text) {
    if (text) kept = text;
    let sum = 0;
    for (let i = 0; i < 20; i++) {
      const thing = things[(input + i * 97) % things.length];
      thing.notes = [...thing.notes.slice(-3), "note " + input];
      sum += thing.score += scale(input % 100);
    }
    for (let i = 0; i < kept.length; i += 499) sum += kept.charCodeAt(i);
    if (ballast) sum += ballast[ballast.length - 1] += input % 7;
    return { sum, total: report(sum) };
  }`;

/**
 * QuickJS with 2,000 objects, of which each frame changes 20. The guest calls a host function from
 * set-up and one that is replaced every fifth frame, and the host keeps a handle between frames.
 */
export async function setUpQuickJs(adopt: Adopt): Promise<WasmProgram<QuickJSContext>> {
  const { newQuickJSWASMModule } = await import("quickjs-emscripten");
  const load = async (): Promise<QuickJSContext> => (await newQuickJSWASMModule()).newContext();
  const { value: vm, state } = await adopt(load, { scriptName: "app" });
  const host = { total: 0, last: vm.newObject() };
  const define = (name: string, fn: (n: QuickJSHandle) => QuickJSHandle): void =>
    vm.newFunction(name, fn).consume((handle) => vm.setProp(vm.global, name, handle));
  const run = (code: string): void => vm.unwrapResult(vm.evalCode(code)).dispose();
  const scaleBy = (factor: number): Parameters<typeof define>[1] =>
    Object.assign((n: QuickJSHandle) => vm.newNumber(vm.getNumber(n) * factor), { factor });
  define("report", (n) => vm.newNumber((host.total += vm.getNumber(n))));
  run(GUEST);
  const step = vm.getProp(vm.global, "step");
  let shown = "";
  return {
    library: vm,
    entries: { wasm: state, vm, host },
    options: {
      remake: {
        scale: {
          match: (value) => typeof value === "function" && "factor" in value,
          save: ({ factor }: { factor: number }) => factor,
          make: scaleBy,
        },
      },
    },
    step(frame) {
      const input = inputAt(frame);
      if (frame === GROWTH_FRAME) run("ballast = new Uint8Array(14e6)");
      if (frame % 5 === 2) define("scale", scaleBy(input % 9));
      const text = hasLargeArgument(frame) ? textOf(input, LARGE_BYTES) : "";
      const args = [vm.newNumber(input), vm.newString(text)];
      const result = vm.unwrapResult(vm.callFunction(step, vm.undefined, args));
      shown = JSON.stringify([vm.dump(host.last), vm.dump(result)]);
      for (const handle of [...args, host.last]) handle.dispose();
      host.last = result;
    },
    digest: () => digestOf(Buffer.from(shown)),
  };
}
