import {
  Accessor,
  CONFIGURABLE,
  ENUMERABLE,
  isIndex,
  type Key,
  type ObjectRecord,
  sameValue,
  sameValues,
  WRITABLE,
} from "./object-record.js";
import { keyStep } from "./property-path.js";

/** Why an object cannot be made what it was. */
export interface Obstacle {
  /** The path from the object to the property, if it is one. */
  readonly step: string;
  readonly reason: string;
}

/**
 * The keys of `now` that can stay, with their places in it. A key can only be added last, so once
 * one is missing or out of order, all that follow it must be added again.
 */
function keptKeys(now: readonly Key[], wanted: readonly Key[]): Map<Key, number> {
  const places = new Map(now.map((key, place) => [key, place]));
  const kept = new Map<Key, number>();
  const last = { string: -1, symbol: -1 };
  for (const key of wanted) {
    const place = places.get(key);
    if (isIndex(key)) {
      if (place !== undefined) kept.set(key, place);
      continue;
    }
    const group = typeof key === "string" ? "string" : "symbol";
    if (place !== undefined && place > last[group]) kept.set(key, (last[group] = place));
    else last[group] = Infinity;
  }
  return kept;
}

function describe(value: unknown, attributes: number): PropertyDescriptor {
  const enumerable = (attributes & ENUMERABLE) !== 0;
  const configurable = (attributes & CONFIGURABLE) !== 0;
  if (value instanceof Accessor)
    return { get: value.get, set: value.set, enumerable, configurable };
  return { value, writable: (attributes & WRITABLE) !== 0, enumerable, configurable };
}

function refill({ target, kind, entries }: ObjectRecord): void {
  if (kind === "date") {
    Date.prototype.setTime.call(target, entries[0] as number);
  } else if (kind === "global") {
    Reflect.set(WebAssembly.Global.prototype, "value", entries[0], target);
  } else if (kind === "set") {
    Set.prototype.clear.call(target);
    for (const member of entries) Set.prototype.add.call(target, member);
  } else if (kind === "map") {
    Map.prototype.clear.call(target);
    for (let i = 0; i < entries.length; i += 2) {
      Map.prototype.set.call(target, entries[i], entries[i + 1]);
    }
  }
}

/**
 * Works out how to turn an object from `now` into `wanted`, and changes nothing until the result
 * is called. Freezing and sealing cannot be undone, so they stay, and only matter where in the way.
 */
export function planRepair(now: ObjectRecord, wanted: ObjectRecord): (() => void) | Obstacle {
  const { target } = wanted;
  if (now.prototype !== wanted.prototype && !now.extensible) {
    return { step: "", reason: "its prototype cannot be put back" };
  }
  const kept = sameValues(now.keys, wanted.keys) ? undefined : keptKeys(now.keys, wanted.keys);
  const removals: Key[] = [];
  for (let place = 0; kept && place < now.keys.length; place++) {
    const key = now.keys[place];
    if (kept.has(key)) continue;
    if (now.attributes[place] & CONFIGURABLE) removals.push(key);
    else return { step: keyStep(key), reason: "the property cannot be removed or moved" };
  }
  const definitions: [Key, PropertyDescriptor][] = [];
  for (let index = 0; index < wanted.keys.length; index++) {
    const [key, value] = [wanted.keys[index], wanted.values[index]];
    const place = kept ? kept.get(key) : index;
    if (place === undefined) {
      if (!now.extensible) return { step: keyStep(key), reason: "the property cannot be added" };
    } else if (now.attributes[place] & CONFIGURABLE) {
      const hasAttributes = now.attributes[place] === wanted.attributes[index];
      if (hasAttributes && sameValue(now.values[place], value)) continue;
    } else {
      if (sameValue(now.values[place], value)) continue;
      if (!(now.attributes[place] & WRITABLE) || value instanceof Accessor) {
        return { step: keyStep(key), reason: "the property cannot be written" };
      }
      definitions.push([key, { value }]);
      continue;
    }
    definitions.push([key, describe(value, wanted.attributes[index])]);
  }
  return () => {
    if (now.prototype !== wanted.prototype) Object.setPrototypeOf(target, wanted.prototype);
    // Last first, which lets the engine keep the object's fast layout.
    for (const key of removals.reverse()) delete (target as Record<Key, unknown>)[key];
    for (const [key, property] of definitions) Object.defineProperty(target, key, property);
    if (!sameValues(now.entries, wanted.entries)) refill(wanted);
  };
}
