import { resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { describeValue } from "@tickback/archdata";
import { StorageError } from "@tickback/checkpoint-storage";

/** The path of a `file:` URL, given as a `URL` or as text. Any other value stays as it is. */
export function toPath(given: string | URL): string {
  const isUrl = given instanceof URL || (typeof given === "string" && /^file:\//i.test(given));
  if (!isUrl) return given;
  try {
    const url = new URL(given);
    // Dropping a query or a fragment would lead to another file.
    if (/[?#]/.test(url.href)) throw new Error('write "?" as %3F and "#" as %23');
    return fileURLToPath(url);
  } catch (cause) {
    const message = `the URL ${describeValue(String(given))} names no file here: ${(cause as Error).message}`;
    throw new StorageError("BAD_ARGUMENT", message, { cause });
  }
}

/** Gives the absolute path, so that a later change of directory does not move the file. */
export function checkPath(path: unknown): string {
  const isPath = typeof path === "string" && !path.includes("\0");
  if (isPath && /[^/]$/.test(path) && !path.endsWith(sep)) return resolve(path);
  throw new StorageError(
    "BAD_ARGUMENT",
    `the path is ${describeValue(path)}; it must be a string or a file: URL that ends in a file's name`,
  );
}
