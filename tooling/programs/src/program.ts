import { createHash } from "node:crypto";

/** How to recognise a closure that was made after set-up, and to make it again. */
export interface Remake {
  match(value: unknown): boolean;
  save?(value: never): unknown;
  make(data: never): unknown;
}

/** A library from npm with a guest or a scene, as its user would set it up. */
export interface Program {
  /** The first argument of `rewindable` and `resumable`. */
  readonly entries: Record<string, object>;
  /** What those two must also be told. */
  readonly options: { exclude?: object[]; classes?: object[]; remake?: Record<string, Remake> };
  /** Runs one frame. The input depends only on `frame`, which counts from 0. */
  step(frame: number): void;
  /** A hash of what the last step showed and sent. It uses nothing of Tickback. */
  digest(): string;
  /** The library's own way to save, where it has one. */
  readonly ownSave?: () => unknown;
}

/** A short hash of the bytes of `parts`. Numbers are hashed by their bits. */
export function digestOf(...parts: (ArrayBufferView | number[])[]): string {
  const hash = createHash("sha1");
  for (const part of parts) {
    const view = Array.isArray(part) ? Float64Array.from(part) : part;
    hash.update(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
  }
  return hash.digest("hex").slice(0, 16);
}

/** The user's input in a frame: 32 well-mixed bits. */
export function inputAt(frame: number): number {
  let bits = Math.imul(frame + 1, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  return (bits ^ (bits >>> 13)) >>> 0;
}

/** Whether `value` is a function with `text` in its source. */
export function hasSource(value: unknown, text: string): boolean {
  return typeof value === "function" && String(value).includes(text);
}
