import type { Image, State } from "@tickback/archdata";
import { GraphImage } from "../objects/graph-image.js";
import { className, isObject, isProxy, kindOf } from "../objects/object-kind.js";
import type { ObjectRecord } from "../objects/object-record.js";
import { entryStep, keyStep } from "../objects/property-path.js";
import { TrackedObjects } from "../objects/tracked-objects.js";
import { type Inspection, type Internals, variableIn } from "./inspection.js";
import { bytesOf, isAccessor, Snapshot } from "./snapshot.js";

/** Somewhere that holds a value, and that no property of a tracked object leads to. */
export interface Place {
  readonly kind: "variable" | "static" | "private" | "weak" | "bound";
  readonly name: string;
  /** How a path starts here. */
  readonly path: string;
  readonly script: string;
  /** Tells apart places of the same name in one script. */
  readonly scope?: string;
  /** The object whose private state this is. */
  readonly owner?: unknown;
  /** The value at the time of the survey. */
  readonly before: unknown;
  /** The value now. */
  readonly read: (inspect: (target: object) => Internals) => unknown;
}

interface TypeTests {
  readonly isWeakMap: (value: unknown) => boolean;
  readonly isWeakSet: (value: unknown) => boolean;
  readonly isModuleNamespaceObject: (value: unknown) => boolean;
}

interface Host {
  readonly process: { getBuiltinModule(id: "node:util"): { types: TypeTests } };
}

