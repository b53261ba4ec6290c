import { digest } from "../digest.js";
import { rewriteModule } from "../rewriting/rewrite-module.js";
import { ADDED_IMPORTS, ADDED_PREFIX } from "../rewriting/rewritten-module.js";
import type { GrowablePart, RewrittenModule } from "../rewriting/rewritten-module.js";
import { GrowableMemory } from "../state/growable-memory.js";
import { GrowableTable } from "../state/growable-table.js";
import { Growable, shadow } from "../state/growable.js";
import { WasmError } from "../wasm-error.js";
import { type HostFunction, HostImport, isHostFunction } from "./host-calls.js";

type Imports = Record<string, Record<string, unknown>>;

/** How a module that has state is instantiated. */
export interface Rewriting {
  readonly hash: string;
  readonly parts: Omit<RewrittenModule, "bytes">;
  /** The rewritten module: its bytes, until it is compiled. */
  code: Uint8Array<ArrayBuffer> | WebAssembly.Module;
  /** What the library gave the compiler after the bytes. */
  readonly compileOptions: readonly unknown[];
}

/** An instance of a rewritten module. */
export interface Linked {
  readonly rewriting: Rewriting;
  readonly instance: WebAssembly.Instance;
  /** With those that the rewriter added. */
  readonly exports: WebAssembly.Exports;
  readonly hostImports: readonly HostImport[];
}

/** The library holds its own modules, unchanged, so that it can list, post and reuse them. */
const plans = new WeakMap<WebAssembly.Module, () => Rewriting | undefined>();

export function noteCompiled(
  module: WebAssembly.Module,
  bytes: Uint8Array,
  compileOptions: readonly unknown[],
): void {
  plans.set(module, () => {
    const { bytes: code, ...parts } = rewriteModule(bytes);
    const hasState = parts.globals.length + parts.memories.length + parts.tables.length > 0;
    const rewriting = hasState ? { hash: digest(bytes), parts, code, compileOptions } : undefined;
    remember(module, rewriting);
    return rewriting;
  });
}

/** A function of its own, so that the closure does not keep the module's bytes alive. */
function remember(module: WebAssembly.Module, rewriting: Rewriting | undefined): void {
  plans.set(module, () => rewriting);
}

/**
 * Gives nothing for a module that has no state to track, such as a test of the engine's features.
 * `isOwnCall` says that the loader itself is known to be instantiating it.
 */
export function rewritingOf(module: WebAssembly.Module, isOwnCall: boolean): Rewriting | undefined {
  const { Module } = WebAssembly;
  const exported = Module.exports(module);
  const isAlone = Module.imports(module).length === 0;
  if (isAlone && exported.length === 0) return undefined;
  const plan = plans.get(module);
  if (plan) return plan();
  // Pyodide compiles such a helper on import, and instantiates it whenever that is done.
  if (!isOwnCall && isAlone && exported.every(({ kind }) => kind === "function")) return undefined;
  const names = exported.slice(0, 3).map(({ name }) => name);
  throw new WasmError(
    "PRECOMPILED",
    `adoptWasm: the module that exports ${JSON.stringify(names)} was compiled before the call, so ` +
      "its bytes cannot be rewritten; compile it inside the function, or give the loader the bytes",
  );
}

type GrowableKind = readonly [
  GrowablePart,
  typeof GrowableMemory | typeof GrowableTable,
  typeof WebAssembly.Memory | typeof WebAssembly.Table,
];

/** Each memory and table of a module, with the class that rewinds its size. */
function growablesOf({ parts }: Rewriting): GrowableKind[] {
  return [
    ...parts.memories.map((part) => [part, GrowableMemory, WebAssembly.Memory] as const),
    ...parts.tables.map((part) => [part, GrowableTable, WebAssembly.Table] as const),
  ];
}

/** wasm-bindgen frees an object with `free(pointer, 0)`, and its finalizer with `free(pointer, 1)`. */
function withoutFinalizer(name: string, value: unknown): unknown {
  if (!/^__wbg_\w+_free$/.test(name) || typeof value !== "function") return value;
  return (pointer: unknown, isFinalizer: unknown) =>
    isFinalizer === 1 ? undefined : (value as HostFunction)(pointer, isFinalizer);
}

/** One instantiation of a rewritten module. */
export class Link {
  /** For the rewritten module. What is missing or of the wrong type is left for the engine to refuse. */
  readonly imports = Object.create(null) as Imports;
  readonly #rewriting: Rewriting;
  readonly #hostImports: HostImport[] = [];

  constructor(
    module: WebAssembly.Module,
    rewriting: Rewriting,
    given: unknown,
    calls: { depth: number },
  ) {
    this.#rewriting = rewriting;
    // The imports may be proxies that make values on demand, so each is read once and in order.
    for (const { module: from, name, kind } of WebAssembly.Module.imports(module)) {
      const namespace = (given as Imports | undefined)?.[from];
      if (Object(namespace) !== namespace) continue;
      let value = namespace![name];
      if (kind === "function" && isHostFunction(value)) {
        const hostImport = new HostImport(`${from}.${name}`, value, calls);
        this.#hostImports.push(hostImport);
        value = hostImport.wrapper;
      }
      this.#provide(from, name, value);
    }
    for (const [{ imported, spare, is64 }, Class, Target] of growablesOf(rewriting)) {
      const target = imported && this.imports[imported.module]?.[imported.name];
      if (!(target instanceof Target)) continue;
      const growable = Growable.of(target) ?? new Class(target as never, is64, undefined);
      if (growable instanceof GrowableMemory) growable.mayHaveViews = true;
      if (spare) this.#provide(ADDED_IMPORTS, spare, growable.spare);
    }
  }

  /** Hides what the rewriter added from the library. */
  finish(instance: WebAssembly.Instance): Linked {
    const { exports } = instance;
    const spareOf = ({ spare }: GrowablePart): WebAssembly.Global | undefined =>
      spare === undefined ? undefined : (exports[spare] as WebAssembly.Global);
    for (const [part, Class] of growablesOf(this.#rewriting)) {
      const target = exports[part.exportName];
      if (!Growable.of(target)) new Class(target as never, part.is64, spareOf(part));
    }
    const visible = Object.create(null) as Record<string, unknown>;
    for (const [name, value] of Object.entries(exports)) {
      if (!name.startsWith(ADDED_PREFIX)) visible[name] = withoutFinalizer(name, value);
    }
    Object.freeze(visible);
    shadow(instance, "exports", { get: () => visible });
    return { rewriting: this.#rewriting, instance, exports, hostImports: this.#hostImports };
  }

  #provide(from: string, name: string, value: unknown): void {
    (this.imports[from] ??= Object.create(null) as Imports[string])[name] = value;
  }
}
