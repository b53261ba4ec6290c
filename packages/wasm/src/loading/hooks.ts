import { stackTrace } from "../host.js";
import { watchBuffer } from "../state/growable-memory.js";
import type { Adoption, Engine } from "./adoption.js";
import { noteCompiled } from "./linking.js";

type Callable = (...args: unknown[]) => unknown;
type Constructor = new (...args: unknown[]) => object;

/** Node's own `fetch` and module loader use Wasm, and their state is no part of a program. */
function isCalledByNode(): boolean {
  // The frames are those of `stackTrace`, this function, the hook, and then the hook's caller.
  return stackTrace(4).includes("node:internal/deps/");
}

/** A copy, since the caller may reuse its buffer. The engine refuses anything that is not bytes. */
function copyBytes(source: unknown): Uint8Array {
  if (!ArrayBuffer.isView(source)) return new Uint8Array(source as ArrayBuffer).slice();
  return new Uint8Array(source.buffer, source.byteOffset, source.byteLength).slice();
}

async function compile(
  engine: Engine,
  source: unknown,
  options: unknown[],
): Promise<WebAssembly.Module> {
  const compiling = engine.compile(source, ...options);
  let bytes: Uint8Array | undefined;
  try {
    bytes = copyBytes(source);
  } catch {
    // The engine's own error follows.
  }
  const module = await compiling;
  noteCompiled(module, bytes!, options);
  return module;
}

async function compileStreaming(
  engine: Engine,
  source: unknown,
  options: unknown[],
): Promise<WebAssembly.Module> {
  const response: unknown = await source;
  const copy = response instanceof Response ? response.clone() : undefined;
  const module = await engine.compileStreaming(response, ...options);
  noteCompiled(module, new Uint8Array(await copy!.arrayBuffer()), options);
  return module;
}

/**
 * Replaces each global way to compile or instantiate, and gives the function that puts them back.
 * `current` says whose a call is. A call that is nobody's goes straight to the engine, as does one
 * through a hook that a library has kept.
 */
export function installHooks(current: () => Adoption | undefined): () => void {
  const { Module, Instance, compile: plain, instantiate } = WebAssembly;
  const engine = {
    Module,
    Instance,
    instantiate,
    compile: plain,
    compileStreaming: WebAssembly.compileStreaming,
  } as unknown as Engine;
  const undo: (() => void)[] = [];

  function replace(
    owner: object,
    key: string,
    handler: ProxyHandler<Callable & Constructor>,
  ): void {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key);
    if (typeof descriptor?.value !== "function") return;
    const value = new Proxy(descriptor.value as Callable & Constructor, handler);
    if (Reflect.defineProperty(owner, key, { ...descriptor, value }))
      undo.push(() => Reflect.defineProperty(owner, key, descriptor));
  }

  function hookCall(key: string, hook: (adoption: Adoption, args: unknown[]) => unknown): void {
    replace(WebAssembly, key, {
      apply(original, self, args: unknown[]) {
        const adoption = isCalledByNode() ? undefined : current();
        return adoption ? hook(adoption, args) : Reflect.apply(original, self, args);
      },
    });
  }

  function hookNew<T extends object>(
    owner: object,
    key: string,
    hook: (adoption: Adoption, args: unknown[], construct: (args: unknown[]) => T) => T,
  ): void {
    replace(owner, key, {
      construct(original, args: unknown[], newTarget) {
        const construct = (given: unknown[]): T =>
          Reflect.construct(original, given, newTarget) as T;
        const adoption = isCalledByNode() ? undefined : current();
        return adoption ? hook(adoption, args, construct) : construct(args);
      },
    });
  }

  hookCall("compile", (_, [source, ...options]) => compile(engine, source, options));
  hookCall("compileStreaming", (_, [source, ...options]) =>
    compileStreaming(engine, source, options),
  );
  hookCall("instantiate", (adoption, [source, imports, ...options]) =>
    source instanceof Module
      ? adoption.instantiate(engine, source, imports).then(({ instance }) => instance)
      : adoption.instantiate(engine, compile(engine, source, options), imports),
  );
  hookCall("instantiateStreaming", (adoption, [source, imports, ...options]) =>
    adoption.instantiate(engine, compileStreaming(engine, source, options), imports),
  );
  hookNew<WebAssembly.Module>(WebAssembly, "Module", (_, args, construct) => {
    const module = construct(args);
    noteCompiled(module, copyBytes(args[0]), args.slice(1));
    return module;
  });
  hookNew<WebAssembly.Instance>(WebAssembly, "Instance", (adoption, args, construct) =>
    args[0] instanceof Module
      ? adoption.instantiateNow(engine, args[0], args[1], construct)
      : construct(args),
  );
  // Glue may make its views before any module imports the memory.
  hookNew<WebAssembly.Memory>(WebAssembly, "Memory", (_, args, construct) =>
    watchBuffer(construct(args)),
  );
  // A finalizer would free an address that a rewind has given to another object.
  hookNew(globalThis, "FinalizationRegistry", (_, args, construct) =>
    construct(typeof args[0] === "function" ? [() => {}] : args),
  );
  return () => undo.forEach((step) => step());
}
