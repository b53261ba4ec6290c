import { writeFileSync } from "node:fs";
import { CommandError, describeCause } from "../command-error.js";
import { printable } from "../message.js";
import type { Profile } from "./profile-run.js";

/** What Callgrind itself writes for a name that it does not know. */
const UNKNOWN = "???";

/**
 * Writes the functions' counts in the Callgrind format, version 1. Each name follows an id of its
 * own, so a name that looks like an id is read as a name. Line 0 stands for no line.
 */
export function writeCallgrindFile(path: string, program: string, profile: Profile): void {
  const lines = [
    "# callgrind format",
    "version: 1",
    "creator: tickback",
    `cmd: ${printable(program)}`,
    "positions: line",
    "events: Instructions",
    `summary: ${profile.instructions}`,
    "",
    `fl=(1) ${UNKNOWN}`,
    ...profile.functions.map(
      ([name, count], index) =>
        `fn=(${index + 1}) ${printable(name).trim() || UNKNOWN}\n0 ${count}`,
    ),
  ];
  try {
    writeFileSync(path, `${lines.join("\n")}\n`);
  } catch (cause) {
    const message = `cannot write the profile to ${path}: ${describeCause(cause)}`;
    throw new CommandError("BAD_REPORT_FILE", message, { cause });
  }
}
