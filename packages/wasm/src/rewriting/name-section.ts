import { WasmError } from "../wasm-error.js";
import { readGlobalSite, type Site } from "./instructions.js";
import { type ParsedModule, SectionId } from "./parsed-module.js";

const GLOBAL_NAMES = 7;

/** The part of the name section that names globals. */
export interface GlobalNames {
  /** Where its size is. */
  readonly start: number;
  readonly names: ReadonlyMap<number, string>;
  readonly sites: readonly Site[];
}

/** Finds the names of globals. An engine ignores a damaged name section, and so does this. */
export function readGlobalNames(module: ParsedModule): GlobalNames | undefined {
  try {
    for (const section of module.sections) {
      const reader = module.open(section);
      if (section.id !== SectionId.Custom || reader.name() !== "name") continue;
      while (!reader.done) {
        const id = reader.byte();
        const start = reader.at;
        const content = reader.sized();
        if (id !== GLOBAL_NAMES) continue;
        const names = new Map<number, string>();
        const sites: Site[] = [];
        content.each(() => {
          const site = readGlobalSite(content);
          sites.push(site);
          names.set(site.index, content.name());
        });
        return { start, names, sites };
      }
    }
  } catch (error) {
    if (!(error instanceof WasmError)) throw error;
  }
  return undefined;
}
