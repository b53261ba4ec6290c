import { StorageError } from "@tickback/checkpoint-storage";

const CAUSES = new Map<string, readonly [StorageError["code"], string]>([
  ["ENOSPC", ["NO_SPACE", "the disk is full"]],
  ["EDQUOT", ["NO_SPACE", "the disk quota is used up"]],
  ["EFBIG", ["NO_SPACE", "the file would be larger than the system allows"]],
  ["EROFS", ["READ_ONLY", "the disk is read-only"]],
  ["EACCES", ["READ_ONLY", "permission is denied"]],
  ["EPERM", ["READ_ONLY", "the operation is not permitted"]],
  ["ENOENT", ["NOT_FOUND", "there is no such file or directory"]],
  ["EEXIST", ["EXISTS", "it exists already"]],
  ["ENOTDIR", ["BAD_ARGUMENT", "a part of the path is a file, not a directory"]],
  ["EISDIR", ["BAD_ARGUMENT", "it is a directory, not a file"]],
  ["ENAMETOOLONG", ["BAD_ARGUMENT", "the path is too long"]],
  ["ERR_INVALID_ARG_VALUE", ["BAD_ARGUMENT", "the system allows no such path"]],
]);

/** How a file system says that it has no such thing as a sync of a directory. */
export const NO_DIRECTORY_SYNC: readonly string[] = ["EINVAL", "ENOTSUP", "ENOSYS", "EBADF"];

/** The `code` of a file system's error, such as `ENOENT`. */
export function errnoOf(cause: unknown): string | undefined {
  const code = (cause as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/**
 * The typed form of a file system's error; a `StorageError` stays as it is.
 * @param what Opens the message, as in `cannot commit checkpoint "a"`.
 */
export function fileFailure(cause: unknown, what: string): StorageError {
  if (cause instanceof StorageError) return cause;
  const known = CAUSES.get(errnoOf(cause) ?? "");
  const detail = cause instanceof Error ? cause.message : String(cause);
  const reason = known ? `${known[1]} (${detail})` : detail;
  return new StorageError(known?.[0] ?? "IO", `${what}: ${reason}`, { cause });
}

/** Gives a file system's failure its type, and says what could not be done. */
export async function typed<T>(action: string, subject: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (cause) {
    throw fileFailure(cause, `cannot ${action} ${subject}`);
  }
}

/** For clean-up whose failure would only hide the error that matters. */
export function ignoreFailure(): void {
  // What is left behind is harmless, and the next writer removes it.
}
