import loadWabt from "wabt";

const wabt = await loadWabt();
const FEATURES = Object.fromEntries(
  "exceptions threads tail_call memory64 multi_memory extended_const relaxed_simd function_references"
    .split(" ")
    .map((feature) => [feature, true]),
);

/** The bytes of a module in the text format, with its names. */
export function wat(text) {
  const module = wabt.parseWat("test.wat", `(module ${text})`, FEATURES);
  module.resolveNames();
  return module.toBinary({ write_debug_names: true }).buffer;
}

export function toText(bytes) {
  const module = wabt.readWasm(bytes, { ...FEATURES, readDebugNames: true });
  module.applyNames();
  return module.toText({});
}

/** Every sort of state. Each function takes up to three numbers, and may trap. */
export function stateful({ imported = false, address = "i32" } = {}) {
  const wide = address === "i64" ? "i64.extend_i32_u" : "";
  const narrow = address === "i64" ? "i32.wrap_i64" : "";
  const from = (name) => (imported ? `(import "env" "${name}")` : `(export "${name}")`);
  return wat(`
    (import "env" "base" (global $base i32))
    (memory ${from("memory")} ${address} 1 9)
    (table $table ${from("table")} 2 30 funcref)
    (global $count (mut i32) (global.get $base))
    (global $wide (export "wide") (mut i64) (i64.const -1))
    (data (i${address.slice(1)}.const 0) "active")
    (data $text "passive")
    (elem $pair func $one $two)
    (func $one (result i32) i32.const 1)
    (func $two (result i32) i32.const 2)
    (func (export "count") (param i32) (result i32)
      (global.set $count (i32.add (global.get $count) (local.get 0)))
      (global.set $wide (i64.mul (global.get $wide) (i64.const 31)))
      (i32.xor (global.get $count) (i32.wrap_i64 (global.get $wide))))
    (func (export "size") (result i32) memory.size ${narrow})
    (func (export "grow") (param i32) (result i32) local.get 0 ${wide} memory.grow ${narrow})
    (func (export "swap") (param i32 i32) (result i32)
      local.get 0 memory.size ${narrow} i32.rem_u i32.const 16 i32.shl local.set 0
      local.get 0 ${wide} i32.load
      local.get 0 ${wide} local.get 1 i32.store)
    (func (export "init") (param i32 i32 i32)
      local.get 0 ${wide} local.get 1 local.get 2 memory.init $text)
    (func (export "drop") (param i32) (if (i32.eqz (local.get 0)) (then data.drop $text)))
    (func (export "slots") (result i32) table.size $table)
    (func (export "growTable") (param i32 i32) (result i32)
      (table.grow $table
        (select (result funcref) (ref.func $one) (ref.null func) (local.get 1)) (local.get 0)))
    (func (export "initTable") (param i32 i32 i32)
      (table.init $table $pair (i32.const 0) (local.get 1) (local.get 2)))
    (func (export "dropPair") (param i32) (if (i32.eqz (local.get 0)) (then elem.drop $pair)))
    (func (export "call") (param i32) (result i32)
      (call_indirect $table (result i32) (i32.rem_u (local.get 0) (table.size $table))))`);
}

/** Each feature's operands are full of 0x3f and 0x40, which also mean memory.size and memory.grow. */
export const INSTRUCTIONS = {
  numbers: `(drop (f32.const 0x1.7e7e7ep-1)) (drop (f64.const 0x1.f3f3f3f3f3f3fp-12))
    (drop (i64.const 0x1fbf7efdfbf7efbf)) (drop (i32.trunc_sat_f32_s (f32.const 1)))
    (drop (i64.extend32_s (i64.load offset=63 (i32.const 63))))`,
  control: `(block (block (br_table 0 1 0 (i32.const 63)))) i32.const 1
    (block (param i32) (result i32 i32) i32.const 2) drop drop
    (drop (select (result externref) (ref.null extern) (ref.null extern) (i32.const 0)))`,
  "bulk memory": `(memory.copy (i32.const 0) (i32.const 1) (i32.const 2))
    (memory.fill (i32.const 0) (i32.const 1) (i32.const 2))`,
  SIMD: `(v128.store offset=63 (i32.const 0) (i8x16.shuffle 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15
      (v128.const i64x2 0x3f003f0040003f00 0x3f3f3f3f3f3f3f3f)
      (v128.load8_lane offset=63 2 (i32.const 0) (v128.load32_zero offset=63 (i32.const 0)))))
    (drop (i8x16.extract_lane_u 14 (f64x2.convert_low_i32x4_u (i32x4.splat (i32.const 1)))))`,
  "relaxed SIMD": `(drop (i32x4.relaxed_trunc_f32x4_s (v128.const i64x2 0 0)))`,
  atomics: `(drop (i32.atomic.rmw8.add_u offset=63 (i32.const 0) (i32.const 1))) atomic.fence`,
  "the first exceptions": `(try (do (try (do (throw $tag)) (delegate 0)))
    (catch $tag) (catch_all (rethrow 0)))`,
  "exceptions with references": `(block (try_table (catch $tag 0) (catch_all 0) (throw $tag)))`,
  "tail calls": `(if (i32.const 0) (then (return_call $size)))
    (if (i32.const 0) (then (return_call_indirect (result i32) (i32.const 0))))`,
};

/** A module whose `run` runs `instructions`, and then gives the memory's size. */
export function running(instructions) {
  return wat(`(memory 3) (table 1 funcref) (tag $tag)
    (func $size (result i32) memory.size)
    (func (export "run") (result i32) ${instructions} (nop) (memory.size))`);
}
