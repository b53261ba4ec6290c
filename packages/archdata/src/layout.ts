import { formatAddress } from "./values/address.js";

/** Root segments start at multiples of this. */
const WORD_BYTES = 4;

/** What a layout needs to know of a segment. */
interface Part<S> {
  readonly name: string;
  readonly size: number;
  readonly offset: number;
  readonly subsetOf: S | undefined;
  readonly subsetOffset: number;
}

interface Layout<S> {
  readonly offsets: ReadonlyMap<S, number>;
  readonly size: number;
  readonly paddingWaste: number;
  readonly lineWaste: number;
}

function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** Places segments in order. A subset always comes after its parent. Line size 0 is one line. */
export function placeSegments<S extends Part<S>>(
  segments: readonly S[],
  lineSize: number,
): Layout<S> {
  const offsets = new Map<S, number>();
  let size = 0;
  let paddingWaste = 0;
  let lineWaste = 0;
  for (const segment of segments) {
    if (segment.subsetOf) {
      offsets.set(segment, offsets.get(segment.subsetOf)! + segment.subsetOffset);
      continue;
    }
    const aligned = roundUp(size, WORD_BYTES);
    const spans = lineSize > 0 && (aligned % lineSize) + segment.size > lineSize;
    const offset = spans ? roundUp(aligned, lineSize) : aligned;
    paddingWaste += aligned - size;
    lineWaste += offset - aligned;
    offsets.set(segment, offset);
    size = offset + segment.size;
  }
  return { offsets, size, paddingWaste, lineWaste };
}

/** One row for each segment, by offset, under a heading for each line. */
export function describeSegments<S extends Part<S>>(
  segments: readonly S[],
  lineSize: number,
): string[] {
  const rows: string[] = [];
  let lastLine = -1;
  for (const segment of segments.toSorted((a, b) => a.offset - b.offset)) {
    const line = lineSize > 0 ? Math.floor(segment.offset / lineSize) : 0;
    if (line !== lastLine) rows.push(`line ${line}`);
    lastLine = line;
    const parent = segment.subsetOf ? ` (in ${segment.subsetOf.name})` : "";
    const place = formatAddress(segment.offset).padStart(10);
    rows.push(`${place} ${String(segment.size).padStart(5)}  ${segment.name}${parent}`);
  }
  return rows;
}
