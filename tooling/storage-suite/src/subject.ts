// Only types come from that package, and it is left out of package.json: its own tests depend on
// this one, and the build refuses a cycle.
import type { CheckpointStorage } from "@tickback/checkpoint-storage";

export type Storage = CheckpointStorage;

/** An empty store to test. */
export interface Subject {
  readonly storage: Storage;
  /** What lies beneath `storage`, if that is a wrapper. */
  readonly backEnd?: Storage;
  /** Opens the same store again. The suite has closed the earlier storage by then. */
  reopen?(): Promise<Storage>;
  /** Called last, when every storage is closed. */
  cleanUp?(): void | Promise<void>;
}

/** One rule of the contract. */
export interface ContractCase {
  readonly name: string;
  /** `reopen` gives the same storage again if the store does not outlive it. */
  readonly run: (
    storage: Storage,
    reopen: () => Promise<Storage>,
    backEnd: Storage,
  ) => Promise<void>;
}

export type Content = Iterable<readonly [key: string, value: Uint8Array]>;

export async function save(storage: Storage, name: string, content: Content = []): Promise<void> {
  const checkpoint = await storage.create(name);
  for (const [key, value] of content) await checkpoint.put(key, value);
  await checkpoint.commit();
}

export function text(value: string): Uint8Array {
  return new TextEncoder().encode(value);
}

/** Seeded bytes. Stretches of noise and of few values alternate, so that some parts compress. */
export function sample(length: number, seed: number = 1): Uint8Array {
  const bytes = new Uint8Array(length);
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  for (let at = 0; at < length; at++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    bytes[at] = at & 0x40000 ? state >>> 24 : (at >>> 7) + seed;
  }
  return bytes;
}
