import { Random } from "@tickback/test-kit";

const KEYS = ["a", "b", "c", "0", "7", "__proto__", "a rather long key", Symbol.for("key")];
const VIEWS = [Uint8Array, Int16Array, Float64Array, DataView];

/** A random graph with classes and a closure of its own. Each call with one seed gives a twin. */
export function setUpRandomProgram(seed) {
  class Early {}
  class Late extends Array {}
  const roots = { a: new Early(), b: [], c: { closure: () => seed, symbol: Symbol("own") } };
  const names = new Map([
    [Early.prototype, "Early"],
    [Late.prototype, "Late"],
    [roots.c.closure, "closure"],
    [roots.c.symbol, "symbol"],
  ]);
  const leaves = Object.values(roots.c);

  const reachable = () => {
    const found = new Set(Object.values(roots));
    for (const object of found) {
      if (ArrayBuffer.isView(object)) continue;
      const held = Reflect.ownKeys(object).map(
        (key) => Object.getOwnPropertyDescriptor(object, key).value,
      );
      if (object instanceof Map || object instanceof Set)
        held.push(...[...object.entries()].flat());
      for (const value of held) if (typeof value === "object" && value) found.add(value);
    }
    return [...found];
  };

  const change = (random, count, isSetUp = false) => {
    const objects = reachable();
    const primitive = () =>
      random.pick([
        () => random.below(5),
        () => random.uint32() / 7,
        () => random.pick([undefined, null, true, -0, NaN, 2n ** 70n]),
        () => random.pick(["", "short", "not so short", "€", "x".repeat(700)]),
      ])();
    const makers = [
      () => ({}),
      () => ({ a: primitive(), b: primitive() }),
      () => new Early(),
      () => Object.create(null),
      () => (isSetUp ? [] : new Late()),
      () => Array.from({ length: random.pick([0, 3, 70, 2500]) }, primitive),
      () => new Map(),
      () => new Set(),
      () => new Date(random.below(9)),
      () => Object.freeze({ held: random.pick(objects) }),
      () => new (random.pick(VIEWS))(new ArrayBuffer(random.pick([0, 16, 800, 9000]))),
      () => {
        const buffer = objects.findLast(ArrayBuffer.isView)?.buffer ?? new ArrayBuffer(8);
        return random.below(3) ? new Uint8Array(buffer, buffer.byteLength >> 1) : buffer;
      },
    ];
    const value = () => {
      const choice = random.below(10);
      if (choice < 3) return primitive();
      if (choice < 5) return random.pick(objects);
      if (choice < 6) return random.pick(leaves);
      return objects[objects.push(random.pick(makers)()) - 1];
    };
    for (let i = 0; i < count; i++) {
      const target = random.pick(objects);
      const choice = random.below(8);
      if (ArrayBuffer.isView(target) || target instanceof ArrayBuffer) {
        const bytes = new Uint8Array(target.buffer ?? target, target.byteOffset, target.byteLength);
        bytes.fill(random.below(3), random.below(bytes.length + 1));
      } else if (target instanceof Map || target instanceof Set) {
        if (choice < 2) target.delete([...target.keys()][0]);
        else if (target instanceof Map) target.set(value(), value());
        else target.add(value());
      } else if (Array.isArray(target) && choice < 6) {
        if (choice === 0) target.length = random.below(target.length + 3);
        else if (choice === 1) Reflect.set(target, random.below(target.length + 1), value());
        else if (
          Object.values(Object.getOwnPropertyDescriptors(target)).every((each) => each.writable)
        )
          target.splice(
            choice === 2 ? 0 : random.below(target.length + 1),
            random.below(2),
            value(),
          );
      } else if (choice === 7 && random.below(2)) {
        Reflect.deleteProperty(target, random.pick(KEYS));
      } else {
        const flags = { enumerable: random.below(8) > 0, configurable: true };
        const property = random.below(12)
          ? { value: value(), writable: true }
          : { get: leaves[0], set: undefined };
        Reflect.defineProperty(target, random.pick(KEYS), { ...property, ...flags });
      }
    }
  };

  change(new Random(seed), 60, true);
  reachable().forEach((object, i) => names.set(object, `made by set-up ${i}`));
  return { roots, names, change, classes: [Early, Late] };
}
