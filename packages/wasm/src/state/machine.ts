import { stackTrace } from "../host.js";
import type { Adoption } from "../loading/adoption.js";
import type { HostFunction, HostImport } from "../loading/host-calls.js";
import type { Linked } from "../loading/linking.js";
import type { GlobalPart, Part } from "../rewriting/rewritten-module.js";
import { findBindgenHeap } from "./bindgen-heap.js";
import type { GrowableMemory } from "./growable-memory.js";
import type { GrowableTable } from "./growable-table.js";
import { Growable } from "./growable.js";
import { type Cell, cellSlots, type Slots } from "./slots.js";

function globalCells({ exportName, lanes }: GlobalPart, label: string, linked: Linked): Cell[] {
  const { exports } = linked;
  const global = exports[exportName] as WebAssembly.Global;
  if (lanes.length === 0) {
    return [{ label, get: (): unknown => global.value, set: (value) => (global.value = value) }];
  }
  return lanes.map(({ get, set }) => ({
    label,
    get: exports[get] as HostFunction,
    set: exports[set] as HostFunction,
  }));
}

/** All that the instances of one adoption hold, with each shared part once. */
export class Machine {
  readonly instances: readonly Linked[];
  readonly memories: GrowableMemory[] = [];
  /** The globals and the memories' sizes, and then each table. */
  readonly rows: readonly Slots[];
  readonly hostImports: readonly HostImport[];
  readonly #tables: GrowableTable[] = [];
  readonly #calls: { readonly depth: number };

  constructor({ instances, calls }: Adoption, onGrowth: (() => void) | undefined) {
    this.instances = instances;
    this.hostImports = instances.flatMap(({ hostImports }) => hostImports);
    this.#calls = calls;
    const cells: Cell[] = [];
    const rows: Slots[] = [];
    const seen = new Set<unknown>();
    instances.forEach((linked, index) => {
      const { exports, rewriting, hostImports } = linked;
      const prefix = instances.length > 1 ? `module ${index}'s ` : "";
      const unseen = <P extends Part>(parts: readonly P[]): P[] =>
        parts.filter(({ exportName }) => seen.size < seen.add(exports[exportName]).size);
      for (const { exportName, label } of unseen(rewriting.parts.memories)) {
        const memory = Growable.of(exports[exportName]) as GrowableMemory;
        this.memories.push(memory);
        memory.endLoading();
        // A standalone build of Emscripten grows its own memory, and then tells the glue.
        const notice = hostImports.find(({ name }) => name.endsWith("_notify_memory_growth"));
        memory.onGrowth = onGrowth ?? (notice && (() => notice.wrapper(0)));
        cells.push({
          label: `the size of ${prefix}${label}`,
          get: () => memory.size,
          set(pages: number) {
            memory.reserve(pages);
            memory.size = pages;
          },
        });
      }
      for (const part of unseen(rewriting.parts.globals)) {
        cells.push(...globalCells(part, prefix + part.label, linked));
      }
      for (const { exportName, label, hidden, changes } of unseen(rewriting.parts.tables)) {
        if (hidden && !changes) continue;
        const table = Growable.of(exports[exportName]) as GrowableTable;
        this.#tables.push(table);
        rows.push({
          label: prefix + label,
          read: (recent) => table.read(recent),
          write: (values, present) => table.write(values, present),
        });
      }
      const drop = hostImports.find(({ name }) => name.includes("wbindgen_object_drop_ref"));
      const heap = drop && findBindgenHeap(drop.original, `${prefix}wasm-bindgen heap`);
      if (heap) {
        rows.push(heap[0]);
        cells.push(heap[1]);
      }
    });
    this.rows = [cellSlots("globals", cells), ...rows];
  }

  /** Whether a call into its code is in progress, as far as that can be known. */
  get isOnStack(): boolean {
    if (this.#calls.depth > 0) return true;
    // A host function in a table is no import, so only the engine's own record shows its calls.
    const hasAdded = this.#tables.some((table) => table.hasAddedFunctions);
    return hasAdded && stackTrace(Infinity).includes("wasm-function[");
  }
}
