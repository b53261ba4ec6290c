import { className, type ObjectKind } from "./object-kind.js";
import { CONFIGURABLE, type Key, ORDINARY, WRITABLE } from "./object-record.js";

/** There is no object, or it is not entered. */
export const UNREAD = 0;
/** `Object.values` gives every property. */
export const FIELDS = 1;
/** `Object.values` gives the elements that are present. */
export const ELEMENTS = 2;
/** A typed array with no named property. */
export const BARE_VIEW = 3;
/** Only its property descriptors tell all. */
export const DESCRIPTORS = 4;

/** All about an object but its values. */
export interface Outline {
  readonly kind: ObjectKind;
  readonly prototype: object | null;
  readonly extensible: boolean;
  readonly keys: readonly Key[];
  readonly attributes: readonly number[];
  readonly isProxy: boolean;
  readonly hasAccessors: boolean;
}

/** An outline that objects share, and the shortcuts that it allows. */
export interface Layout extends Outline {
  /** How the values can be read when attributes are not watched. */
  readonly reading: number;
  /** Assignment can put back any of its values. */
  readonly isAssignable: boolean;
  /** Nothing about the object can ever change. */
  readonly isConstant: boolean;
}

function createLayout(outline: Outline): Layout {
  const { kind, prototype, extensible, keys, attributes, isProxy, hasAccessors } = outline;
  const isFixed = (bits: number): boolean => (bits & (WRITABLE | CONFIGURABLE)) === 0;
  const isConstant = kind === "plain" && !isProxy && !extensible && attributes.every(isFixed);
  const hasFields =
    kind === "plain" &&
    !hasAccessors &&
    keys.every((key) => typeof key === "string") &&
    attributes.every(
      (bits) => bits === (isConstant ? ORDINARY & ~WRITABLE & ~CONFIGURABLE : ORDINARY),
    );
  let reading = DESCRIPTORS;
  if (kind === "leaf") reading = UNREAD;
  else if (isProxy) reading = DESCRIPTORS;
  else if (kind === "list") reading = ELEMENTS;
  else if (hasFields) reading = FIELDS;
  else if (kind === "view" && keys.length === 0 && isPlatformView(prototype)) reading = BARE_VIEW;
  const isAssignable = reading === ELEMENTS || (reading === FIELDS && !isConstant);
  return {
    kind,
    prototype,
    extensible,
    keys: keys.slice(),
    attributes: attributes.slice(),
    isProxy,
    hasAccessors,
    reading,
    isAssignable,
    isConstant,
  };
}

/** Whether this is the prototype of a typed array that is not of a program's own subclass. */
export function isPlatformView(prototype: object | null): boolean {
  return /^(Buffer|(Big)?(Int|Uint|Float)\d+(Clamped)?Array)$/.test(
    (prototype && className(prototype)) ?? "",
  );
}

const NO_OUTLINE: Outline = {
  kind: "leaf",
  prototype: null,
  extensible: false,
  keys: [],
  attributes: [],
  isProxy: false,
  hasAccessors: false,
};

/** The layout of a leaf, and of a slot that has no object. */
export const LEAF: Layout = createLayout(NO_OUTLINE);
/** The layout of an object that is excluded. */
export const EXCLUDED: Layout = createLayout(NO_OUTLINE);

function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export function sameOutline(a: Outline, b: Outline): boolean {
  return (
    a.kind === b.kind &&
    a.prototype === b.prototype &&
    a.extensible === b.extensible &&
    a.isProxy === b.isProxy &&
    a.hasAccessors === b.hasAccessors &&
    sameItems(a.keys, b.keys) &&
    sameItems(a.attributes, b.attributes)
  );
}

/** Bounds on the cache, which objects that serve as dictionaries would otherwise fill for ever. */
const [MAX_KEYS, MAX_LAST_KEYS, MAX_ALIKE] = [64, 256, 8];
/** By prototype, and then by last key. */
const layouts = new WeakMap<object, Map<Key | undefined, Layout[]>>();

/** A layout with this outline. Most objects that have the same outline get the same layout. */
export function layoutOf(outline: Outline): Layout {
  if (outline.keys.length > MAX_KEYS) return createLayout(outline);
  const family = outline.prototype ?? NO_OUTLINE;
  let byLastKey = layouts.get(family);
  if (!byLastKey || byLastKey.size > MAX_LAST_KEYS)
    layouts.set(family, (byLastKey = new Map<Key | undefined, Layout[]>()));
  const lastKey = outline.keys.at(-1);
  let alike = byLastKey.get(lastKey);
  if (!alike) byLastKey.set(lastKey, (alike = []));
  for (const layout of alike) if (sameOutline(layout, outline)) return layout;
  if (alike.unshift(createLayout(outline)) > MAX_ALIKE) alike.pop();
  return alike[0];
}
