import type { Program } from "../program.js";

/** `adoptWasm`, or a stand-in that only calls `load`, for a run that Tickback never touches. */
export type Adopt = <T>(
  load: () => Promise<T>,
  options: { scriptName?: string; trackReferences?: boolean },
) => Promise<{ value: T; state: object }>;

/** A library that is compiled to WebAssembly. Some load only once, so set up one in a process. */
export interface WasmProgram<Library = unknown> extends Program {
  /** The library's own objects, for a test to call. */
  readonly library: Library;
}

/** The frame that makes the memory grow, and keeps data in the new part. */
export const GROWTH_FRAME = 8;

/** Whether `frame` passes an argument of {@link LARGE_BYTES}, which JavaScript writes into the memory. */
export function hasLargeArgument(frame: number): boolean {
  return frame % 6 === 4;
}

export const LARGE_BYTES = 100_000;

/** A text of `length` letters that depends on `seed` throughout. */
export function textOf(seed: number, length: number): string {
  const letters = Buffer.alloc(length);
  for (let i = 0; i < length; i++) {
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    letters[i] = 97 + (seed >>> 28);
  }
  return letters.toString("latin1");
}
