import { type AddedFunction, I32 } from "./added-code.js";
import { External, type ParsedModule, SectionId } from "./parsed-module.js";
import { ADDED_IMPORTS, ADDED_PREFIX } from "./rewritten-module.js";
import { name, sized, u32 } from "./writer.js";

const MUTABLE_I32 = [I32, 1];

/**
 * The items to append to each section of a module. Only an imported global moves an index, since
 * imports come before definitions. So all imports must be added before any other global.
 */
export class Additions {
  readonly #module: ParsedModule;
  readonly #items = new Map<SectionId, number[][]>();
  readonly #importedGlobals: number;

  constructor(module: ParsedModule) {
    this.#module = module;
    this.#importedGlobals = module.globals.filter((global) => global.imported).length;
  }

  of(section: SectionId): readonly number[][] {
    return this.#items.get(section) ?? [];
  }

  /** The new index of one of the module's own globals. */
  globalIndex(old: number): number {
    return old < this.#importedGlobals ? old : old + this.of(SectionId.Import).length;
  }

  /** Imports a mutable i32, and gives its index. */
  importGlobal(suffix: string): number {
    const from = [...name(ADDED_IMPORTS), ...name(ADDED_PREFIX + suffix)];
    const item = [...from, External.Global, ...MUTABLE_I32];
    return this.#importedGlobals + this.#add(SectionId.Import, item);
  }

  /** Defines a mutable i32 that starts at 0, and gives its index. */
  defineGlobal(): number {
    const first = this.globalIndex(this.#module.globals.length);
    return first + this.#add(SectionId.Global, [...MUTABLE_I32, 0x41, 0, 0x0b]);
  }

  /** Gives the function's index. */
  defineFunction({ parameters, results, locals = [], code }: AddedFunction): number {
    const signature = [0x60, parameters.length, ...parameters.flat(), ...sized(results)];
    const type = this.#module.types.length + this.#add(SectionId.Type, signature);
    const declarations = [locals.length, ...locals.flatMap((local) => [1, local])];
    this.#add(SectionId.Code, sized([...declarations, ...code, 0x0b]));
    return this.#module.functionCount + this.#add(SectionId.Function, u32(type));
  }

  /** Gives the export's whole name. */
  export(suffix: string, kind: External, index: number): string {
    this.#add(SectionId.Export, [...name(ADDED_PREFIX + suffix), kind, ...u32(index)]);
    return ADDED_PREFIX + suffix;
  }

  #add(section: SectionId, item: number[]): number {
    const items = this.#items.get(section) ?? [];
    this.#items.set(section, items);
    return items.push(item) - 1;
  }
}
