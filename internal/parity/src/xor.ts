const wordsOf = (bytes: Uint8Array): Int32Array =>
  new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);

const aligned = (bytes: Uint8Array): Uint8Array =>
  bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);

/**
 * Cuts `bytes` into rows as long as `into`, the last of which may be shorter, and sets `into` to the
 * XOR of the rows. Both lengths are multiples of 4.
 */
export function foldRows(bytes: Uint8Array, into: Uint8Array): void {
  const target = aligned(into).fill(0);
  const [words, sum] = [wordsOf(aligned(bytes)), wordsOf(target)];
  let at = 0;
  for (; at + 8 * sum.length <= words.length; at += 8 * sum.length) addEightRows(words, at, sum);
  for (; at < words.length; at += sum.length) addRow(words, at, sum);
  if (target !== into) into.set(target);
}

function addRow(words: Int32Array, start: number, sum: Int32Array): void {
  const width = Math.min(sum.length, words.length - start);
  for (let i = 0; i < width; i++) sum[i] ^= words[start + i];
}

/** Loading and storing the sum is most of the cost of a row, so eight rows share it. */
function addEightRows(words: Int32Array, start: number, sum: Int32Array): void {
  const width = sum.length | 0;
  for (let i = 0; i < width; i++) {
    let at = (start + i) | 0;
    let word = sum[i] ^ words[at];
    word ^= words[(at = (at + width) | 0)];
    word ^= words[(at = (at + width) | 0)];
    word ^= words[(at = (at + width) | 0)];
    word ^= words[(at = (at + width) | 0)];
    word ^= words[(at = (at + width) | 0)];
    word ^= words[(at = (at + width) | 0)];
    sum[i] = word ^ words[(at + width) | 0];
  }
}
