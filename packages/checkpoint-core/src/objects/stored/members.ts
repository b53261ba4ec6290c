import { isProxy } from "../object-kind.js";
import { builtInName, isNative, ownValue } from "./built-ins.js";

/** Where a value was found: on which function or prototype, and under which label. */
export type Membership = readonly [owner: object, label: string];

function isPlatforms(owner: object): boolean {
  if (builtInName(owner) !== undefined || isProxy(owner)) return true;
  if (typeof owner === "function") return isNative(owner);
  // The prototypes of generators and iterators have no function for a constructor.
  const tag = ownValue(owner, Symbol.toStringTag);
  return isNative(ownValue(owner, "constructor")) || /Generator|Iterator/.test(String(tag));
}

/**
 * The methods, statics, prototypes and parents of the program's classes, as they were at set-up.
 * A twin has them under the same labels, so they can be stored by name.
 */
export class Members {
  readonly #memberships = new Map<unknown, Membership>();
  readonly #byOwner = new Map<unknown, Map<string, unknown>>();

  /** `owners` are functions and prototypes that have names of their own. */
  constructor(owners: Iterable<object>) {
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
        const name = typeof key === "string" ? `.${key}` : `@${key.description ?? ""}`;
        const { value } = property;
        add(`value${name}`, value, key === "prototype" && Object(value) === value);
        add(`get${name}`, property.get, false);
        add(`set${name}`, property.set, false);
        add(`key${name}`, key, false);
      }
      if (members.size > 0) this.#byOwner.set(owner, members);
    }
  }

  membershipOf(value: unknown): Membership | undefined {
    return this.#memberships.get(value);
  }

  find(owner: unknown, label: string): unknown {
    return this.#byOwner.get(owner)?.get(label);
  }
}
