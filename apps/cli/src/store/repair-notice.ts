import type { Flaw } from "@tickback/checkpoint-storage";
import { printMessage } from "../message.js";
import { commandLine } from "./wording.js";

/** A failing disk can leave thousands of flaws, and `verify` lists them. */
const MOST_NOTICES = 10;
/** One command may open a history several times. */
const printed = new Set<string>();

/** An `onRepair` that says on standard error what a read of this store mended. */
export function noticeRepairs(location: string): (flaw: Flaw) => void {
  return ({ message }) => {
    const advice = `to mend the store itself: ${commandLine("repair", location)}`;
    const notice = `repaired while reading: ${message}; ${advice}`;
    if (printed.has(notice) || printed.size === MOST_NOTICES) return;
    printed.add(notice);
    printMessage(notice);
  };
}
