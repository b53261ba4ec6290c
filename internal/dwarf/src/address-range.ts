/** The addresses from `start` up to, but not including, `end`. */
export interface AddressRange {
  readonly start: number;
  readonly end: number;
}

export function holds(ranges: readonly AddressRange[], address: number): boolean {
  return ranges.some(({ start, end }) => start <= address && address < end);
}

export function byStart(a: { start: number }, b: { start: number }): number {
  return a.start - b.start;
}

/** The index of the last item that starts at or before `address`, or -1. The items ascend. */
export function indexAt(items: readonly { start: number }[], address: number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (items[middle].start <= address) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The item that holds `address`. The items ascend. */
export function findRange<T extends AddressRange>(
  items: readonly T[],
  address: number,
): T | undefined {
  const index = indexAt(items, address);
  return index >= 0 && address < items[index].end ? items[index] : undefined;
}
