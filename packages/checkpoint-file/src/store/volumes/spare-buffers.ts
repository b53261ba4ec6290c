// Filling a large new buffer costs a page fault for each page, which is most of what a save costs
// the processor. So a few are kept from one save to the next.

const MIN_BYTES = 64 * 1024;
const MAX_KEPT = 4;

const spares: ArrayBufferLike[] = [];

/** A buffer that may hold anything. */
export function takeBuffer(length: number): Buffer {
  if (length < MIN_BYTES) return Buffer.allocUnsafe(length);
  const size = 2 ** Math.ceil(Math.log2(length));
  const index = spares.findIndex(({ byteLength }) => byteLength === size);
  const [memory] = index < 0 ? [Buffer.allocUnsafeSlow(size).buffer] : spares.splice(index, 1);
  return Buffer.from(memory, 0, length);
}

/** Takes back what `takeBuffer` gave. Nothing may use it afterwards. */
export function returnBuffer(buffer: Uint8Array): void {
  if (buffer.length >= MIN_BYTES && spares.push(buffer.buffer) > MAX_KEPT) spares.shift();
}
