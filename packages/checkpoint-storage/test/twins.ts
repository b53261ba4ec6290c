import { TreeNode } from "@tickback/archdata";
import { StorableObjects } from "@tickback/checkpoint-core";
import { MemoryStorage, PersistentCheckpointer } from "../src/index.js";

/** One run of a program: `roots` at `top.state`, with a history in `storage`. */
export async function openRun(roots, storage = new MemoryStorage(), options = {}) {
  const { exclude, watch, classes, remake, ...rest } = options;
  const top = new TreeNode(null, "top");
  const state = new StorableObjects(top, "state", roots, { exclude, watch, classes, remake });
  top.finalize();
  const history = await PersistentCheckpointer.open(top, { storage, ...rest });
  return { roots, top, state, history, storage };
}

/** Saves what `change` makes of one program, and gives its twin with that checkpoint loaded. */
export async function throughStore(setUp, change, optionsOf = () => ({})) {
  const [original, twin] = [setUp(), setUp()];
  const { history, storage } = await openRun(original, undefined, optionsOf(original));
  change(original);
  const id = await history.createCheckpoint();
  await (await openRun(twin, storage, optionsOf(twin))).history.loadCheckpoint(id);
  return twin;
}

/**
 * A full copy of all that `root` reaches, as rows of text. An object is known by its name in
 * `names`, or else by when the walk first met it, so sharing and cycles show.
 */
export function fullCopy(root, names = new Map()) {
  const numbers = new Map([[root, 0]]);
  const show = (value) => {
    if (typeof value === "symbol") return names.get(value) ?? String(value);
    if (Object(value) !== value) return Object.is(value, -0) ? "-0" : `${typeof value} ${value}`;
    if (typeof value === "function") return names.get(value) ?? `function ${value.name}`;
    if (!numbers.has(value)) numbers.set(value, numbers.size);
    return `#${numbers.get(value)}`;
  };
  const hex = (...place) => Buffer.from(...place).toString("hex");
  const rows = [];
  for (const object of numbers.keys()) {
    const prototype = Object.getPrototypeOf(object);
    const row = [show(object), names.get(object), Object.isExtensible(object)];
    row.push(Array.isArray(object), names.get(prototype) ?? prototype?.constructor?.name);
    const isView = ArrayBuffer.isView(object);
    for (const key of isView ? [] : Reflect.ownKeys(object)) {
      if (key === "stack" && object instanceof Error) {
        row.push(object.stack);
        continue;
      }
      const { value, get, set, ...flags } = Object.getOwnPropertyDescriptor(object, key);
      row.push(show(key), show(value), show(get), show(set), Object.values(flags).join());
    }
    if (object instanceof Map || object instanceof Set) {
      for (const pair of object.entries()) row.push(...pair.map(show));
    }
    if (object instanceof Date) row.push(object.getTime());
    if (object instanceof RegExp) row.push(String(object));
    if (object instanceof ArrayBuffer) row.push(hex(new Uint8Array(object)), object.maxByteLength);
    if (isView) row.push(hex(object.buffer, object.byteOffset, object.byteLength));
    if (isView && !Buffer.isBuffer(object)) row.push(object.byteOffset);
    rows.push(row.join(" | "));
  }
  return rows;
}
