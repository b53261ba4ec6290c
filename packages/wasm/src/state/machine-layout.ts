import { type Json, StateMismatchError } from "@tickback/archdata";
import { environmentMismatch, findEnvironment } from "./environment.js";
import type { Machine } from "./machine.js";
import type { SlotEncoding } from "./slot-encoding.js";

interface Stored {
  readonly version?: unknown;
  readonly modules?: unknown;
  readonly setUp?: unknown;
  readonly environment?: unknown;
  readonly resizers?: unknown;
  readonly grownByGlue?: unknown;
}

const VERSION = 1;

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? (value as unknown[]) : []);

/** What a store says about a machine besides its values, so that only a twin loads them. */
export class MachineLayout {
  readonly #machine: Machine;
  readonly #encoding: SlotEncoding;
  readonly #modules: readonly string[];
  readonly #environment: readonly string[];

  constructor(machine: Machine, encoding: SlotEncoding) {
    this.#machine = machine;
    this.#encoding = encoding;
    this.#modules = machine.instances.map(({ rewriting }) => rewriting.hash);
    const hasGlue = machine.hostImports.length > 0;
    this.#environment = hasGlue ? machine.memories.flatMap((m) => findEnvironment(m.target)) : [];
  }

  toJson(): Json {
    const { memories, hostImports } = this.#machine;
    return {
      version: VERSION,
      modules: this.#modules,
      setUp: this.#encoding.setUpHashes,
      environment: this.#environment,
      resizers: memories.map((memory) => hostImports.findIndex((host) => host.resizes(memory))),
      grownByGlue: memories.map((memory) => memory.isGrownByGlue),
    };
  }

  /** Throws unless `layout` is a twin's. Gives a function that learns how its memories grew. */
  check(path: string, layout: Json | undefined): () => void {
    const { version, modules, setUp, environment, resizers, grownByGlue } = (layout ??
      {}) as Stored;
    const { memories, hostImports, rows } = this.#machine;
    const refuse = (problem: string): never => {
      throw new StateMismatchError("SHAPE", `${path}: ${problem}`);
    };
    if (version !== VERSION) {
      refuse(`the stored format is version ${String(version)}, and this release reads ${VERSION}`);
    }
    const [here, there] = [this.#modules.join(", "), listOf(modules).join(", ")];
    if (here !== there) {
      refuse(
        `a checkpoint fits only the Wasm modules that made it, and the module hashes are ${here} ` +
          `here but ${there} in the checkpoint`,
      );
    }
    const mismatch = environmentMismatch(this.#environment, listOf(environment).map(String));
    if (mismatch) refuse(mismatch);
    const row = this.#encoding.setUpHashes.findIndex((hash, at) => hash !== listOf(setUp)[at]);
    if (row >= 0) {
      refuse(
        `every run must do the same set-up, but that left other references in ${rows[row].label} ` +
          "here than in the checkpoint",
      );
    }
    return () =>
      memories.forEach((memory, at) => {
        hostImports[Number(listOf(resizers)[at])]?.becomeResizerOf(memory);
        memory.isGrownByGlue ||= listOf(grownByGlue)[at] === true;
      });
  }
}
