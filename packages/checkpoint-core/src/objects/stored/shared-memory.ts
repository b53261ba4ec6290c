type WaitAsync = (words: Int32Array, index: number, value: number) => unknown;

const waitAsync = (): WaitAsync | undefined => (Atomics as { waitAsync?: WaitAsync }).waitAsync;

export function isShared(buffer: object): boolean {
  return Object.prototype.toString.call(buffer) === "[object SharedArrayBuffer]";
}

/** Engines freeze the buffers of a shared Wasm memory, which gets another each time it grows. */
export function isSharedMemoryBuffer(buffer: object): boolean {
  return isShared(buffer) && Object.isFrozen(buffer);
}

/**
 * Whether two shared buffers start at the same byte, or `undefined` if the engine cannot tell. It
 * waits on one and wakes through the other, because a trial write could be seen by another thread.
 */
export function sharesBytes(older: ArrayBufferLike, newer: ArrayBufferLike): boolean | undefined {
  const length = older.byteLength >>> 2;
  if (length === 0 || newer.byteLength < older.byteLength) return false;
  const wait = waitAsync();
  if (!wait) return undefined;
  const [a, b] = [older, newer].map((buffer) => new Int32Array(buffer, 0, length));
  wait(a, length - 1, Atomics.load(a, length - 1));
  const numWoken = Atomics.notify(b, length - 1);
  return Atomics.notify(a, length - 1) === 0 && numWoken > 0;
}
