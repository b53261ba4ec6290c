import { resumable } from "@tickback/adopt";
import { adoptWasm } from "@tickback/wasm";

/*
The fixture's module.wasm:

(module
  (import "env" "resize" (func $resize (param i32) (result i32)))
  (memory (export "memory") 1)
  (table (export "functions") 1 funcref)
  (table (export "references") 1 externref)
  (global $wide (mut i64) (i64.const 0))
  (global $real (mut f64) (f64.const 0))
  (elem (table 0) (i32.const 0) func $hidden)
  (func $hidden (result i32) i32.const 7)
  (func (export "step")
    (global.set $wide (i64.const -5))
    (global.set $real (f64.const 0.5))
    (drop (call $resize (i32.const 131073)))
    (i32.store8 (i32.const 131072) (i32.const 9)))
  (func (export "read") (result i64 f64 i32) global.get $wide global.get $real memory.size))
*/

export const VALUES = [
  null,
  undefined,
  1.5,
  -0,
  NaN,
  2n ** 70n,
  "text",
  true,
  globalThis,
  { x: 1 },
];

/** The fixture has one checkpoint of this program, taken after `step`. */
export async function openProgram(bytes, storage) {
  const glue = { numResizes: 0 };
  const resize = (size) => {
    vm.memory.grow(Math.ceil((size - vm.memory.buffer.byteLength) / 65536) + 1);
    glue.numResizes++;
    return 1;
  };
  const load = () => WebAssembly.instantiate(bytes, { env: { resize } });
  const { value, state } = await adoptWasm(load, { trackReferences: true });
  const vm = value.instance.exports;
  const step = () => {
    vm.step();
    vm.functions.grow(1, vm.functions.get(0));
    vm.functions.set(0, vm.read);
    for (const reference of VALUES) vm.references.grow(1, reference);
  };
  return { vm, glue, step, saves: await resumable({ vm: state }, storage) };
}
