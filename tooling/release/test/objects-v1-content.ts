import { TreeNode } from "@tickback/archdata";
import { StorableObjects } from "@tickback/checkpoint-core";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";

/** The program of the fixture `v1-objects`. Neither its set-up nor its steps may change. */
export async function openProgram(storage) {
  class Part {
    static NONE = { size: 0 };
    size = 1;
    grow() {}
  }
  class Bullet {}
  class Ids {
    static next = 0;
  }
  const secret = Symbol("secret");
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 2 });
  const machine = {
    part: new Part(),
    ram: new Uint8Array(6000),
    name: Buffer.from("first"),
    flexible: new ArrayBuffer(4, { maxByteLength: 64 }),
    byName: new Map([
      ["a", {}],
      [secret, []],
    ]),
    members: new Set([{}]),
    odd: [new Date(0), /a/, new TypeError("early")],
    global: new WebAssembly.Global({ value: "i32", mutable: true }),
    memory,
    log: [],
    [secret]: 0,
    tick: () => Ids.next++,
    get twice() {
      return 2 * Ids.next;
    },
  };
  const adder = (to, amounts) => Object.assign(() => (to.size += amounts[0]), { to, amounts });
  const remake = {
    adder: {
      match: (value) => typeof value === "function" && "amounts" in value,
      save: ({ to, amounts }) => ({ to, amounts }),
      make: ({ to, amounts }) => adder(to, amounts),
    },
  };
  const top = new TreeNode(null, "top");
  const options = { exclude: [machine.log], classes: [Bullet], remake };
  new StorableObjects(top, "state", { machine, Ids }, options);
  top.finalize();

  /** What the program did before each of its checkpoints. */
  const steps = [
    () => {
      machine.tick();
      machine.ram.fill(7, 1000, 1100);
      machine.name.write("FIR");
      machine.flexible.resize(9);
      machine.global.value = machine[secret] = 5;
      const words = new Uint16Array([1, 2, 3]);
      const error = Object.assign(new RangeError("late"), { stack: "at", code: 3 });
      machine.data = {
        numbers: [-0, NaN, 0.1, -(2n ** 70n), undefined, null, true, false],
        texts: ["", "sixsix", "more than six", "€\ud800"],
        holes: Object.assign(new Array(3), { 1: 1 }),
        sparse: Object.assign([], { 90_000: 1, name: "far" }),
        long: Array.from({ length: 3000 }, (_, i) => (i % 100 === 0 ? { i } : i)),
        frozen: Object.freeze({ [Symbol.for("key")]: 1 }),
        own: JSON.parse('{ "__proto__": 1 }'),
        others: [new Date(7), /b+/gy, error, new Map([[1, new Set([2])]]), Math.sin],
        bytes: [words, words.subarray(1), words.buffer, new Uint8Array(machine.flexible)],
      };
      machine.named = [new Bullet(), Part.NONE, Part.prototype.grow, machine.tick, machine.log];
      machine.event = adder(machine.part, [4]);
    },
    () => {
      machine.data.long.unshift("new");
      machine.ram.fill(0)[5999] = 1;
      memory.grow(1);
      machine.heap = new Uint8Array(memory.buffer, 70_000, 2).fill(9);
    },
  ];
  const history = await PersistentCheckpointer.open(top, { storage });
  return { machine, Part, Bullet, secret, steps, history };
}
