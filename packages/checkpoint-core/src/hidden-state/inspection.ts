import { TickbackError } from "@tickback/archdata";

/** The inspector's stand-in for a value. An object has an id, and a primitive is spelt out. */
interface Remote {
  readonly objectId?: string;
  readonly value?: unknown;
  readonly unserializableValue?: string;
}

interface RemoteProperty {
  readonly name: string;
  readonly value?: Remote;
}

interface Reply {
  readonly result: Remote;
  readonly internalProperties?: readonly RemoteProperty[];
  readonly privateProperties?: readonly RemoteProperty[];
}

interface Session {
  connect(): void;
  disconnect(): void;
  post(method: string, params: object, done: (error: Error | null, reply: Reply) => void): void;
  on(event: string, listener: (event: { params: { scriptId: string; url: string } }) => void): void;
}

interface Host {
  readonly process?: {
    getBuiltinModule?(id: "node:inspector"): { Session: new () => Session } | undefined;
  };
}

/** A copy of the variables of one block, function call or module. */
export interface Scope {
  /** Such as "Closure (makeTimer)", "Module" or "Global". */
  readonly description: string;
  readonly object: object;
}

/** What the language hides of an object, at one moment. */
export interface Internals {
  /** The URL of a function's source, which is empty for evaluated code. */
  readonly script?: string;
  /** What a function closes over, innermost first. */
  readonly scopes: readonly Scope[];
  /** A bound function's target, `this` and array of arguments. */
  readonly bound?: readonly [object, unknown, unknown[]];
  /** A base class and its subclass may each have a field of the same name. */
  readonly privateFields: readonly (readonly [string, unknown])[];
  /** What a WeakMap or WeakSet holds. A WeakSet's member is a `value` with no `key`. */
  readonly entries: readonly { readonly key?: unknown; readonly value: unknown }[];
}

const MAILBOX = "tickback.inspection";
const WANTED = [
  "[[Scopes]]",
  "[[TargetFunction]]",
  "[[BoundThis]]",
  "[[BoundArgs]]",
  "[[Entries]]",
];

function connect(caller: string): { module: object; session: Session } {
  let cause: unknown;
  try {
    const module = (globalThis as Host).process?.getBuiltinModule?.("node:inspector");
    if (module) {
      const session = new module.Session();
      session.connect();
      return { module, session };
    }
  } catch (error) {
    cause = error;
  }
  const message = `${caller} needs node:inspector, which is not available here; run it under Node`;
  throw new TickbackError("NO_INSPECTOR", message, { cause });
}

/**
 * Looks inside objects through an inspector session in this thread. Such a session opens no port
 * and answers each request before `post` returns. Values cross to and from it through a mailbox.
 */
export class Inspection {
  readonly #session: Session;
  readonly #mailbox: { values: unknown[] } = { values: [] };
  readonly #scripts = new Map<string, string>();
  #mailboxId: string | undefined;

  private constructor(session: Session) {
    this.#session = session;
    session.on("Debugger.scriptParsed", ({ params }) => {
      this.#scripts.set(params.scriptId, params.url);
    });
  }

  /** Calls `use`, and then ends the session, which frees every handle. Errors name `caller`. */
  static during<T>(caller: string, use: (inspection: Inspection) => T): T {
    const { module, session } = connect(caller);
    try {
      const inspection = new Inspection(session);
      inspection.#findMailbox(module);
      return use(inspection);
    } finally {
      session.disconnect();
    }
  }

  /** Runs none of the accessors of `target`. */
  read(target: object): Internals {
    const objectGroup = "read";
    this.#mailbox.values = [target];
    const { objectId } = this.#call("function () { return this.values[0]; }", { objectGroup });
    const { internalProperties = [], privateProperties = [] } = this.#post(
      "Runtime.getProperties",
      { objectId, ownProperties: true, nonIndexedPropertiesOnly: true },
    );
    const slots = internalProperties.filter(({ name }) => WANTED.includes(name));
    const fields = privateProperties.filter(({ value }) => value !== undefined);
    const values = this.#fetch([...slots, ...fields]);
    this.#post("Runtime.releaseObjectGroup", { objectGroup });

    const slot = new Map(slots.map(({ name }, index) => [name, values[index]]));
    const listIn = <T>(name: string): T[] => Array.from((slot.get(name) ?? []) as ArrayLike<T>);
    const boundTarget = slot.get("[[TargetFunction]]") as object | undefined;
    const location = internalProperties.find(({ name }) => name === "[[FunctionLocation]]")?.value
      ?.value as { scriptId: string } | undefined;
    return {
      script: location && this.#urlOf(location.scriptId),
      scopes: listIn("[[Scopes]]"),
      bound: boundTarget && [boundTarget, slot.get("[[BoundThis]]"), listIn("[[BoundArgs]]")],
      privateFields: fields.map(({ name }, index) => [name, values[slots.length + index]]),
      entries: listIn("[[Entries]]"),
    };
  }

  /** The module, unlike `globalThis`, is the same in a test runner's sandbox and outside it. */
  #findMailbox(module: object): void {
    const key = Symbol.for(MAILBOX);
    Reflect.set(module, key, this.#mailbox);
    try {
      const expression = `process.getBuiltinModule("node:inspector")[Symbol.for("${MAILBOX}")]`;
      this.#mailboxId = this.#post("Runtime.evaluate", { expression }).result.objectId;
    } finally {
      Reflect.deleteProperty(module, key);
    }
  }

  #fetch(properties: readonly RemoteProperty[]): unknown[] {
    if (properties.length === 0) return [];
    this.#call("function (...values) { this.values = values; }", {
      arguments: properties.map(({ value: remote }) => {
        const { objectId, value, unserializableValue } = remote!;
        return { objectId, value, unserializableValue };
      }),
    });
    return this.#mailbox.values;
  }

  #urlOf(scriptId: string): string {
    if (!this.#scripts.has(scriptId)) {
      this.#scripts.set(scriptId, "");
      // Enabling lists every script. Left on, it would stop at the program's `debugger` statements.
      this.#post("Debugger.enable", {});
      this.#post("Debugger.disable", {});
    }
    return this.#scripts.get(scriptId)!;
  }

  #call(functionDeclaration: string, params: object): Remote {
    const request = { objectId: this.#mailboxId, functionDeclaration, ...params };
    return this.#post("Runtime.callFunctionOn", request).result;
  }

  #post(method: string, params: object): Reply {
    let outcome: { error: Error | null; reply: Reply } | undefined;
    this.#session.post(method, params, (error, reply) => (outcome = { error, reply }));
    if (outcome && !outcome.error) return outcome.reply;
    const reason = outcome?.error?.message ?? "no answer came at once";
    const message = `node:inspector refused ${method} (${reason})`;
    throw new TickbackError("NO_INSPECTOR", message, { cause: outcome?.error });
  }
}

/** The value of a variable, or `undefined` if its declaration has not run yet. */
export function variableIn({ object }: Scope, name: string): unknown {
  try {
    return Object.getOwnPropertyDescriptor(object, name)?.value;
  } catch {
    return undefined;
  }
}
