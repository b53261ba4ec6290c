// WTF-8 is UTF-8 that also spells lone surrogates, each as the three bytes of its code point.

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const LONE_SURROGATE = /(\p{Surrogate})/u;

export function encodeWtf8(text: string): Uint8Array {
  const bytes = encoder.encode(text);
  if (text.isWellFormed()) return bytes;
  // The encoder left a replacement character, also of three bytes, for each lone surrogate.
  let at = 0;
  for (const character of text) {
    const point = character.codePointAt(0) ?? 0;
    if (LONE_SURROGATE.test(character)) {
      bytes.set([0xed, 0x80 | ((point >> 6) & 0x3f), 0x80 | (point & 0x3f)], at);
    }
    at += point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  }
  return bytes;
}

/** Keeps a leading byte-order mark, and throws on invalid input. */
export function decodeUtf8(bytes: Uint8Array): string {
  // Browsers do not decode from shared memory.
  return decoder.decode(bytes.buffer instanceof ArrayBuffer ? bytes : bytes.slice());
}

export function decodeWtf8(bytes: Uint8Array): string {
  let text = "";
  let start = 0;
  for (let at = 0; at + 2 < bytes.length; at++) {
    if (bytes[at] !== 0xed || bytes[at + 1] >> 5 !== 0b101 || bytes[at + 2] >> 6 !== 0b10) continue;
    const unit = 0xd000 | ((bytes[at + 1] & 0x3f) << 6) | (bytes[at + 2] & 0x3f);
    text += decodeUtf8(bytes.subarray(start, at)) + String.fromCharCode(unit);
    start = at + 3;
  }
  return text + decodeUtf8(bytes.subarray(start));
}
