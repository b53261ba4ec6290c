/** Node's `AsyncLocalStorage`. */
export interface AsyncContext<T> {
  run<Result>(store: T, callback: () => Result): Result;
  getStore(): T | undefined;
  disable(): void;
}

interface NodeProcess {
  readonly argv?: string[];
  getBuiltinModule?(id: "node:async_hooks"): { AsyncLocalStorage: new <T>() => AsyncContext<T> };
}

/** A browser has none. */
export const nodeProcess = (globalThis as { process?: NodeProcess }).process;

/** The calls in progress, innermost first, as the engine prints them. */
export function stackTrace(maxFrames: number): string {
  const limit: unknown = Reflect.get(Error, "stackTraceLimit");
  if (limit !== undefined) Reflect.set(Error, "stackTraceLimit", maxFrames);
  const { stack } = new Error();
  if (limit !== undefined) Reflect.set(Error, "stackTraceLimit", limit);
  return String(stack);
}

let probe: WebAssembly.Table | undefined;

/** Whether `value` is a function that a module exports or that a table gave. */
export function isWasmFunction(value: unknown): boolean {
  if (typeof value !== "function") return false;
  probe ??= new WebAssembly.Table({ element: "anyfunc", initial: 1 });
  try {
    probe.set(0, value);
    probe.set(0, null);
    return true;
  } catch {
    return false;
  }
}
