import { type Extent, extentOf } from "../byte-regions.js";
import { isObject, isProxy, kindOf } from "../object-kind.js";
import { findSlices, type Slice } from "./anchors.js";
import { builtInName, isNative, ownValue } from "./built-ins.js";
import { hasIdentity, type Skeleton } from "./skeleton.js";

/** Where a value was found: on which function, prototype or static object, and under which label. */
export type Membership = readonly [owner: object, label: string];

function isPlatforms(owner: object): boolean {
  if (builtInName(owner) !== undefined || isProxy(owner)) return true;
  if (typeof owner === "function") return isNative(owner);
  // The prototypes of generators and iterators have no function for a constructor.
  const tag = ownValue(owner, Symbol.toStringTag);
  return isNative(ownValue(owner, "constructor")) || /Generator|Iterator/.test(String(tag));
}

/** The objects, functions and symbols in the data properties and entries of an object, by label. */
function contentsOf(holder: object): Map<string, unknown> {
  const contents = new Map<string, unknown>();
  const add = (label: string, value: unknown): void => {
    if (hasIdentity(value) && !contents.has(label)) contents.set(label, value);
  };
  const kind = isProxy(holder) ? "leaf" : kindOf(holder);
  if (kind !== "plain" && kind !== "map" && kind !== "set") return contents;
  for (const key of Reflect.ownKeys(holder)) {
    const value = ownValue(holder, key);
    if (hasIdentity(value)) add(`value${nameOf(key)}`, value);
  }
  let count = 0;
  if (kind === "set") Set.prototype.forEach.call(holder, (one) => add(`member ${count++}`, one));
  if (kind !== "map") return contents;
  Map.prototype.forEach.call(holder, (value, key) => {
    if (!hasIdentity(key)) return add(`entry ${typeof key} ${String(key)}`, value);
    add(`member ${count}`, key);
    add(`entry ${count++}`, value);
  });
  return contents;
}

const nameOf = (key: string | symbol): string =>
  typeof key === "string" ? `.${key}` : `@${key.description ?? ""}`;

/**
 * The methods, statics, prototypes and parents of the program's classes, and all that the statics
 * hold, as they were at set-up. A twin has them under the same labels, so they can be stored by name.
 */
export class Members {
  /** Those of set-up, and those of the pooled views that only statics hold. */
  readonly slices: Map<object, readonly Slice[]>;
  readonly #memberships = new Map<unknown, Membership>();
  readonly #byOwner = new Map<unknown, Map<string, unknown>>();
  /** What lay within a static object, and has not yet been seen to be there still. */
  readonly #unconfirmed = new Set<unknown>();
  /** By anchor, the view within a static object that gave it its name. */
  readonly #viewsOver = new Map<unknown, object>();

  /** `owners` are functions and prototypes that have names of their own. */
  constructor(
    owners: Iterable<object>,
    skeleton: Skeleton,
    isExcluded: (value: object) => boolean,
  ) {
    const named = new Set(owners);
    const queue = new Set(named);
    for (const owner of queue) {
      if (isPlatforms(owner)) continue;
      const members = new Map<string, unknown>();
      const add = (label: string, value: unknown, isOwner: boolean): void => {
        if (Object(value) !== value && typeof value !== "symbol") return;
        if (value === Function || value === globalThis.eval || members.has(label)) return;
        members.set(label, value);
        if (!named.has(value as object) && !this.#memberships.has(value)) {
          this.#memberships.set(value, [owner, label]);
        }
        if (isOwner || typeof value === "function") queue.add(value as object);
      };
      const parent = Reflect.getPrototypeOf(owner);
      if (parent && !isPlatforms(parent)) add("parent", parent, true);
      for (const key of Reflect.ownKeys(owner)) {
        if (typeof owner === "function" && (key === "caller" || key === "arguments")) continue;
        const property: Partial<Record<"value" | "get" | "set", unknown>> =
          Object.getOwnPropertyDescriptor(owner, key)!;
        const name = nameOf(key);
        const { value } = property;
        add(`value${name}`, value, key === "prototype" && Object(value) === value);
        add(`get${name}`, property.get, false);
        add(`set${name}`, property.set, false);
        add(`key${name}`, key, false);
      }
      if (members.size > 0) this.#byOwner.set(owner, members);
    }
    // The loop also meets the members that it adds.
    const views = new Map<object, Extent>();
    for (const holder of this.#memberships.keys()) {
      if (!isObject(holder) || queue.has(holder) || skeleton.recordOf(holder)) continue;
      if (isPlatforms(holder) || isExcluded(holder)) continue;
      const extent = ArrayBuffer.isView(holder) && extentOf(holder);
      if (extent) views.set(holder, extent);
      for (const [label, value] of contentsOf(holder)) {
        if (value === Function || value === globalThis.eval) continue;
        if (this.#add(holder, label, value, named)) this.#unconfirmed.add(value);
      }
    }
    this.slices = new Map(skeleton.slices);
    this.#addAnchors(views, named);
  }

  /**
   * An object that has left a static object, as one leaves a pool, is the program's own from then
   * on. A twin's pool still has its counterpart, and would hand that out a second time.
   */
  membershipOf(value: unknown): Membership | undefined {
    const view = this.#viewsOver.get(value);
    if (view && !this.membershipOf(view)) return undefined;
    const chain: unknown[] = [];
    let link = value;
    for (; this.#unconfirmed.has(link); link = this.#memberships.get(link)![0]) chain.push(link);
    let isHeld = this.#memberships.has(link);
    for (const each of chain.reverse()) {
      const [owner, label] = this.#memberships.get(each)!;
      const isInPlace = label.startsWith("value.") && ownValue(owner, label.slice(6)) === each;
      isHeld &&= isInPlace || [...contentsOf(owner).values()].includes(each);
      this.#unconfirmed.delete(each);
      if (!isHeld) this.#memberships.delete(each);
    }
    return this.#memberships.get(value);
  }

  find(owner: unknown, label: string): unknown {
    return this.#byOwner.get(owner)?.get(label);
  }

  /** Gives whether this is the first name of `value`. */
  #add(owner: object, label: string, value: unknown, named: ReadonlySet<unknown>): boolean {
    const members = this.#byOwner.get(owner) ?? new Map<string, unknown>();
    this.#byOwner.set(owner, members.set(label, value));
    if (named.has(value) || this.#memberships.has(value)) return false;
    this.#memberships.set(value, [owner, label]);
    return true;
  }

  /** Names the buffer or the slice under each static view, so that other views can share it. */
  #addAnchors(views: ReadonlyMap<object, Extent>, named: ReadonlySet<unknown>): void {
    const pools = findSlices(views);
    for (const [pool, slices] of pools) {
      const taken = this.slices.get(pool) ?? [];
      const isFree = ({ start, end }: Slice): boolean =>
        taken.every((slice) => end <= slice.start || start >= slice.end);
      this.slices.set(pool, [...taken, ...slices.filter(isFree)]);
    }
    for (const { target, buffer, start, end } of views.values()) {
      const [owner, label] = this.#memberships.get(target)!;
      const slice = pools.get(buffer)?.find((each) => start >= each.start && end <= each.end);
      const isNew = this.#add(owner, `buffer ${label}`, slice ?? buffer, named);
      if (isNew && this.#unconfirmed.has(target)) this.#viewsOver.set(slice ?? buffer, target);
    }
  }
}
