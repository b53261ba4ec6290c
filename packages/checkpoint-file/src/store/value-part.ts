import type { ValueRange } from "@tickback/checkpoint-storage";
import type { Span } from "@tickback/entry-table";

/** Where a range of the value at `span` starts, and room for its bytes: in `spare` if they fit. */
export function placePart(
  span: Span,
  range: ValueRange | undefined,
  spare: Uint8Array | undefined,
): { position: number; bytes: Uint8Array } {
  const offset = Math.min(range?.offset ?? 0, span.length);
  const length = Math.min(range?.length ?? Infinity, span.length - offset);
  const bytes =
    spare && spare.length >= length
      ? new Uint8Array(spare.buffer, spare.byteOffset, length)
      : new Uint8Array(length);
  return { position: span.offset + offset, bytes };
}
