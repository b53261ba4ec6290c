import { Segment, TreeNode } from "@tickback/archdata";
import { CheckpointHistory } from "../checkpoint-history.js";
import { StateSet } from "../state-set.js";

/**
 * What an object holds besides its properties. A leaf is kept by reference and not entered. A list
 * is an array that has only ordinary elements, and a class is a function that is a root.
 */
export type ObjectKind =
  | "leaf"
  | "plain"
  | "list"
  | "class"
  | "map"
  | "set"
  | "date"
  | "instance"
  | "global"
  | "view"
  | "buffer"
  | "memory";

interface Host {
  readonly process?: {
    readonly env?: object;
    getBuiltinModule?(id: "node:stream"): { Stream: abstract new () => object };
    getBuiltinModule?(id: "node:util"): { types: { isProxy: (value: object) => boolean } };
  };
}

const host = (globalThis as Host).process;
const SINGLETONS = new Set<unknown>([globalThis, console, host, host?.env]);
/** Each has `ref` and `unref`, which tells it from a user's class of the same name. */
const NODE_HANDLES =
  /^(Timeout|Immediate|Server|Socket|Worker|ChildProcess|MessagePort|FSWatcher|StatWatcher)$/;
/** The platform's classes whose instances keep their state in properties. */
const OPEN_CLASSES = /^(Object|Array|RegExp|\w*Error)$/;
const STATE_METHODS = ["capture", "restore", "compare", "release"];

/** By the tag of a prototype, so that objects of other realms count; each probe throws on a fake. */
const BUILT_INS = new Map<unknown, readonly [ObjectKind, (value: object) => unknown]>([
  ["Map", ["map", (value) => Reflect.get(Map.prototype, "size", value)]],
  ["Set", ["set", (value) => Reflect.get(Set.prototype, "size", value)]],
  ["Date", ["date", (value) => Date.prototype.getTime.call(value)]],
  ["ArrayBuffer", ["buffer", (value) => Reflect.get(ArrayBuffer.prototype, "byteLength", value)]],
  [
    "SharedArrayBuffer",
    ["buffer", (value) => Reflect.get(SharedArrayBuffer.prototype, "byteLength", value)],
  ],
  ["WebAssembly.Memory", ["memory", (value) => memoryBuffer(value)]],
  ["WebAssembly.Instance", ["instance", (value) => instanceExports(value)]],
  ["WebAssembly.Global", ["global", (value) => globalValue(value)]],
]);

/** Throws for a `v128` global, which JavaScript cannot read. */
export function globalValue(global: object): unknown {
  return Reflect.get(WebAssembly.Global.prototype, "value", global);
}

export function memoryBuffer(memory: object): ArrayBuffer {
  return Reflect.get(WebAssembly.Memory.prototype, "buffer", memory);
}

export function instanceExports(instance: object): object {
  return Reflect.get(WebAssembly.Instance.prototype, "exports", instance);
}

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

let proxyTest: ((value: object) => boolean) | undefined;

/** Only Node can tell a proxy from its target. Elsewhere this gives `false`. */
export function isProxy(value: object): boolean {
  proxyTest ??= host?.getBuiltinModule?.("node:util").types.isProxy ?? (() => false);
  return proxyTest(value);
}

export function holdsBytes({ kind }: { readonly kind: ObjectKind }): boolean {
  return kind === "view" || kind === "buffer" || kind === "memory";
}

/** The value of an own data property. It never runs an accessor. */
function own(target: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(target, key)?.value;
}

function hasMethod(target: object, key: string): boolean {
  for (let link: object | null = target; link; link = Reflect.getPrototypeOf(link)) {
    if (Object.hasOwn(link, key)) return typeof own(link, key) === "function";
  }
  return false;
}

/** The name of the class whose prototype this is, or `undefined` if it is no class's. */
export function className(prototype: object): string | undefined {
  const type = own(prototype, "constructor");
  if (typeof type !== "function" || own(type, "prototype") !== prototype) return undefined;
  const name = own(type, "name");
  return typeof name === "string" ? name : "";
}

function isRuntimeClass(prototype: object): boolean {
  const name = className(prototype);
  if (name === undefined || OPEN_CLASSES.test(name)) return false;
  if (NODE_HANDLES.test(name) && hasMethod(prototype, "ref") && hasMethod(prototype, "unref")) {
    return true;
  }
  // The platform's globals are not enumerable, unlike a program's, and Node's may be lazy.
  const global = Object.getOwnPropertyDescriptor(globalThis, name);
  if (!global || global.enumerable) return false;
  if (global.get) return own(prototype, Symbol.toStringTag) === name;
  return global.value === own(prototype, "constructor");
}

function isLeafClass(prototype: object): boolean {
  const stream = host?.getBuiltinModule?.("node:stream").Stream;
  const families = [Segment, CheckpointHistory, StateSet, ...(stream ? [stream] : [])];
  return (
    prototype === TreeNode.prototype ||
    families.some((type) => prototype === type.prototype || prototype instanceof type) ||
    isRuntimeClass(prototype)
  );
}

type Classifier = (value: object) => ObjectKind;
const classifiers = new WeakMap<object, Classifier>();

function classifierFor(prototype: object): Classifier {
  for (let link: object | null = prototype; link; link = Reflect.getPrototypeOf(link)) {
    const isDate = className(link) === "Date";
    const builtIn = BUILT_INS.get(isDate ? "Date" : own(link, Symbol.toStringTag));
    if (!builtIn) continue;
    const [kind, probe] = builtIn;
    return (value) => {
      try {
        probe(value);
        return kind;
      } catch {
        return "plain";
      }
    };
  }
  const kind = isLeafClass(prototype) ? "leaf" : "plain";
  return () => kind;
}

/** Decides how `value` is tracked, without running any of its accessors. */
export function kindOf(value: object): ObjectKind {
  if (ArrayBuffer.isView(value)) return "view";
  if (typeof value === "function") return "class";
  if (SINGLETONS.has(value) || className(value) !== undefined) return "leaf";
  const isState = "path" in value && STATE_METHODS.every((key) => hasMethod(value, key));
  if (isState) return "leaf";
  const prototype = Reflect.getPrototypeOf(value);
  if (!prototype) return own(value, Symbol.toStringTag) === "Module" ? "leaf" : "plain";
  let classifier = classifiers.get(prototype);
  if (!classifier) classifiers.set(prototype, (classifier = classifierFor(prototype)));
  return classifier(value);
}
