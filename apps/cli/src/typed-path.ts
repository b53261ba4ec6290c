import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { CommandError, describeCause } from "./command-error.js";

const HOME = sep === "/" ? /^~(?=\/|$)/ : /^~(?=[/\\]|$)/;
const FILE_SCHEME = /^file:/i;

/** A shell leaves a tilde alone unless it starts the word, so `--store=~/run` arrives with one. */
export function expandHome(path: string): string {
  return path.replace(HOME, homedir);
}

function pathOfUrl(url: string): string {
  const rest = url.replace(FILE_SCHEME, "");
  try {
    if (rest === "") throw new Error("it names no file");
    if (/[?#]/.test(rest)) throw new Error("? and # end a URL's path");
    // A URL parser would take file:run for /run.
    return /^([/\\]|[a-z]:)/i.test(rest)
      ? fileURLToPath(url)
      : expandHome(decodeURIComponent(rest));
  } catch (cause) {
    const advice = "give a plain path, or file:///PATH with %25 for %, %3F for ? and %23 for #";
    const message = `cannot use ${url} as a path: ${describeCause(cause)}; ${advice}`;
    throw new CommandError("BAD_USAGE", message, { cause });
  }
}

/**
 * The path that a user means by `text`, which may start with `~` or `file:`. What exists under
 * that very name goes first, so that a store in a folder named `~` is still found.
 */
export function expandPath(text: string): string {
  const path = FILE_SCHEME.test(text) ? undefined : expandHome(text);
  if (path === text) return text;
  return existsSync(text) ? resolve(text) : (path ?? pathOfUrl(text));
}
