import {
  blankError,
  builtinName,
  constructorOf,
  defineField,
  ERROR_TYPES,
  errorKeys,
  HIDDEN_ERROR_KEYS,
  prototypeOf,
  sourceOf,
} from "./builtins.js";
import { describe, SerializationError, wrapFailure } from "../serialization-error.js";

/** A class, whatever its constructor takes. */
export interface ClassOf<T extends object = object> {
  /** What its instances inherit from. */
  readonly prototype: T;
  /** The name that it was declared with. */
  readonly name: string;
}

/** How the instances of one class are saved and restored. */
export interface ClassDefinition<T extends object = object, State = unknown> {
  /** The class. A subclass needs a definition of its own. */
  readonly type: ClassOf<T>;
  /** The name in checkpoints. Default: the class's own, which a minifier may change. */
  readonly name?: string;
  /** Raise it when the state changes its form. Default: 1. */
  readonly version?: number;
  /** Gives any serializable state. Default: an object of the instance's enumerable fields. */
  save?(instance: T): State;
  /** Makes an instance to fill. Default: `new type()` if there is a `restore`, else a bare one. */
  create?(): T;
  /** Replaces the instance's state. It runs once every object in the checkpoint exists. */
  restore?(instance: T, state: State): void;
  /** Turns the state that an older version saved into this version's. */
  migrate?(state: unknown, fromVersion: number): State;
}

/** A checked definition, with its defaults filled in. */
export class KnownClass {
  readonly name: string;
  readonly version: number;
  readonly prototype: object;
  readonly #definition: ClassDefinition;
  /** The platform's class that this one extends. */
  readonly #base: string;

  constructor(given: ClassOf | ClassDefinition) {
    const definition = (typeof given === "function" ? { type: given } : given) as ClassDefinition;
    const type: unknown = definition?.type;
    if (typeof type !== "function" || typeof type.prototype !== "object") {
      const message = `classes holds ${describe(given)}, which is neither a class nor { type: aClass }`;
      throw new SerializationError("BAD_CLASS", message);
    }
    this.#definition = definition;
    this.prototype = definition.type.prototype;
    this.name = definition.name ?? type.name;
    this.version = definition.version ?? 1;
    const { base, hasPrivateMembers } = inspectChain(this.prototype);
    this.#base = base;
    const problem = this.#findProblem(hasPrivateMembers);
    if (problem) throw new SerializationError("BAD_CLASS", `${this.#title} ${problem}`);
  }

  /** Whether the class's own code, not a copy of its fields, restores it. */
  get hasHooks(): boolean {
    return this.#definition.restore !== undefined;
  }

