/**
 * A 64-bit hash in hexadecimal, which tells builds apart and is no defence against forgery. It is
 * stored, so it must not change. Web Crypto would be async, and insecure pages lack it.
 */
export function digest(bytes: Uint8Array): string {
  let [a, b] = [0x811c9dc5, bytes.length];
  for (let at = 0; at < bytes.length; at++) {
    a = Math.imul(a ^ bytes[at], 0x01000193);
    b = Math.imul(b ^ bytes[at], 0x9e3779b1);
    b ^= b >>> 15;
  }
  return [a, b].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}
