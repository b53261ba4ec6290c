import {
  addAddress,
  type Address,
  checkOptions,
  ConfigurationError,
  describeValue,
  formatAddress,
  isAddress,
  toAddress,
} from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { offsetInBlock } from "./block.js";

/** A block-aligned range of addresses that an interface serves. */
export interface AccessWindow {
  /** The first address. */
  readonly start: Address;
  /** One past the last address, so up to 2^64. */
  readonly end: Address;
  /** A label for tools. Tickback makes no use of it. */
  readonly name?: string;
}

/** A window as messages show it. */
export function formatWindow({ start, end }: AccessWindow): string {
  return `[${formatAddress(start)}, ${formatAddress(end)})`;
}

function checkWindow(window: AccessWindow, blockSize: number, where: string): AccessWindow {
  checkOptions(window, ["start", "end", "name"], `${where}: a window`);
  if (!isAddress(window.start) || !isAddress(window.end) || window.start >= window.end) {
    throw new ConfigurationError(
      "BAD_OPTION",
      `${where}: a window from ${describeValue(window.start)} to ${describeValue(window.end)} ` +
        "is no range; use whole numbers with 0 <= start < end <= 2^64",
    );
  }
  const [start, end] = [toAddress(window.start, where), toAddress(window.end, where)];
  if (offsetInBlock(start, blockSize) !== 0 || offsetInBlock(end, blockSize) !== 0) {
    throw new ConfigurationError(
      "MISALIGNED",
      `${where}: the window ${formatWindow(window)} is not made of whole ${blockSize}-byte blocks`,
    );
  }
  return Object.freeze({ ...window, start, end });
}

/** Checked windows in ascending order. A range may run from one into another that touches it. */
export class AccessWindows {
  readonly list: readonly AccessWindow[];
  /** The windows, with those that touch joined. */
  readonly #runs: { start: Address; end: Address }[] = [];

  constructor(windows: readonly AccessWindow[], blockSize: number, where: string) {
    if (!Array.isArray(windows) || windows.length === 0) {
      throw badOption(
        ConfigurationError,
        where,
        "windows",
        windows,
        "an array of at least one window",
      );
    }
    const list = Array.from(windows, (each: AccessWindow) => checkWindow(each, blockSize, where));
    this.list = Object.freeze(list.sort((a, b) => (a.start < b.start ? -1 : 1)));
    list.forEach((window, index) => {
      const run = this.#runs.at(-1);
      if (run && window.start < run.end) {
        throw new ConfigurationError(
          "OVERLAP",
          `${where}: the windows ${formatWindow(list[index - 1])} and ${formatWindow(window)} overlap`,
        );
      }
      if (run?.end === window.start) run.end = window.end;
      else this.#runs.push({ start: window.start, end: window.end });
    });
  }

  /** Both arguments must be valid. */
  contains(address: Address, size: Address): boolean {
    const runs = this.#runs;
    let low = 0;
    let high = runs.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (runs[middle].start <= address) low = middle;
      else high = middle - 1;
    }
    return runs[low].start <= address && addAddress(address, size) <= runs[low].end;
  }
}
