import { globalValue, instanceExports, isProxy, kindOf, type ObjectKind } from "./object-kind.js";
import {
  BARE_VIEW,
  ELEMENTS,
  FIELDS,
  isPlatformView,
  type Layout,
  layoutOf,
  LEAF,
  sameOutline,
} from "./object-layout.js";
import {
  Accessor,
  CONFIGURABLE,
  ENUMERABLE,
  HOLE,
  type Key,
  ORDINARY,
  typedArrayLength,
  typedArrayName,
  WRITABLE,
} from "./object-record.js";

/** Listing a typed array's properties lists every index too, which only a short one can afford. */
const MAX_LISTED_ELEMENTS = 256;
const NOTHING: readonly never[] = [];
const { includes } = Array.prototype;

/** An object as it is now: the values of its properties, followed by its entries. */
export interface Reading {
  readonly layout: Layout;
  readonly values: readonly unknown[];
}

/** A list takes a slot for each hole, so an array that is nearly all holes is kept by its keys. */
function isTooSparse(length: number, numElements: number): boolean {
  return length > 64 * numElements + 1024;
}

const NO_ACCESSOR = {};
const accessors = new WeakMap<object, Accessor>();

/** The same pair gives the same object, so that pages can compare it by reference. */
function accessorOf(property: PropertyDescriptor): Accessor {
  const { get, set } = property as Partial<Accessor>;
  const key = get ?? set ?? NO_ACCESSOR;
  let accessor = accessors.get(key);
  if (!accessor || accessor.get !== get || accessor.set !== set) {
    accessors.set(key, (accessor = new Accessor({ get, set })));
  }
  return accessor;
}

function namesOf(target: object, kind: ObjectKind, prototype: object | null): string[] {
  if (kind === "class") {
    // The engine fills these two from the call stack.
    return Object.getOwnPropertyNames(target).filter((key) => !/^(arguments|caller)$/.test(key));
  }
  if (kind !== "view" || !typedArrayName(target)) return Object.getOwnPropertyNames(target);
  const length = typedArrayLength(target);
  if (length > MAX_LISTED_ELEMENTS && isPlatformView(prototype)) return [];
  return Object.getOwnPropertyNames(target).slice(length);
}

function addEntries(target: object, kind: ObjectKind, values: unknown[]): void {
  if (kind === "date") values.push(Date.prototype.getTime.call(target));
  else if (kind === "instance") values.push(instanceExports(target));
  else if (kind === "global") values.push(globalValue(target));
  else if (kind === "set") Set.prototype.forEach.call(target, (member) => values.push(member));
  else if (kind === "map") Map.prototype.forEach.call(target, (v, key) => values.push(key, v));
}

/** The elements of an array whose properties are these, if it has only ordinary elements. */
function elementsOf(keys: Key[], values: unknown[], attributes: number[]): unknown[] | undefined {
  const count = keys.length - 1;
  const length = values[count] as number;
  if (keys[count] !== "length" || attributes[count] !== WRITABLE) return undefined;
  if (isTooSparse(length, count)) return undefined;
  for (let i = 0; i < count; i++) if (attributes[i] !== ORDINARY) return undefined;
  if (length === count) return values.slice(0, count);
  const elements = new Array<unknown>(length).fill(HOLE);
  for (let i = 0; i < count; i++) elements[Number(keys[i])] = values[i];
  return elements;
}

/** Reads every descriptor, and runs no accessor. The layout is `earlier` if that still fits. */
export function readExactly(target: object, earlier?: Layout): Reading {
  let kind = earlier?.kind ?? kindOf(target);
  if (kind === "leaf") return { layout: LEAF, values: NOTHING };
  if (kind === "list") kind = "plain";
  const prototype = Reflect.getPrototypeOf(target);
  // Two calls take half the time of `Reflect.ownKeys`.
  let keys: Key[] = namesOf(target, kind, prototype);
  for (const symbol of Object.getOwnPropertySymbols(target)) keys.push(symbol);
  let values = new Array<unknown>(keys.length);
  let attributes = new Array<number>(keys.length);
  let hasAccessors = false;
  for (let i = 0; i < keys.length; i++) {
    const property = Object.getOwnPropertyDescriptor(target, keys[i])!;
    hasAccessors ||= property.writable === undefined;
    values[i] = property.writable === undefined ? accessorOf(property) : property.value;
    attributes[i] =
      (property.writable ? WRITABLE : 0) |
      (property.enumerable ? ENUMERABLE : 0) |
      (property.configurable ? CONFIGURABLE : 0);
  }
  const elements = Array.isArray(target) && elementsOf(keys, values, attributes);
  if (elements) [kind, keys, values, attributes] = ["list", [], elements, []];
  else if (kind !== "plain") addEntries(target, kind, values);
  const outline = {
    kind,
    prototype,
    extensible: Object.isExtensible(target),
    keys,
    attributes,
    isProxy: earlier?.isProxy ?? isProxy(target),
    hasAccessors,
  };
  return { layout: earlier && sameOutline(earlier, outline) ? earlier : layoutOf(outline), values };
}

/**
 * The values of an object whose prototype and keys are still those of `layout`, or else
 * `undefined`. It reads no descriptor, so it takes the attributes on trust.
 */
export function readQuickly(target: object, layout: Layout): readonly unknown[] | undefined {
  const { reading } = layout;
  if (Object.getPrototypeOf(target) !== layout.prototype) return undefined;
  if (reading === FIELDS) {
    const names = Object.getOwnPropertyNames(target);
    const { keys } = layout;
    if (names.length !== keys.length) return undefined;
    for (let i = 0; i < names.length; i++) if (names[i] !== keys[i]) return undefined;
    const values = Object.values(target);
    return values.length === keys.length ? values : undefined;
  }
  if (reading === ELEMENTS) return readElements(target as unknown[]);
  if (reading !== BARE_VIEW) return undefined;
  const { length } = target as Uint8Array;
  const isBare = length > MAX_LISTED_ELEMENTS || Object.values(target).length === length;
  return isBare ? NOTHING : undefined;
}

/**
 * `Object.values` also shows a named property. And a loop that indexed arrays of every kind would
 * make the engine box the numbers of the program's own arrays, which slows the program down.
 */
function readElements(list: unknown[]): readonly unknown[] | undefined {
  const values = Object.values(list);
  const { length } = list;
  if (values.length === length && !includes.call(list, undefined)) return values;
  if (isTooSparse(length, values.length)) return undefined;
  const elements = new Array<unknown>(length).fill(HOLE);
  let count = 0;
  for (let i = 0; i < length; i++) if (Object.hasOwn(list, i)) elements[i] = values[count++];
  return count === values.length ? elements : undefined;
}
