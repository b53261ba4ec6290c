import { type AsyncContext, nodeProcess } from "../host.js";
import { WasmError } from "../wasm-error.js";
import type { Adoption } from "./adoption.js";
import { installHooks } from "./hooks.js";

/** The loaders that are running, in order, each with the script name that it asked for. */
const running = new Map<Adoption, string | undefined>();
let context: AsyncContext<Adoption> | undefined;
let removeHooks: (() => void) | undefined;
let realArgv: string[] | undefined;
let queue: Promise<unknown> = Promise.resolve();

function current(): Adoption | undefined {
  const own = context?.getStore();
  if (own && running.has(own)) return own;
  if (running.size <= 1) return running.keys().next().value;
  const error = new WasmError(
    "AMBIGUOUS_CALL",
    "adoptWasm: WebAssembly was used from a callback that belongs to none of the " +
      `${running.size} calls in progress; await each call before making the next`,
  );
  for (const adoption of running.keys()) adoption.refuse(error);
  return undefined;
}

/** Shows the newest script name that a running loader asked for, or else the real one. */
function showScriptName(): void {
  const argv = nodeProcess?.argv;
  const name = [...running.values()].findLast((asked) => asked !== undefined);
  if (!argv || (name === undefined && !realArgv)) return;
  realArgv ??= [...argv];
  if (name !== undefined) return void (argv[1] = name);
  argv.splice(1, 1, ...realArgv.slice(1, 2));
  realArgv = undefined;
}

async function run<T>(adoption: Adoption, load: () => T, scriptName?: string): Promise<Awaited<T>> {
  removeHooks ??= installHooks(current);
  running.set(adoption, scriptName);
  adoption.isOwnCall = () => context?.getStore() === adoption;
  showScriptName();
  try {
    const start = async (): Promise<Awaited<T>> => await load();
    return await Promise.race([adoption.refused, context ? context.run(adoption, start) : start()]);
  } finally {
    running.delete(adoption);
    showScriptName();
    if (running.size === 0) {
      removeHooks?.();
      removeHooks = undefined;
      // While it is on, every promise of the process is slower.
      context?.disable();
    }
  }
}

/**
 * Runs `load`, and gives `adoption` what that instantiates. Under Node, an async context tells
 * overlapping loaders apart. A browser has none, so there they take turns.
 */
export function watch<T>(
  adoption: Adoption,
  load: () => T,
  scriptName?: string,
): Promise<Awaited<T>> {
  const hooks = nodeProcess?.getBuiltinModule?.("node:async_hooks");
  context ??= hooks && new hooks.AsyncLocalStorage<Adoption>();
  if (context) return run(adoption, load, scriptName);
  const turn = queue.then(() => run(adoption, load, scriptName));
  queue = turn.then(
    () => {},
    () => {},
  );
  return turn;
}
