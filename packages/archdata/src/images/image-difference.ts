import type { ByteRange, StorableImage } from "../tree/state.js";
import { type Address, addAddress, narrow } from "../values/address.js";
import { equalBytes } from "../values/bytes.js";

/**
 * For authors of a `State.compare`: the bytes in which two images of one line size differ, looking
 * only at `lines`, which ascend. What the longer has beyond the end of the shorter counts as
 * different.
 */
export function compareLines(
  a: Pick<StorableImage, "shape" | "read">,
  b: Pick<StorableImage, "shape" | "read">,
  lines: Iterable<Address>,
): ByteRange[] {
  const ranges: { offset: Address; size: number }[] = [];
  let end: Address = -1;
  const add = (offset: Address, size: number): void => {
    if (offset === end) ranges[ranges.length - 1].size += size;
    else ranges.push({ offset, size });
    end = addAddress(offset, size);
  };

  const { lineSize } = a.shape;
  const [sizeA, sizeB] = [BigInt(a.shape.size), BigInt(b.shape.size)];
  const common = sizeA < sizeB ? sizeA : sizeB;
  let scratch: Uint8Array | undefined;
  for (const line of lines) {
    const exactStart = BigInt(line) * BigInt(lineSize);
    if (exactStart >= common) break;
    const start = narrow(exactStart);
    const length = Math.min(lineSize, Number(common - exactStart));
    scratch ??= new Uint8Array(2 * length);
    const [left, right] = [scratch.subarray(0, length), scratch.subarray(length, 2 * length)];
    a.read(start, left);
    b.read(start, right);
    if (equalBytes(left, 0, right, 0, length)) continue;
    for (let i = 0; i < length; i++) {
      if (left[i] === right[i]) continue;
      const first = i;
      while (i < length && left[i] !== right[i]) i++;
      add(addAddress(start, first), i - first);
    }
  }
  if (sizeA !== sizeB) add(narrow(common), Number(sizeA + sizeB - 2n * common));
  return ranges;
}
