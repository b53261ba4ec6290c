import { fromHex, Random, thrownBy, toHex } from "@tickback/test-kit";
import { describe, expect, test } from "vitest";
import { INSTRUCTIONS, running, stateful, toText, wat } from "../../test/sample-modules.js";
import { ParsedModule } from "./parsed-module.js";
import { rewriteModule } from "./rewrite-module.js";

const PAGE = 65536;
const HEADER = "0061736d01000000";
const newCount = () => new WebAssembly.Global({ value: "i32", mutable: true });
const instantiate = (bytes, imports) =>
  new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports;

function start(bytes, imports) {
  const module = rewriteModule(bytes);
  return { ...module, exports: instantiate(module.bytes, imports) };
}

function statefulImports() {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 9 });
  const table = new WebAssembly.Table({ element: "anyfunc", initial: 2, maximum: 30 });
  const tickback = { "tickback:memory 0 spare": newCount(), "tickback:table 0 spare": newCount() };
  return { env: { base: 7, memory, table }, tickback };
}

/** Gives a function that puts back all that the description lists. It leaves spare parts dirty. */
function capture({ exports, globals, memories: [memoryPart], tables: [tablePart] }) {
  const [memory, table] = [exports[memoryPart.exportName], exports[tablePart.exportName]];
  const [sparePages, spareSlots] = [exports[memoryPart.spare], exports[tablePart.spare]];
  const values = globals.map((global) => exports[global.exportName].value);
  const bytes = memory.buffer.slice(0, memory.buffer.byteLength - sparePages.value * PAGE);
  const slots = Array.from({ length: table.length - spareSlots.value }, (_, at) => table.get(at));
  return () => {
    globals.forEach((global, index) => (exports[global.exportName].value = values[index]));
    new Uint8Array(memory.buffer).set(new Uint8Array(bytes));
    sparePages.value = (memory.buffer.byteLength - bytes.byteLength) / PAGE;
    slots.forEach((slot, at) => table.set(at, slot));
    spareSlots.value = table.length - slots.length;
  };
}

describe.for([{ imported: false }, { imported: true }, { address: "i64" }])(
  "with %o",
  (options) => {
    const bytes = stateful(options);
    const names = WebAssembly.Module.exports(new WebAssembly.Module(stateful()))
      .filter(({ kind }) => kind === "function")
      .map(({ name }) => name);
    const outcome = (exports, [name, ...values]) => {
      try {
        return exports[name](...values);
      } catch (error) {
        // An access that is out of two bounds at once can trap for either.
        return error.name;
      }
    };

    test.runIf(WebAssembly.validate(bytes))(
      "any calls and rewinds agree with the original module, run without the abandoned calls",
      () => {
        const random = new Random(16);
        const rewritten = start(bytes, statefulImports());
        const original = new WebAssembly.Module(bytes);
        const checkpoints = [{ calls: [], restore: capture(rewritten) }];
        for (let round = 0; round < 150; round++) {
          const checkpoint = random.pick(checkpoints);
          checkpoint.restore();
          const model = new WebAssembly.Instance(original, statefulImports()).exports;
          const calls = [...checkpoint.calls];
          for (const call of calls) outcome(model, call);
          for (let step = 0; step < 20; step++) {
            const values = [0, 0, 0].map(() => random.pick([0, 0, 1, 1, 2, 3, 7, 8, -1]));
            const call = [random.pick(names), ...values];
            calls.push(call);
            expect(outcome(rewritten.exports, call), call.join(" ")).toBe(outcome(model, call));
            if (step === 3) checkpoints.push({ calls: [...calls], restore: capture(rewritten) });
          }
        }
      },
    );
  },
);