/** A word that does not follow a single dot. Some are no variables, which costs only time. */
const NAMES = /(?<![\p{ID_Continue}$]|[^.]\.)[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;
const NATIVE = /^function [^(]*\(\) \{ \[native code\] \}$/;
/** A bound function shows no name. */
const MAYBE_BOUND = "function () { [native code] }";
const NOT_THE_PROGRAM = /^node:|\/@tickback\//;

function own(target: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(target, key)?.value;
}

function sourceOf(fn: unknown): string {
  return Function.prototype.toString.call(fn);
}

/**
 * Finds every place that a step could reach, and copies what lies under it. A function can use only
 * the variables that its source names, so only those are followed, and not the rest of its module.
 */
export class Survey {
  readonly places: Place[] = [];
  readonly snapshot = new Snapshot();
  /** The way to everything that was reached, tracked or not. */
  readonly paths = new Map<unknown, string>();
  readonly #inspection: Inspection;
  readonly #types = (globalThis as unknown as Host).process.getBuiltinModule("node:util").types;
  readonly #graphs: TrackedObjects[] = [];
  readonly #tracked = new Map<object, ObjectRecord>();
  /** What is still to be explored, with the script of the function that led to it. */
  readonly #queue: (readonly [object, string])[] = [];
  readonly #prototypes = new Set<object>();
  readonly #privateScripts = new Map<object, string | undefined>();
  /** Every function of an ES module shares its variables, so each needs only one place. */
  readonly #moduleVariables = new Set<string>();

  constructor(
    inspection: Inspection,
    states: readonly State[],
    images: readonly Image[],
    step: object,
  ) {
    this.#inspection = inspection;
    states.forEach((state, index) => {
      if (!(state instanceof TrackedObjects)) return;
      this.#graphs.push(state);
      const graph = GraphImage.open(state, images[index]);
      for (const record of graph.records()) this.#tracked.set(record.target, record);
      this.#reach(graph.root, () => state.path, "");
    });
    // The tracked objects come first, so that they are known by their tracked paths.
    let next = 0;
    const explore = (): void => {
      for (; next < this.#queue.length; next++) this.#explore(...this.#queue[next]);
    };
    explore();
    this.#reach(step, () => "step", "");
    explore();
  }

  /** Whether `value` is new since the survey, and can be read without running the program's code. */
  isFresh(value: unknown): value is object {
    return isObject(value) && !this.paths.has(value) && !isProxy(value);
  }

  #reach(value: unknown, path: () => string, script: string): void {
    if (Object(value) !== value || this.paths.has(value)) return;
    this.paths.set(value, path());
    this.#queue.push([value as object, script]);
  }

  #add(place: Place): void {
    this.places.push(place);
    this.#reach(place.before, () => place.path, place.script);
  }

  #isExcluded(value: object): boolean {
    return !this.#tracked.has(value) && this.#graphs.some((state) => state["isExcluded"](value));
  }

  #explore(target: object, script: string): void {
    const { isWeakMap, isWeakSet, isModuleNamespaceObject } = this.#types;
    const path = this.paths.get(target)!;
    let record = this.#tracked.get(target);
    if (isProxy(target)) return record && this.#follow(record, path, script);
    if (typeof target === "function") return this.#exploreFunction(target, path, script);
    if (className(target) !== undefined) return this.#explorePrototype(target, path, script);
    if (this.#isExcluded(target)) return;
    if (isWeakMap(target) || isWeakSet(target)) return this.#exploreWeak(target, path, script);
    if (isModuleNamespaceObject(target) || own(target, Symbol.toStringTag) === "Module") {
      return this.#exploreModule(target, path, script);
    }
    if (!record) {
      const kind = kindOf(target);
      const bytes = bytesOf(target, kind);
      if (kind === "leaf" || (bytes && this.#isExcluded(bytes.buffer))) return;
      record = this.snapshot.add(target);
    }
    this.#follow(record, path, script);
    const classScript = record.prototype ? this.#privateScript(record.prototype) : undefined;
    if (classScript === undefined) return;
    this.#addPrivateFields(target, this.#inspection.read(target), path, classScript);
  }

  #follow(record: ObjectRecord, path: string, script: string): void {
    record.values.forEach((value, index) => {
      const key = record.keys[index];
      for (const part of isAccessor(value) ? [value.get, value.set] : [value]) {
        this.#reach(part, () => path + keyStep(key), script);
      }
    });
    record.entries.forEach((value, index) => {
      this.#reach(value, () => path + entryStep(record, index), script);
    });
    const { prototype } = record;
    if (!prototype || isProxy(prototype)) return;
    if (typeof prototype === "function") return this.#reach(prototype, () => path, script);
    if (!this.#prototypes.has(prototype)) {
      this.#explorePrototype(prototype, `Object.getPrototypeOf(${path})`, script);
    }
  }

  #explorePrototype(prototype: object, way: string, reachedFrom: string): void {
    if (this.#prototypes.has(prototype)) return;
    this.#prototypes.add(prototype);
    const name = className(prototype);
    const path = name ? `${name}.prototype` : way;
    let script = reachedFrom;
    if (name === undefined) {
      this.#reach(prototype, () => path, script);
    } else {
      const type = own(prototype, "constructor") as object;
      if (NATIVE.test(sourceOf(type))) return;
      script = this.#inspection.read(type).script ?? "";
      if (NOT_THE_PROGRAM.test(script)) return;
      this.#follow(this.snapshot.add(prototype), path, script);
    }
    const read = (): object => prototype;
    this.places.push({ kind: "static", name: path, path, script, before: prototype, read });
  }

  #exploreFunction(fn: object, way: string, reachedFrom: string): void {
    const source = sourceOf(fn);
    if (source !== MAYBE_BOUND && NATIVE.test(source)) return;
    const internals = this.#inspection.read(fn);
    const script = internals.script ?? reachedFrom;
    if (NOT_THE_PROGRAM.test(script)) return;
    const name = own(fn, "name");
    const path = typeof name === "string" && /^[\w$]+$/.test(name) ? name : way;
    const tracked = this.#tracked.get(fn);
    this.#follow(tracked ?? this.snapshot.add(fn), tracked ? way : path, script);
    if (!tracked)
      this.#add({ kind: "static", name: path, path, script, before: fn, read: () => fn });
    this.#addPrivateFields(fn, internals, path, script);
    if (!internals.bound) return this.#addVariables(fn, internals, source, script);
    const [target, self, parameters] = internals.bound;
    this.#reach(target, () => way, script);
    [self, ...parameters].forEach((before, index) => {
      const name = index === 0 ? "this" : `arguments[${index - 1}]`;
      const path = `${way}.[[${name}]]`;
      this.#add({ kind: "bound", name, path, script, before, read: () => before });
    });
  }

  #addVariables(fn: object, { scopes }: Internals, source: string, script: string): void {
    for (const name of new Set(source.match(NAMES))) {
      const depth = scopes.findIndex(({ object }) => Object.hasOwn(object, name));
      if (depth < 0) continue;
      const { description: scope, object } = scopes[depth];
      // The platform's globals are not enumerable, or are getters, or are functions of its own.
      if (scope === "Global" && !Object.prototype.propertyIsEnumerable.call(object, name)) continue;
      if (scope === "Module") {
        if (this.#moduleVariables.has(`${script} ${name}`)) continue;
        this.#moduleVariables.add(`${script} ${name}`);
      }
      const before = variableIn(scopes[depth], name);
      const read: Place["read"] = (inspect) => variableIn(inspect(fn).scopes[depth], name);
      this.#add({ kind: "variable", name, path: name, script, scope, before, read });
    }
  }

  #addPrivateFields(owner: object, internals: Internals, way: string, script: string): void {
    const prototype = typeof owner === "function" ? null : Reflect.getPrototypeOf(owner);
    const scope = prototype ? className(prototype) : way;
    internals.privateFields.forEach(([name, before], index) => {
      const read: Place["read"] = (inspect) => inspect(owner).privateFields[index][1];
      const path = `${way}.${name}`;
      this.#add({ kind: "private", name, path, script, scope, owner, before, read });
    });
  }

  /** The script of the nearest class in a chain that may have private fields. Asking each object is slow. */
  #privateScript(prototype: object): string | undefined {
    if (this.#privateScripts.has(prototype)) return this.#privateScripts.get(prototype);
    let script: string | undefined;
    if (!isProxy(prototype)) {
      const type = own(prototype, "constructor");
      const parent = Reflect.getPrototypeOf(prototype);
      if (typeof type === "function" && sourceOf(type).includes("#")) {
        script = this.#inspection.read(type).script;
      }
      if (script === undefined || NOT_THE_PROGRAM.test(script)) {
        script = parent ? this.#privateScript(parent) : undefined;
      }
    }
    this.#privateScripts.set(prototype, script);
    return script;
  }

  #exploreWeak(collection: object, name: string, script: string): void {
    const isMap = this.#types.isWeakMap(collection);
    const keysIn = ({ entries }: Internals): object[] =>
      entries.map(({ key, value }) => (isMap ? key : value) as object);
    const keys = new Set(keysIn(this.#inspection.read(collection)));
    const place = { kind: "weak", name, script } as const;
    for (const owner of keys) {
      const read = (): unknown =>
        isMap
          ? WeakMap.prototype.get.call(collection, owner)
          : WeakSet.prototype.has.call(collection, owner);
      const path = `${name}.${isMap ? "get" : "has"}(${this.paths.get(owner) ?? "..."})`;
      this.#add({ ...place, path, owner, before: read(), read });
    }
    // An entry for an object that the step made is harmless: a load forgets that object.
    const gainedKey: Place["read"] = (inspect) =>
      keysIn(inspect(collection)).some((key) => this.paths.has(key) && !keys.has(key));
    this.#add({ ...place, path: name, before: false, read: gainedKey });
  }

  #exploreModule(object: object, way: string, script: string): void {
    for (const name of Object.getOwnPropertyNames(object)) {
      const path = way + keyStep(name);
      const read = (): unknown => variableIn({ description: "Module", object }, name);
      this.#add({ kind: "variable", name, path, script, scope: way, before: read(), read });
      // A bundler or a test runner gives each export a getter, which closes over it.
      if (this.#types.isModuleNamespaceObject(object)) continue;
      this.#reach(Reflect.getOwnPropertyDescriptor(object, name)?.get, () => path, script);
    }
  }
}
