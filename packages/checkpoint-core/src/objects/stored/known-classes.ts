import { ConfigurationError, describeValue } from "@tickback/archdata";
import { className, isObject, kindOf } from "../object-kind.js";
import { keyStep } from "../property-path.js";
import { builtInName, functionName, isNative, ownValue, sourceOf } from "./built-ins.js";

const NOT_CODE =
  /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|(?<=[=(,:]\s*)\/(?:\\.|[^/\\\n])+\//g;

/** Whether the source of a class uses a `#name` that it does not declare `static`. */
function hasPrivateMembers(source: string): boolean {
  if (!source.startsWith("class") || !source.includes("#")) return false;
  const code = source.replace(NOT_CODE, " ");
  const names = (pattern: RegExp): string[] => Array.from(code.matchAll(pattern), (all) => all[1]);
  const statics = new Set(names(/\bstatic\s*(?:async|get|set)?\s*\*?\s*#([\p{IDC}$]+)/gu));
  return names(/\.#([\p{IDC}$]+)/gu).some((name) => !statics.has(name));
}

const hiddenParts = new WeakMap<object, string | undefined>();
const TYPED_ARRAY = Reflect.getPrototypeOf(Uint8Array.prototype);

function ownHiddenPartOf(prototype: object): string | undefined {
  const type = ownValue(prototype, "constructor");
  const tag = ownValue(prototype, Symbol.toStringTag);
  if (typeof tag === "string" && /Generator$|Iterator/.test(tag)) return "a position";
  if (hasPrivateMembers(sourceOf(type))) return "#private members";
  const name = isNative(type) && className(prototype);
  return name ? `the inside of a ${name}` : undefined;
}

/** What the instances of a prototype hold outside their properties, if anything. */
export function hiddenPartOf(prototype: object | null): string | undefined {
  const chain: object[] = [];
  let link = prototype;
  for (; link && !hiddenParts.has(link); link = Reflect.getPrototypeOf(link)) {
    if (link === TYPED_ARRAY || builtInName(link)) break;
    chain.push(link);
  }
  let part = link ? hiddenParts.get(link) : undefined;
  for (const each of chain.reverse()) hiddenParts.set(each, (part = ownHiddenPartOf(each) ?? part));
  return part;
}

/** FNV-1a of the constructor's source and the names of the methods. */
function fingerprint(prototype: object): number {
  const keys = Object.getOwnPropertyNames(prototype).sort();
  const text =
    sourceOf(prototype) || [sourceOf(ownValue(prototype, "constructor")), ...keys].join("\n");
  return hashText(text);
}

/** 32-bit FNV-1a over the code units. */
export function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash >>> 0;
}

/** A class's name, its fingerprint, and whether it is the only known class of that name. */
export type ClassName = readonly [name: string, fingerprint: number, isOnly: boolean];

/** One item of the `classes` option. Only a sample in an array has no name. */
export interface ListedClass {
  /** A function that has no prototype stands for itself. */
  readonly prototype: object;
  readonly name: string | undefined;
  readonly sample: object | undefined;
}

export function checkClasses(path: string, option: unknown): ListedClass[] {
  if (!isObject(option) || kindOf(option) !== "plain") {
    const message = `${path}: classes is ${describeValue(option)}; it must be an array or a record`;
    throw new ConfigurationError("BAD_OPTION", message);
  }
  return Object.entries(option as Record<string, unknown>).map(([key, item]) => {
    const isType = typeof item === "function";
    const prototype = isType
      ? (ownValue(item, "prototype") ?? item)
      : isObject(item) && Reflect.getPrototypeOf(item);
    if (Object(prototype) !== prototype) {
      throw new ConfigurationError(
        "BAD_OPTION",
        `${path}: classes${keyStep(key)} is ${describeValue(item)}; it must be a class, a function or an instance`,
      );
    }
    const name = !Array.isArray(option) ? key : isType ? functionName(item) : undefined;
    return { prototype: prototype as object, name, sample: isType ? undefined : (item as object) };
  });
}

/** The prototypes that the `classes` option names. */
export class KnownClasses {
  readonly #names = new Map<object, string>();
  readonly #byName = new Map<unknown, object[]>();

  constructor(listed: readonly ListedClass[], isExcluded: (value: object) => boolean) {
    for (const { prototype, name } of listed) if (name !== undefined) this.#add(prototype, name);
    const samples = new Set(listed.flatMap(({ sample }) => (sample ? [sample] : [])));
    for (const sample of samples) this.#search(sample, samples, isExcluded);
  }

  get prototypes(): Iterable<object> {
    return this.#names.keys();
  }

  /** `"ambiguous"` if another known class has the same name and fingerprint. */
  nameOf(prototype: unknown): ClassName | "ambiguous" | undefined {
    const name = this.#names.get(prototype as object);
    if (name === undefined) return undefined;
    const stored = [
      name,
      fingerprint(prototype as object),
      this.#byName.get(name)!.length === 1,
    ] as const;
    return this.find(...stored) === prototype ? stored : "ambiguous";
  }

  /** The fingerprint counts only where a name has several classes, so that code can be edited. */
  find(name: unknown, print: unknown, isOnly: unknown): object | undefined {
    const named = this.#byName.get(name) ?? [];
    if (isOnly === true && named.length === 1) return named[0];
    const alike = named.filter((prototype) => fingerprint(prototype) === print);
    return alike.length === 1 ? alike[0] : undefined;
  }

  #add(prototype: object, name: string): void {
    if (this.#names.has(prototype) || builtInName(prototype)) return;
    this.#names.set(prototype, name);
    this.#byName.set(name, [...(this.#byName.get(name) ?? []), prototype]);
  }

  /** Notes the class of a sample, and adds the objects that it holds to `samples`. */
  #search(sample: object, samples: Set<object>, isExcluded: (value: object) => boolean): void {
    const kind = kindOf(sample);
    if (kind === "leaf") return;
    const prototype = Reflect.getPrototypeOf(sample);
    if (prototype) this.#add(prototype, className(prototype) ?? "");
    const visit = (value: unknown): void => {
      if (isObject(value) && !samples.has(value) && !isExcluded(value)) samples.add(value);
    };
    if (kind !== "view") for (const key of Reflect.ownKeys(sample)) visit(ownValue(sample, key));
    if (kind === "set") Set.prototype.forEach.call(sample, visit);
    if (kind === "map") Map.prototype.forEach.call(sample, (value, key) => [key, value].map(visit));
  }
}
