import { NodeBuffer } from "./views.js";

export const ERROR_TYPES: ReadonlyMap<string, () => Error> = new Map([
  ...[Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError].map(
    (type): [string, () => Error] => [type.name, () => new type()],
  ),
  ["AggregateError", () => new AggregateError([])],
]);

/** What an error owns without listing it among its keys. */
export const HIDDEN_ERROR_KEYS: readonly string[] = ["stack", "message", "cause", "errors"];

const names = new WeakMap<object, string | undefined>();

/** The name of the platform's class that has this prototype, in whichever realm. */
export function builtinName(prototype: object): string | undefined {
  if (prototype === NodeBuffer?.prototype) return "Buffer";
  if (!names.has(prototype)) {
    const type = constructorOf(prototype);
    const isNative = type && /\{\s*\[native code\]\s*\}\s*$/.test(sourceOf(type));
    names.set(prototype, isNative ? type.name : undefined);
  }
  return names.get(prototype);
}

export function constructorOf(prototype: object): { readonly name: string } | undefined {
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
  return typeof type === "function" && type.prototype === prototype ? type : undefined;
}

export function sourceOf(type: object): string {
  return Function.prototype.toString.call(type);
}

export function prototypeOf(value: object): object | null {
  return Object.getPrototypeOf(value) as object | null;
}

/** An error of a built-in type, with none of its own properties yet. */
export function blankError(make: () => Error): Error {
  const error = make();
  for (const key of HIDDEN_ERROR_KEYS) Reflect.deleteProperty(error, key);
  return error;
}

/** The keys that are saved: the enumerable ones, and an error's hidden ones. */
export function errorKeys(error: object): string[] {
  const isListed = (key: string): boolean => Object.prototype.propertyIsEnumerable.call(error, key);
  const own = Object.getOwnPropertyNames(error);
  const keys = own.filter((key) => isListed(key) || HIDDEN_ERROR_KEYS.includes(key));
  // Some engines keep the stack behind a getter on the prototype.
  return "stack" in error && !own.includes("stack") ? ["stack", ...keys] : keys;
}

/** Unlike assignment, this runs no setter and takes `__proto__` as any other key. */
export function defineField(target: object, key: string, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}