test("a growth after a rewind takes no more memory, and a failed one changes nothing", () => {
  const module = start(stateful(), statefulImports());
  const { exports } = module;
  const restore = capture(module);
  for (let round = 0; round < 5; round++) {
    expect([exports.grow(3), exports.growTable(4)]).toEqual([1, 2]);
    restore();
    expect([exports.grow(9), exports.growTable(29)]).toEqual([-1, -1]);
  }
  expect([exports.memory.buffer.byteLength / PAGE, exports.table.length]).toEqual([4, 6]);
});

test("modules that share a memory see one size, and see a growth by JavaScript", () => {
  const owner = start(stateful(), statefulImports());
  const { memory, table } = owner.exports;
  const guest = start(stateful({ imported: true }), {
    env: { base: 0, memory, table },
    tickback: owner.exports,
  });
  const restore = capture(owner);
  memory.grow(4);
  expect([owner.exports.size(), guest.exports.size()]).toEqual([5, 5]);
  restore();
  expect([guest.exports.grow(1), owner.exports.grow(1), guest.exports.size()]).toEqual([1, 2, 3]);
});

test("an added import moves each use of a global, its name too, and no function", () => {
  const { bytes, globals, exports } = start(stateful({ imported: true }), statefulImports());
  expect(globals.map(({ label, hidden }) => [label, hidden])).toEqual([
    ["global 1 (count)", true],
    ["global 2 (wide)", false],
    ["data 1 dropped", true],
    ["elem 0 dropped", true],
  ]);
  expect(exports.wide.value).toBe(-1n);
  expect(exports.count.name).toBe(instantiate(stateful(), statefulImports()).count.name);
  expect(toText(bytes)).toMatch(/\(global \$count \(mut i32\) \(global.get \$base\)\)/);
});

test("lanes carry a signalling NaN and a vector bit for bit", () => {
  const { globals, exports } = start(
    wat(`(global (mut f32) (f32.const -nan:0x1)) (global (mut f64) (f64.const nan:0x5))
      (global (mut v128) (v128.const i64x2 3 -4)) (global f64 (f64.const 0))`),
  );
  const lanes = globals.flatMap((global) => global.lanes);
  const read = () => lanes.map(({ get }) => exports[get]());
  expect(read()).toEqual([0xff800001n, 0x7ff0000000000005n, 3n, -4n]);
  const others = [0x7f800123n, 0x7ff0000000000456n, -7n, 8n];
  lanes.forEach(({ set }, index) => exports[set](others[index]));
  expect(read()).toEqual(others);
});

test("a table changes only if an instruction writes it", () => {
  const zeros = "(i32.const 0) (i32.const 0) (i32.const 0)";
  const { tables } = rewriteModule(
    wat(`${"(table 1 externref)".repeat(6)} (elem $none externref) (func
      (table.set 1 (i32.const 0) (table.get 0 (i32.const 0)))
      (table.copy 2 0 ${zeros}) (table.init 3 $none ${zeros})
      (table.fill 4 (i32.const 0) (ref.null extern) (table.size 0))
      (drop (table.grow 5 (ref.null extern) (i32.const 0))))`),
  );
  expect(tables.map(({ changes }) => changes)).toEqual([false, true, true, true, true, true]);
  expect(tables[5]).toMatchObject({ type: "externref", hidden: true, grows: true });
});

test.for(Object.entries(INSTRUCTIONS))("the operands of %s are passed whole", ([, text]) => {
  const bytes = running(text);
  const kinds = new ParsedModule(bytes).sites.map(({ kind }) => kind);
  expect(kinds).toEqual(["memory.size", "memory.size"]);
  // Node 20 lacks some of these features.
  if (!WebAssembly.validate(bytes)) return;
  const { exports, memories } = start(bytes);
  exports[memories[0].spare].value = 1;
  expect(exports.run()).toBe(2);
});

const twoMemories = wat(`(memory 1) (memory 2) (func (export "sizes") (result i32 i32 i32)
  (i32.load 1 offset=63 (i32.const 0)) (memory.size 0) (memory.grow 1 (i32.const 1)))`);
