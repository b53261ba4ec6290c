import type { Decoded } from "../isa/decode.js";
import type { Region, Step } from "./region.js";

/** Instructions that run from a label on, unless a branch is taken, and the address after them. */
export interface Block {
  readonly steps: readonly Step[];
  readonly next: number;
}

/** Cuts a region into a block for each label. A block ends at a jump, or where `isLast` says. */
export function findBlocks(
  region: Region,
  indices: ReadonlyMap<number, number>,
  isLast: (decoded: Decoded) => boolean,
): Block[] {
  return region.labels.map((label) => {
    const steps: Step[] = [];
    let next = label;
    for (let step = region.code.get(next); step; step = region.code.get(next)) {
      steps.push(step);
      next += step.decoded.length;
      if (isLast(step.decoded) || indices.has(next)) break;
    }
    return { steps, next };
  });
}

/**
 * For each block that heads a loop, the last block of that loop, and otherwise -1. Loops nest. One
 * that holds a call is left out, since a return would have to find its way in through each level.
 */
export function findLoops(
  region: Region,
  blocks: readonly Block[],
  indices: ReadonlyMap<number, number>,
): Int32Array {
  const lasts = new Int32Array(blocks.length).fill(-1);
  let lastLanding = -1;
  blocks.forEach(({ steps }, index) => {
    if (region.landings.has(region.labels[index])) lastLanding = index;
    steps.forEach(({ pc, decoded: { operation, immediate, rd } }) => {
      if (operation !== "branch" && (operation !== "jal" || rd !== 0)) return;
      const head = indices.get(pc + immediate) ?? -1;
      if (head >= 0 && head <= index && head >= lastLanding) lasts[head] = index;
    });
  });
  for (let head = blocks.length - 1; head >= 0; head--) {
    for (let inner = head + 1; inner <= lasts[head]; inner++) {
      lasts[head] = Math.max(lasts[head], lasts[inner]);
    }
  }
  return lasts;
}
