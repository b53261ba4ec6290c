import { WasmError } from "../wasm-error.js";
import { dropCode, growFunction, initFunction, laneFunctions, sizeCode } from "./added-code.js";
import { Additions } from "./additions.js";
import { assemble, type Edit } from "./assemble.js";
import type { Site } from "./instructions.js";
import { readGlobalNames } from "./name-section.js";
import { type Entity, External, type Growable, ParsedModule } from "./parsed-module.js";
import { unsupported } from "./reader.js";
import type { GlobalPart, GrowablePart, Part, RewrittenModule } from "./rewritten-module.js";
import { u32 } from "./writer.js";

const CALL = 0x10;

/** What memories and tables each call their parts. */
const SPACES = {
  memory: { external: External.Memory, list: "memories", segment: "data" },
  table: { external: External.Table, list: "tables", segment: "elem" },
} as const;
type Space = keyof typeof SPACES;

/**
 * Gives a module that computes the same as `bytes`, and whose state JavaScript can read and put
 * back. Functions keep their indices. Throws a `WasmError` for a module that this engine rejects,
 * or that has a feature which is unknown or cannot be tracked.
 */
export function rewriteModule(bytes: Uint8Array): RewrittenModule {
  // An index that is out of range could come to mean something that was added.
  if (!WebAssembly.validate(bytes as Uint8Array<ArrayBuffer>)) {
    throw new WasmError("INVALID_MODULE", "the WebAssembly module is not valid in this engine");
  }
  return new Rewrite(new ParsedModule(bytes)).run();
}

class Rewrite {
  readonly #module: ParsedModule;
  readonly #additions: Additions;
  /** What the code does, as in "table.grow 1". */
  readonly #uses = new Set<string>();
  /** The index of each added global, by its name. */
  readonly #globals = new Map<string, number>();
  /** The call that replaces each instruction, so that equal ones share a function. */
  readonly #calls = new Map<string, number[]>();

  constructor(module: ParsedModule) {
    this.#module = module;
    this.#additions = new Additions(module);
    for (const { kind, index } of module.sites) {
      if (kind !== "global") this.#uses.add(`${kind} ${index}`);
    }
  }

  run(): RewrittenModule {
    const module = this.#module;
    this.#addSpareCounts(true);
    this.#addSpareCounts(false);
    const globalNames = readGlobalNames(module);
    const globals = [...this.#exportGlobals(globalNames?.names), ...this.#addDroppedFlags()];
    const memories = module.memories.map((memory, index) => this.#export("memory", memory, index));
    const tables = module.tables.map((table, index) => ({
      ...this.#export("table", table, index),
      type: table.type,
      changes: ["write", "init", "grow"].some((verb) => this.#uses.has(`table.${verb} ${index}`)),
    }));
    const edits: Edit[] = [];
    for (const site of module.sites.concat(globalNames?.sites ?? [])) {
      const bytes = this.#replacement(site);
      if (bytes) edits.push({ start: site.start, end: site.end, bytes });
    }
    edits.sort((a, b) => a.start - b.start);
    const bytes = assemble(module, this.#additions, edits, globalNames?.start);
    return { bytes, globals, memories, tables };
  }

  #addSpareCounts(imported: boolean): void {
    for (const space of ["memory", "table"] as const) {
      for (const [index, target] of this.#module[SPACES[space].list].entries()) {
        const measured = ["size", "grow"].some((verb) =>
          this.#uses.has(`${space}.${verb} ${index}`),
        );
        if (!measured || imported !== (target.imported !== undefined)) continue;
        const name = `${space} ${index} spare`;
        const global = imported
          ? this.#additions.importGlobal(name)
          : this.#additions.defineGlobal();
        this.#globals.set(name, global);
      }
    }
  }

  #exportGlobals(names?: ReadonlyMap<number, string>): GlobalPart[] {
    const additions = this.#additions;
    return this.#module.globals.flatMap((global, old) => {
      if (!global.mutable) return [];
      const name = `global ${old}`;
      // JavaScript can neither read nor write an exnref.
      if (global.type === "exnref") throw unsupported(`a mutable global of exceptions (${name})`);
      const index = additions.globalIndex(old);
      const lanes = laneFunctions(global.type, index).map((pair, lane) => {
        const [get, set] = pair.map((added, isSetter) => {
          const suffix = `${name} ${isSetter ? "set" : "get"} ${lane}`;
          return additions.export(suffix, External.Function, additions.defineFunction(added));
        });
        return { get, set };
      });
      const exportName = additions.export(name, External.Global, index);
      return { ...describe(name, global, names?.get(old)), exportName, type: global.type, lanes };
    });
  }

  /** Whether a segment was dropped matters only if the code can also read it. */
  #addDroppedFlags(): GlobalPart[] {
    const flags: GlobalPart[] = [];
    for (const { kind, index, segment } of this.#module.sites) {
      if (kind.startsWith("array.new_") && this.#uses.has(`${kind.slice(-4)}.drop ${index}`)) {
        throw unsupported(`${kind} from segment ${index}, which it also drops`);
      }
      if (kind !== "memory.init" && kind !== "table.init") continue;
      const sort = SPACES[kind === "memory.init" ? "memory" : "table"].segment;
      const label = `${sort} ${segment} dropped`;
      if (!this.#uses.has(`${sort}.drop ${segment}`) || this.#globals.has(label)) continue;
      const global = this.#additions.defineGlobal();
      this.#globals.set(label, global);
      const exportName = this.#additions.export(label, External.Global, global);
      flags.push({ label, exportName, imported: undefined, hidden: true, type: "i32", lanes: [] });
    }
    return flags;
  }

  #export(space: Space, target: Growable, index: number): GrowablePart {
    const name = `${space} ${index}`;
    const spare = this.#globals.get(`${name} spare`);
    return {
      ...describe(name, target),
      exportName: this.#additions.export(name, SPACES[space].external, index),
      spare:
        spare === undefined
          ? undefined
          : this.#additions.export(`${name} spare`, External.Global, spare),
      grows: this.#uses.has(`${space}.grow ${index}`),
      is64: target.is64,
    };
  }

  /** What takes the place of `site`, if anything does. */
  #replacement({ kind, index, segment }: Site): number[] | undefined {
    if (kind === "global") {
      const moved = this.#additions.globalIndex(index);
      return moved === index ? undefined : u32(moved);
    }
    const [subject, verb] = kind.split(".");
    if (verb === "drop") {
      const dropped = this.#globals.get(`${subject} ${index} dropped`);
      return dropped === undefined ? undefined : dropCode(dropped);
    }
    if (verb === "write" || subject === "array") return undefined;
    const space = SPACES[subject as Space];
    const target = this.#module[space.list][index];
    const global = this.#globals.get(
      verb === "init" ? `${space.segment} ${segment} dropped` : `${subject} ${index} spare`,
    );
    if (global === undefined) return undefined;
    if (verb === "size") return sizeCode(target, index, global);
    const key = `${kind} ${index} ${segment}`;
    let call = this.#calls.get(key);
    if (!call) {
      const added =
        verb === "grow"
          ? growFunction(target, index, global)
          : initFunction(target, index, segment, global);
      this.#calls.set(key, (call = [CALL, ...u32(this.#additions.defineFunction(added))]));
    }
    return call;
  }
}

function describe(name: string, entity: Entity, debugName?: string): Omit<Part, "exportName"> {
  const { imported, exportedAs } = entity;
  const known = exportedAs ?? imported?.name ?? debugName;
  return {
    label: known === undefined ? name : `${name} (${known})`,
    imported,
    hidden: !imported && exportedAs === undefined,
  };
}
