import { StorageError } from "@tickback/checkpoint-storage";

function rethrow(cause: unknown): never {
  if (!(cause instanceof Error) || cause.name !== "StorageError") throw cause;
  const { code, unchecked } = cause as StorageError;
  const error = new StorageError(code, cause.message, { cause });
  if (unchecked)
    error.unchecked = { get: (...args) => Promise.resolve(unchecked.get(...args)).catch(rethrow) };
  throw error;
}

/**
 * A back end outside the bundle has its own copy of `StorageError`, which `instanceof` in here does
 * not know; damage and conflicts would pass for failing I/O. The storage that this gives throws the
 * bundle's class, and so do its checkpoints.
 */
export async function adoptStorage<T extends object>(opening: Promise<T>): Promise<T> {
  return new Proxy(await opening.catch(rethrow), {
    get(target, key): unknown {
      const member: unknown = Reflect.get(target, key);
      if (typeof member !== "function") return member;
      return (...parameters: unknown[]): unknown => {
        const result: unknown = member.apply(target, parameters);
        if (!(result instanceof Promise)) return result;
        return key === "create" || key === "load" ? adoptStorage(result) : result.catch(rethrow);
      };
    },
  });
}
