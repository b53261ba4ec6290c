import type { ConsoleTail } from "../protocol.js";

/** Ends any sequence that was cut short, and puts back all that a guest can set. */
const RESET = new TextEncoder().encode("\x18\x1bc\x1b[?25h\x1b[20h");
const LINE_FEED = 0x0a;

/** Whether `next` is `drawn` and more, as far as the two overlap. */
function continues(drawn: ConsoleTail, next: ConsoleTail): boolean {
  const dropped = next.start - drawn.start;
  if (dropped < 0 || (dropped > 0 && dropped >= drawn.bytes.length)) return false;
  return drawn.bytes.subarray(dropped).every((byte, i) => byte === next.bytes[i]);
}

/** What takes a terminal that shows `drawn` to `next`. A terminal cannot go back, so it starts again. */
export function bytesBetween(drawn: ConsoleTail | undefined, next: ConsoleTail): Uint8Array {
  const { bytes, start } = next;
  if (drawn && continues(drawn, next))
    return bytes.subarray(drawn.start + drawn.bytes.length - start);
  // A tail may start inside a character or an escape sequence.
  const whole = start === 0 ? bytes : bytes.subarray(bytes.indexOf(LINE_FEED) + 1);
  return new Uint8Array([...RESET, ...whole]);
}
