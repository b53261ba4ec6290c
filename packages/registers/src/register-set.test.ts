import { TreeNode } from "@tickback/archdata";
import { StorableObjects, TrackedObjects } from "@tickback/checkpoint-core";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { MemoryStorage, PersistentCheckpointer, StoredHistory } from "@tickback/checkpoint-storage";
import { Random, thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { RegisterSet } from "./index.js";

function inTree(table) {
  const top = new TreeNode(null, "top");
  const set = new RegisterSet(top, "set", table);
  top.finalize();
  return { top, set };
}

const TABLE = {
  low: { size: 1, subsetOf: "status" },
  status: {
    size: 8,
    fields: { on: { bit: 0 }, mode: { bit: 1, width: 2 }, top: { bit: 24, width: 40 } },
  },
  x: { size: 4, count: 2, aliases: ["r"], group: "x", index: 4 },
};

test("a register is found by name, alias and index", () => {
  const { set } = inTree(TABLE);
  expect(set.all.map(({ name }) => name)).toEqual(["low", "status", "x[0]", "x[1]"]);
  for (const found of [set.registers.r[1], set.named("r[1]"), set.named("x[1]"), set.at("x", 5)]) {
    expect(found).toBe(set.registers.x[1]);
  }
  expect([set.named("x"), set.tryAt("x", 6), set.tryAt("y", 4)]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(String(thrownBy(() => set.at("x", 6)))).toMatch(/UNMAPPED.*top\.set: .*"x" .* index 6/);
});

test("a look-up uses the bank that is given, or else the selected one", () => {
  const table = {
    a: { size: 4, group: "g", index: 0, banks: [0, 2] },
    b: { size: 4, group: "g", index: 0, banks: [1] },
    c: { size: 4, group: "g", index: 1 },
  };
  const set = new RegisterSet(null, "set", table, { numBanks: 4 });
  const names = (index) => [0, 1, 2, 3, 4].map((bank) => set.tryAt("g", index, bank)?.name ?? "-");
  expect([names(0).join(""), names(1).join(""), set.at("g", 0).name]).toEqual([
    "aba--",
    "cccc-",
    "a",
  ]);
  const asked = [];
  set.setBankSelector((...place) => asked.push(place));
  expect([set.at("g", 1).name, set.at("g", 0).name, asked]).toEqual(["c", "b", [["g", 0]]]);
  set.setBankSelector(() => true);
  expect(() => set.at("g", 0)).toThrow(/the selector's bank is true/);
  expect(() => new RegisterSet(null, "set", table, { numBanks: 2 })).toThrow(/from 3 to 256/);
});

test("a history's diffs and annotated dumps name registers and fields", () => {
  const { top, set } = inTree(TABLE);
  const history = new FastCheckpointer(top);
  const head = history.createHead();
  set.registers.low.write(4);
  set.registers.x[1].write(7);
  const first = history.createCheckpoint();
  set.registers.low.write(0x85);
  const second = history.createCheckpoint();
  expect(history.diff(head, first)).toEqual([
    { path: "top.set", property: ".status.mode", offset: 0, size: 1 },
    { path: "top.set", property: ".x[1]", offset: 0, size: 4 },
  ]);
  expect(history.diff(first, second).map(({ property }) => property)).toEqual([
    ".status",
    ".status.on",
  ]);
  const rows = history
    .dumpAnnotatedData()
    .split("\n")
    .filter((row) => row.includes(" = "));
  expect(rows.slice(3)).toEqual([
    "    status = 0x0000000000000004 on=0 mode=0x2 top=0x0",
    "    x[1] = 0x00000007",
    "    status = 0x0000000000000085 on=1 mode=0x2 top=0x0",
  ]);
  expect(history.dumpData()).not.toContain("status");
});

test("a store restores a twin, and the set names what the store holds", async () => {
  const storage = new MemoryStorage();
  const open = async (table) => {
    const { top, set } = inTree(table);
    return { set, saves: await PersistentCheckpointer.open(top, { storage }) };
  };
  const { set, saves } = await open(TABLE);
  const ids = [await saves.createCheckpoint()];
  set.registers.status.fields.top.write(2n ** 40n - 1n);
  ids.push(await saves.createCheckpoint());

  const reader = await StoredHistory.open(storage);
  const states = await Promise.all(ids.map((id) => reader.readState(id, set.path)));
  const [change, ...others] = set.diff(...states);
  expect([change.field.path, change.before, change.after, others]).toEqual([
    "top.set.status.top",
    0n,
    2n ** 40n - 1n,
    [],
  ]);
  expect(set.dump(states[1])).toBe(set.dump());
  expect(set.dump(states[0])).toMatch(/^status = 0x0{16} /);
  const renamed = inTree({ other: { size: 8 }, x: TABLE.x }).set;
  expect(thrownBy(() => renamed.dump(states[0]))).toMatchObject({ code: "SHAPE" });
  expect(thrownBy(() => set.diff(1, 2))).toMatchObject({ code: "BAD_OPTION" });

  const twin = await open({ status: { size: 8, writeMask: 0 }, x: TABLE.x });
  await twin.saves.loadCheckpoint(ids[1]);
  expect(twin.set.registers.status.read()).toBe(0xffff_ffff_ff00_0000n);
});

const ones = (width) => 2n ** BigInt(width) - 1n;

/** A table, and for each register what a plain model needs: its owner, place and masks. */
function randomTable(random, randomBits) {
  const table = {};
  const models = [];
  for (let i = 0; i < 24; i++) {
    const parent = i > 0 && random.below(2) ? random.pick(models) : undefined;
    const size = random.pick([1, 2, 4, 4, 8, 8, 16, 256].filter((n) => n <= (parent?.size ?? n)));
    const row = (table[`r${i}`] = { size, fields: {} });
    if (random.below(3) === 0) row.mask = randomBits(size * 8);
    if (random.below(2)) row.writeMask = randomBits(size * 8);
    let mask = row.mask ?? ones(size * 8);
    let writeMask = row.writeMask ?? mask;
    for (let f = 0; f < 3; f++) {
      const bit = random.below(size * 8);
      const width = 1 + random.below(Math.min(size * 8 - bit, random.pick([4, 32, 99])));
      row.fields[`f${f}`] = { bit, width, readOnly: random.below(4) === 0 };
      if (row.fields[`f${f}`].readOnly) writeMask &= ~(ones(width) << BigInt(bit));
    }
    const model = { name: `r${i}`, size, owner: parent?.owner ?? i, shift: 0n, told: [] };
    if (parent) {
      row.subsetOffset = random.below(parent.size - size + 1);
      const shift = BigInt(row.subsetOffset * 8);
      const isView = random.below(2);
      row[isView ? "viewOf" : "subsetOf"] = parent.name;
      mask &= parent.mask >> shift;
      if (isView) writeMask &= parent.writeMask >> shift;
      if (isView) model.told.push(...parent.told);
      model.shift = parent.shift + shift;
    } else row.initial = randomBits(size * 8) & mask;
    model.told.push(model);
    models.push(Object.assign(model, { mask, writeMask: writeMask & mask }));
  }
  return { table, models };
}

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  "accesses, checkpoints and loads agree with bigints (seed %i)",
  (seed) => {
    const random = new Random(seed);
    const randomBits = (width) =>
      random.bytes(Math.ceil(width / 8)).reduce((n, byte) => n * 256n + BigInt(byte), 0n) &
      ones(width);
    const { table, models } = randomTable(random, randomBits);
    const { top, set } = inTree(table);
    const initial = Object.values(table).map((row) => row.initial);
    let values = [...initial];
    const valueOf = ({ owner, shift, mask }) => (values[owner] >> shift) & mask;
    const typed = (bits, width) => (width <= 32 ? Number(bits) : bits);
    const store = ({ owner, shift }, bits, mask) => {
      values[owner] = (values[owner] & ~(mask << shift)) | ((bits & mask) << shift);
    };
    const history = new FastCheckpointer(top);
    const saved = [[history.createHead(), [...values]]];
    const stops = new Map();
    let events = [];

    for (let step = 0; step < 1500; step++) {
      const model = random.pick(models);
      const register = set.registers[model.name];
      const field = random.pick([undefined, undefined, "f0", "f1", "f2"]);
      const target = field ? register.fields[field] : register;
      const { bit = 0, width = model.size * 8 } = table[model.name].fields[field] ?? {};
      const observed = model.told.filter((one) => stops.has(one));
      let expected = [];
      events = [];
      const choice = random.below(40);
      if (choice < 20) {
        const method = random.pick(["write", "writeUnmasked", "poke", "pokeUnmasked"]);
        const bits = randomBits(width);
        const priors = observed.map(valueOf);
        target[method](width <= 53 && random.below(3) ? Number(bits) : bits);
        const allowed = method.endsWith("Unmasked") ? model.mask : model.writeMask;
        store(model, bits << BigInt(bit), allowed & (ones(width) << BigInt(bit)));
        if (method.startsWith("write"))
          expected = observed.map((one, i) => [one.name, priors[i], valueOf(one)]);
      } else if (choice < 30) {
        const method = random.pick(["read", "peek"]);
        expect(target[method]()).toBe(typed((valueOf(model) >> BigInt(bit)) & ones(width), width));
        if (method === "read") expected = observed.map((one) => [one.name, valueOf(one)]);
      } else if (choice < 32 && stops.has(model)) {
        for (const stop of stops.get(model)) stop();
        stops.delete(model);
      } else if (choice < 31) {
        stops.set(model, [
          register.addReadObserver((read) => events.push([read.register.name, BigInt(read.value)])),
          register.addWriteObserver(({ prior, value }) =>
            events.push([model.name, BigInt(prior), BigInt(value)]),
          ),
        ]);
      } else if (choice < 34) {
        register.reset();
        store(model, initial[model.owner] >> model.shift, model.mask);
      } else if (choice < 35) {
        set.reset();
        values = [...initial];
      } else if (choice < 38) saved.push([history.createCheckpoint(), [...values]]);
      else {
        const [id, then] = random.pick(saved);
        history.loadCheckpoint(id);
        values = [...then];
        const [otherId, other] = random.pick(saved);
        const named = new Set(
          history.diff(id, otherId).map(({ property }) => property.split(".")[1]),
        );
        expect([...named]).toEqual(Object.keys(table).filter((_, i) => then[i] !== other[i]));
      }
      expect(events).toEqual(expected);
      const checked = choice < 34 ? models.filter(({ owner }) => owner === model.owner) : models;
      expect(checked.map(({ name }) => BigInt(set.named(name).peek()))).toEqual(
        checked.map(valueOf),
      );
    }
  },
);

/** A device that keeps its registers in fields, and is itself tracked. */
function trackedDevice(Tracker) {
  const top = new TreeNode(null, "top");
  const set = new RegisterSet(top, "set", TABLE);
  const device = { set, data: set.registers.x[0], mode: set.registers.status.fields.mode };
  new Tracker(top, "objects", { device });
  top.finalize();
  return { top, ...device };
}

test("a load of tracked objects that reach a set leaves other checkpoints' bytes alone", () => {
  const { top, data } = trackedDevice(TrackedObjects);
  const history = new FastCheckpointer(top);
  const ids = [1, 2, 3].map((value) => (data.write(value), history.createCheckpoint()));
  history.loadCheckpoint(ids[0]);
  expect(history.diff(ids[1], ids[2])).toEqual([
    { path: "top.set", property: ".x[0]", offset: 0, size: 4 },
  ]);
});

test("a load of tracked objects that reach a set keeps the observers added since", () => {
  const { top, data } = trackedDevice(TrackedObjects);
  const history = new FastCheckpointer(top);
  const head = history.createHead();
  const seen = [];
  data.addWriteObserver(({ value }) => seen.push(value));
  data.setReadCallback((stored) => stored + 1);
  history.loadCheckpoint(head);
  data.write(7);
  expect([seen, data.read()]).toEqual([[7], 8]);
});

test("stored objects may reach a set", async () => {
  const storage = new MemoryStorage();
  const [first, second] = [trackedDevice(StorableObjects), trackedDevice(StorableObjects)];
  first.data.write(5);
  first.mode.write(2);
  const id = await (await PersistentCheckpointer.open(first.top, { storage })).createCheckpoint();
  await (await PersistentCheckpointer.open(second.top, { storage })).loadCheckpoint(id);
  expect([second.data.read(), second.mode.read()]).toEqual([5, 2]);
});
