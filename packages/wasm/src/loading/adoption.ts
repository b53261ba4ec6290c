import { Link, type Linked, type Rewriting, rewritingOf } from "./linking.js";

/** The members of `WebAssembly` that make modules and instances, as they were before any hook. */
export interface Engine {
  readonly Module: new (...args: unknown[]) => WebAssembly.Module;
  readonly Instance: new (...args: unknown[]) => WebAssembly.Instance;
  readonly compile: (...args: unknown[]) => Promise<WebAssembly.Module>;
  readonly compileStreaming: (...args: unknown[]) => Promise<WebAssembly.Module>;
  readonly instantiate: (...args: unknown[]) => Promise<WebAssembly.Instance>;
}

/** The instances that one call of `adoptWasm` has seen. */
export class Adoption {
  /** Counts the calls from its modules to JavaScript that are in progress. */
  readonly calls = { depth: 0 };
  /** Rejects at the first refusal, which a loader may catch or never report. */
  readonly refused: Promise<never>;
  /** Whether the code that is running is known to be its loader's. */
  isOwnCall = (): boolean => false;
  /** In the order in which they were asked for, with a hole for each that failed. */
  readonly #linked: Linked[] = [];
  #refuse!: (error: unknown) => void;

  constructor() {
    this.refused = new Promise((_, reject) => (this.#refuse = reject));
    this.refused.catch(() => {});
  }

  /** By hash, because the order of concurrent loads differs from run to run. */
  get instances(): Linked[] {
    const hashOf = ({ rewriting }: Linked): string => rewriting.hash;
    return this.#linked
      .filter(Boolean)
      .sort((a, b) => Number(hashOf(a) > hashOf(b)) - Number(hashOf(a) < hashOf(b)));
  }

  refuse(error: unknown): void {
    this.#refuse(error);
  }

  async instantiate(
    engine: Engine,
    source: WebAssembly.Module | Promise<WebAssembly.Module>,
    imports: unknown,
  ): Promise<WebAssembly.WebAssemblyInstantiatedSource> {
    const place = this.#linked.length++;
    const module = source instanceof Promise ? await source : source;
    const rewriting = this.#rewritingOf(module);
    if (!rewriting) return { module, instance: await engine.instantiate(module, imports) };
    const link = new Link(module, rewriting, imports, this.calls);
    if (rewriting.code instanceof Uint8Array) {
      rewriting.code = await engine.compile(rewriting.code, ...rewriting.compileOptions);
    }
    const instance = await engine.instantiate(rewriting.code, link.imports);
    this.#linked[place] = link.finish(instance);
    return { module, instance };
  }

  instantiateNow(
    engine: Engine,
    module: WebAssembly.Module,
    imports: unknown,
    construct: (args: unknown[]) => WebAssembly.Instance,
  ): WebAssembly.Instance {
    const rewriting = this.#rewritingOf(module);
    if (!rewriting) return construct([module, imports]);
    const link = new Link(module, rewriting, imports, this.calls);
    if (rewriting.code instanceof Uint8Array) {
      rewriting.code = new engine.Module(rewriting.code, ...rewriting.compileOptions);
    }
    const instance = construct([rewriting.code, link.imports]);
    this.#linked.push(link.finish(instance));
    return instance;
  }

  #rewritingOf(module: WebAssembly.Module): Rewriting | undefined {
    try {
      return rewritingOf(module, this.isOwnCall());
    } catch (error) {
      this.refuse(error);
      throw error;
    }
  }
}