  save(instance: object): unknown {
    if (this.#definition.save) return this.#definition.save(instance);
    const state = {};
    for (const key of ERROR_TYPES.has(this.#base) ? errorKeys(instance) : Object.keys(instance)) {
      defineField(state, key, Reflect.get(instance, key));
    }
    return state;
  }

  /** An instance for state that `version` saved. */
  create(version: number): object {
    const saved = `${this.#title} was saved at version ${version} and is at ${this.version} here`;
    if (version > this.version) throw new SerializationError("NEWER_CLASS", saved);
    if (version < this.version && !this.#definition.migrate) {
      throw new SerializationError("NO_MIGRATION", `${saved}; give it a migrate function`);
    }
    try {
      const instance = this.#construct();
      if (prototypeOf(instance) === this.prototype) return instance;
      throw new TypeError("create gave an object of another class");
    } catch (cause) {
      throw wrapFailure("RESTORE_FAILED", `creating an instance of ${this.#title}`, cause);
    }
  }

  restore(instance: object, saved: unknown, version: number): void {
    const definition = this.#definition;
    try {
      const state = version < this.version ? definition.migrate?.(saved, version) : saved;
      if (state !== saved) refusePromise("migrate", state);
      if (definition.restore) return refusePromise("restore", definition.restore(instance, state));
      if (typeof state !== "object" || state === null) {
        throw new TypeError(`its state is ${describe(state)}, not an object of fields`);
      }
      const isError = ERROR_TYPES.has(this.#base);
      for (const [key, value] of Object.entries(state)) {
        defineField(instance, key, value, !(isError && HIDDEN_ERROR_KEYS.includes(key)));
      }
    } catch (cause) {
      throw wrapFailure("RESTORE_FAILED", `restoring an instance of ${this.#title}`, cause);
    }
  }

  get #title(): string {
    return `class ${describe(this.name)}`;
  }

  #construct(): object {
    if (this.#definition.create) return this.#definition.create();
    if (this.hasHooks) return new (this.#definition.type as unknown as new () => object)();
    const makeError = ERROR_TYPES.get(this.#base);
    if (!makeError) return Object.create(this.prototype) as object;
    return Object.setPrototypeOf(blankError(makeError), this.prototype) as object;
  }

  #findProblem(hasPrivateMembers: boolean): string | undefined {
    const definition = this.#definition;
    if (typeof this.name !== "string" || this.name === "") return "needs a name";
    if (!Number.isSafeInteger(this.version) || this.version < 0) {
      return `has version ${describe(this.version)}; it must be a whole number`;
    }
    for (const hook of ["save", "create", "restore", "migrate"] as const) {
      const kind = typeof definition[hook];
      if (kind !== "undefined" && kind !== "function") return `has a ${hook} that is no function`;
    }
    // What an async `save` or `create` gives is refused before anything changes.
    for (const hook of ["restore", "migrate"] as const) {
      const tag = Object.prototype.toString.call(Reflect.get(definition, hook));
      if (/Async|Generator/.test(tag)) return `has a ${hook} that is not synchronous`;
    }
    if (builtinName(this.prototype) === "Object") return "is built in";
    if (definition.save && definition.restore) return undefined;
    if (this.#base !== "Object" && !ERROR_TYPES.has(this.#base)) {
      return `keeps the content of a ${this.#base} outside its fields; give it save and restore`;
    }
    if (hasPrivateMembers && !definition.create) {
      return "has private members, which a copy of its fields would lose; give it save and restore";
    }
    return undefined;
  }
}

/** Nothing waits for a hook, so its promise would settle after the restore has returned. */
function refusePromise(hook: string, result: unknown): void {
  if (Object.prototype.toString.call(result) !== "[object Promise]") return;
  (result as Promise<unknown>).catch(() => {});
  throw new TypeError(`${hook} gave a promise; it must be synchronous`);
}

function inspectChain(start: object): { base: string; hasPrivateMembers: boolean } {
  let hasPrivateMembers = false;
  for (let prototype: object | null = start; prototype; prototype = prototypeOf(prototype)) {
    const base = builtinName(prototype);
    if (base !== undefined) return { base, hasPrivateMembers };
    const type = constructorOf(prototype);
    hasPrivateMembers ||= type !== undefined && /\bthis\.#/.test(sourceOf(type));
  }
  return { base: "Object", hasPrivateMembers };
}

/** The classes that one Serializer knows. */
export class ClassTable {
  readonly byName = new Map<string, KnownClass>();
  readonly byPrototype = new Map<object | null, KnownClass>();

  constructor(definitions: Iterable<ClassOf | ClassDefinition>) {
    for (const definition of definitions) {
      const known = new KnownClass(definition);
      if (this.byName.has(known.name) || this.byPrototype.has(known.prototype)) {
        const message = `class ${describe(known.name)} is given twice, or shares its name with another`;
        throw new SerializationError("BAD_CLASS", message);
      }
      this.byName.set(known.name, known);
      this.byPrototype.set(known.prototype, known);
    }
  }
}

/** An instance as a checkpoint has it. Copying one runs none of its class's code. */
export class SavedInstance {
  readonly name: string;
  readonly version: number;
  state: unknown;

  constructor(name: string, version: number) {
    this.name = name;
    this.version = version;
  }
}
