import { resumable } from "@tickback/adopt";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { adoptWasm } from "../src/index.js";
import { wat } from "./sample-modules.js";

export const PAGE = 65536;

/** A module with one of everything. Only its memory and its function table are exported. */
export const machineText = (step = 1) => `
  (import "env" "host" (func $host))
  (type $answer (func (result i32)))
  (memory (export "memory") 1 40)
  (table $functions (export "functions") 2 funcref)
  (table $references 1 externref)
  (global $count (mut i32) (i32.const 0))
  (global $wide (mut i64) (i64.const 0))
  (global $real (mut f64) (f64.const 0))
  (global $held (mut externref) (ref.null extern))
  (elem (table $functions) (i32.const 0) func $one $two)
  (func $one (result i32) i32.const 1)
  (func $two (result i32) i32.const 2)
  (func (export "tick") (result i32)
    (global.set $count (i32.add (global.get $count) (i32.const ${step})))
    (global.set $wide (i64.sub (global.get $wide) (i64.const 0x100000001)))
    (global.set $real (f64.add (global.get $real) (f64.const 0.5)))
    global.get $count)
  (func (export "globals") (result i32 i64 f64) global.get $count global.get $wide global.get $real)
  (func (export "size") (result i32) memory.size)
  (func (export "grow") (param i32) (result i32) (memory.grow (local.get 0)))
  (func (export "store") (param i32 i32) (i32.store8 (local.get 0) (local.get 1)))
  (func (export "call") (param i32) (result i32) (call_indirect $functions (type $answer) (local.get 0)))
  (func (export "copy") (param i32 i32)
    (table.set $functions (local.get 0) (table.get $functions (local.get 1))))
  (func (export "push") (param externref) (result i32) (table.grow $references (local.get 0) (i32.const 1)))
  (func (export "length") (result i32) table.size $references)
  (func (export "at") (param i32) (result externref) (table.get $references (local.get 0)))
  (func (export "hold") (param externref) (global.set $held (local.get 0)))
  (func (export "held") (result externref) global.get $held)
  (func (export "callHost") call $host)`;

export const MACHINE = wat(machineText());
export const IMPORTS = { env: { host() {} } };

export async function machine({ bytes = MACHINE, host = () => {}, ...options } = {}) {
  const load = () => WebAssembly.instantiate(bytes, { env: { host } });
  const { value, state } = await adoptWasm(load, options);
  return { vm: value.instance.exports, state };
}

/** Makes a host function fit for a table, as Emscripten's `addFunction` does. */
export function toWasmFunction(f) {
  const bytes = wat(`(func (export "f") (import "e" "f") (result i32))`);
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), { e: { f } }).exports.f;
}

const SBRK = wat(`
  (import "a" "a" (memory 2))
  (import "a" "b" (func $resize (param i32) (result i32)))
  (func (export "c") (param $bytes i32) (result i32) (local $old i32) (local $new i32)
    (local.set $new (i32.add (local.tee $old (i32.load (i32.const 0))) (local.get $bytes)))
    (if (i32.gt_u (local.get $new) (i32.shl (memory.size) (i32.const 16)))
      (then (if (i32.eqz (call $resize (local.get $new))) (then (return (i32.const -1))))))
    (i32.store (i32.const 0) (local.get $new))
    local.get $old)
  (func (export "d") (result i32) memory.size)`);

/** Glue that behaves as Emscripten's does: private views, growth by a fifth, and an environment. */
export async function loadEmscriptenLike({ maximum = 200, canResize = true } = {}) {
  const memory = new WebAssembly.Memory({ initial: 2, maximum });
  const Module = { HEAPU8: new Uint8Array(memory.buffer) };
  let heap = Module.HEAPU8;
  const b = (wanted) => {
    if (!canResize || wanted > maximum * PAGE) return false;
    const bytes = Math.min(maximum * PAGE, Math.max(wanted, heap.length * 1.2));
    memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE));
    Module.HEAPU8 = heap = new Uint8Array(memory.buffer);
    return true;
  };
  const { instance } = await WebAssembly.instantiate(SBRK, { a: { a: memory, b } });
  const { c: malloc, d: size } = instance.exports;
  malloc(16);
  const environment = new TextEncoder().encode(`USER=web_user\0_=${process.argv[1]}\0`);
  heap.set(environment, malloc(environment.length));
  return { Module, memory, malloc, size, heap: () => heap };
}

const BINDGEN = wat(`
  (import "wbg" "__wbindgen_object_drop_ref" (func $drop (param i32)))
  (memory (export "memory") 1)
  (func (export "swap") (param i32)
    (call $drop (i32.load (i32.const 0)))
    (i32.store (i32.const 0) (local.get 0)))
  (func (export "index") (result i32) (i32.load (i32.const 0)))
  (func (export "__wbg_thing_free") (param i32 i32) (i32.store8 (local.get 0) (i32.const 1)))`);

/** Glue that behaves as wasm-bindgen's does: the module holds one object by its index in an array. */
export async function loadBindgenLike() {
  const heap = [undefined, null, true, false];
  let next = heap.length;
  const add = (value) => {
    if (next === heap.length) heap.push(heap.length + 1);
    const index = next;
    next = heap[index];
    heap[index] = value;
    return index;
  };
  const drop = (index) => {
    if (index < 4) return;
    heap[index] = next;
    next = index;
  };
  const imports = { wbg: { __wbindgen_object_drop_ref: drop } };
  const { exports } = (await WebAssembly.instantiate(BINDGEN, imports)).instance;
  return { exports, keep: (value) => exports.swap(add(value)), kept: () => heap[exports.index()] };
}

/** Gives a function that opens one store again and again, as successive processes would. */
export function store() {
  const storage = new MemoryStorage();
  return (entries, options) => resumable(entries, storage, options);
}
