import { type ChangeSource, checkChangeSource, checkOptions, TreeNode } from "@tickback/archdata";
import { MachineState } from "./state/machine-state.js";
import type { Machine } from "./state/machine.js";
import { MemoryState } from "./state/memory-state.js";

/** The settings of `WasmState.attachTo`. */
export interface AttachOptions {
  /** How the memories find what changed, unless `adoptWasm` was told. The default is comparing. */
  readonly changes?: ChangeSource;
}

/** The memories, globals and tables of a program: an entry for `rewindable` or `resumable`. */
export interface WasmState {
  /** Each `WebAssembly.Memory`, in the order of the paths. A Node project's types may lack that name. */
  readonly memories: readonly {
    /** Its bytes. */
    readonly buffer: ArrayBuffer;
    /** Adds pages of 64 KiB, and gives how many there were. */
    grow(pages: number): number;
  }[];
  /**
   * Puts the state in a tree, under a new `node`. Set-up ends here. With `trackReferences`, make
   * `references` a root of tracked objects that come later in the tree's order.
   */
  attachTo(
    owner: TreeNode | null,
    name: string,
    options?: AttachOptions,
  ): {
    /** The parent of the program's pieces of state. */
    readonly node: TreeNode;
    /** What holds the host references, if they are tracked. */
    readonly references: object | undefined;
  };
  /**
   * The `exclude` test for tracked objects that reach into the program. It picks the instances,
   * the memories, their buffers and views, and Emscripten's `Module`, which holds such views.
   */
  readonly covers: (value: object) => boolean;
}

/** Growing a memory detaches its buffer, and nothing then tells whose that was. */
function isDetached(buffer: ArrayBuffer): boolean {
  try {
    return buffer.byteLength === 0 && !new Uint8Array(buffer);
  } catch {
    return true;
  }
}

/** `@tickback/adopt` knows such an entry by its tag, and so does not depend on this package. */
export class AdoptedState implements WasmState {
  readonly #machine: Machine;
  readonly #changes: ChangeSource | undefined;
  readonly #tracksReferences: boolean;
  readonly #holders: ReadonlySet<object>;

  constructor(machine: Machine, changes: ChangeSource | undefined, tracksReferences: boolean) {
    this.#machine = machine;
    this.#changes = changes;
    this.#tracksReferences = tracksReferences;
    const objects = machine.instances.flatMap(({ instance, exports }) => [
      instance,
      ...Object.values(exports).filter((value) => typeof value === "object"),
    ]);
    this.#holders = new Set(objects);
  }

  get [Symbol.toStringTag](): string {
    return "Tickback.WasmState";
  }

  get memories(): WebAssembly.Memory[] {
    return this.#machine.memories.map(({ target }) => target);
  }

  get covers(): (value: object) => boolean {
    return this.#covers;
  }

  attachTo(
    owner: TreeNode | null,
    name: string,
    options: AttachOptions = {},
  ): ReturnType<WasmState["attachTo"]> {
    checkOptions(options, ["changes"], "attachTo");
    checkChangeSource(options.changes, "attachTo");
    const node = new TreeNode(owner, name);
    for (const memory of this.#machine.memories) memory.endSetUp();
    // It comes first, so that it can refuse a load before any byte is written.
    const { mirror } = new MachineState(node, "machine", this.#machine, this.#tracksReferences);
    this.#machine.memories.forEach((memory, index) => {
      new MemoryState(node, `memory${index}`, memory, this.#changes ?? options.changes);
    });
    return { node, references: mirror?.root };
  }

  readonly #covers = (value: object): boolean =>
    this.#holders.has(value) ||
    this.#isHeap(value) ||
    this.#isHeap(Object.getOwnPropertyDescriptor(value, "HEAPU8")?.value) ||
    this.#isHeap(Object.getOwnPropertyDescriptor(value, "HEAP8")?.value);

  #isHeap(value: unknown): boolean {
    const buffer = ArrayBuffer.isView(value) ? value.buffer : value;
    if (!(buffer instanceof ArrayBuffer)) return false;
    return isDetached(buffer) || this.#machine.memories.some((m) => m.target.buffer === buffer);
  }
}
