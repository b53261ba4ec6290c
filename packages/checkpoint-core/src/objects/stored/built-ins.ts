export const VIEW_TYPES = (
  "DataView Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array " +
  "Float16Array Float32Array Float64Array BigInt64Array BigUint64Array"
).split(" ");

/** Classes whose instances hold nothing that a stored object cannot. */
const CLASSES = (
  "Object Array Map Set Date RegExp ArrayBuffer SharedArrayBuffer Buffer Error AggregateError " +
  "EvalError RangeError ReferenceError SyntaxError TypeError URIError"
)
  .split(" ")
  .concat(VIEW_TYPES);

/** None of these turns text into code, calls what it is given, or writes to another object. */
const VALUES = (
  "Math JSON Number String Boolean BigInt Symbol parseInt parseFloat isNaN isFinite Object.is " +
  "Array.isArray Date.now String.fromCharCode String.fromCodePoint"
).split(" ");

interface Table {
  readonly values: Map<unknown, unknown>;
  readonly names: Map<unknown, string>;
}

let table: Table | undefined;

function makeTable(): Table {
  const paths = [...CLASSES, ...CLASSES.map((name) => `${name}.prototype`), ...VALUES];
  for (const [name, space] of Object.entries({ Math, Number, Symbol })) {
    for (const key of Object.getOwnPropertyNames(space)) {
      if (key !== "prototype") paths.push(`${name}.${key}`);
    }
  }
  const { values, names }: Table = { values: new Map(), names: new Map() };
  for (const path of paths) {
    if (path === "Buffer") continue;
    let value: unknown = globalThis;
    for (const key of path.split("."))
      value = (value as Record<string, unknown> | undefined)?.[key];
    if (Object(value) !== value && typeof value !== "symbol") continue;
    values.set(path, value);
    if (!names.has(value)) names.set(value, path);
  }
  return { values, names };
}

/** The path from the global object to one of the language's values that may be stored by name. */
export function builtInName(value: unknown): string | undefined {
  return (table ??= makeTable()).names.get(value);
}

/** Stored bytes may not hand one to the program, which would then write its data to it. */
export function isBuiltInPrototype(value: unknown): boolean {
  return typeof value === "object" && builtInName(value)?.endsWith(".prototype") === true;
}

export function findBuiltIn(name: unknown): unknown {
  return (table ??= makeTable()).values.get(name);
}

/** The value of an own data property. It never runs an accessor. */
export function ownValue(target: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(target, key)?.value;
}

export function functionName(value: object): string {
  const name = ownValue(value, "name");
  return typeof name === "string" ? name : "";
}

export function sourceOf(value: unknown): string {
  return typeof value === "function" ? Function.prototype.toString.call(value) : "";
}

export function isNative(value: unknown): boolean {
  return /\{\s*\[native code\]\s*\}\s*$/.test(sourceOf(value).slice(-40));
}