test.runIf(WebAssembly.validate(twoMemories))("each memory has its own size", () => {
  const { exports, memories } = start(twoMemories);
  exports[memories[1].spare].value = 2;
  expect(exports.sizes()).toEqual([0, 1, 0]);
});

test("garbage-collected types with no mutable field are no obstacle", () => {
  // The text format's tool lacks these instructions.
  const sized = (hex) => toHex(Uint8Array.of(hex.length / 2)) + hex;
  const code = [
    "413ffb0000" + "fb0200001a", // struct.new, struct.get
    "413ffb080101" + "4100fb0d011a", // array.new_fixed, array.get_u
    "026e" + "d06e" + "fb1803006e00" + "0b", // br_on_cast in a block
    "fb1b" + "fb1a" + "fb14001a", // to extern and back, ref.test
    "3f00" + "0b",
  ].join("");
  const types = "02" + "4e02" + "5f017f00" + "5e7800" + "6000017f";
  const sections = `01${sized(types)}03020102` + "0503010003" + "07050101660000";
  const bytes = fromHex(`${HEADER}${sections}0a${sized("01" + sized("00" + code))}`);
  expect(new ParsedModule(bytes).sites.map(({ kind }) => kind)).toEqual(["memory.size"]);
  if (Number.parseInt(process.versions.node) < 22) return;
  const { exports, memories } = start(bytes);
  exports[memories[0].spare].value = 1;
  expect(exports.f()).toBe(2);
});

test("a dylink section stays first, a damaged name section stays, and code hints go", () => {
  const custom = (name, content) => [
    0,
    name.length + content.length + 1,
    name.length,
    ...Buffer.from(name),
    ...content,
  ];
  const { bytes } = rewriteModule(
    Uint8Array.from([
      ...fromHex(HEADER),
      ...custom("dylink.0", [1, 4, 0, 0, 0, 0]),
      ...fromHex("0609017d014300000000" + "0b"), // One mutable f32.
      ...custom("metadata.code.branch_hint", [0]),
      ...custom("name", [7, 99, 1]),
    ]),
  );
  const module = new WebAssembly.Module(bytes);
  const contents = (name) =>
    WebAssembly.Module.customSections(module, name).map((content) => [...new Uint8Array(content)]);
  expect(Buffer.from(bytes.subarray(11, 19)).toString()).toBe("dylink.0");
  expect(contents("name")).toEqual([[7, 99, 1]]);
  expect(contents("metadata.code.branch_hint")).toEqual([]);
});

test.for([
  ["a shared memory 0", wat("(memory 1 1 shared)")],
  ["a shared memory 0", wat(`(import "a" "b" (memory 1 1 shared))`)],
  ["rewritten before", rewriteModule(wat("(memory 1)")).bytes],
  ["a garbage-collected type with a mutable field (type 0)", fromHex(HEADER + "0105015f017f01")],
  ["a table of exceptions", fromHex(HEADER + "040401690000")],
  ["unknown section 0xe", fromHex(HEADER + "0e0100")],
  ["unknown flags of memory 0, 0x8", fromHex(HEADER + "050401080100")],
  ["unknown value type 0x67", fromHex(HEADER + "06020167")],
  ["unknown opcode 0xe0", fromHex(HEADER + "0a05010300e00b")],
  ["unknown opcode 0xfc 0x12", fromHex(HEADER + "0a06010400fc120b")],
  ["unknown opcode 0xfd 0x1000", fromHex(HEADER + "0a07010500fd80200b")],
])("%s is refused by name", ([feature, bytes]) => {
  expect(thrownBy(() => new ParsedModule(bytes))).toMatchObject({
    code: "UNSUPPORTED_FEATURE",
    message: expect.stringContaining(feature),
  });
});

test("a module is refused if only what would be added could make it valid", () => {
  const bytes = wat("(memory 1) (func (result i32) memory.size global.get 0 i32.add)");
  expect(thrownBy(() => rewriteModule(bytes))).toMatchObject({ code: "INVALID_MODULE" });
});
