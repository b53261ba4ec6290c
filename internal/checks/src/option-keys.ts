import { describeValue, quote } from "./description.js";

/**
 * Throws what `toError` makes if `options` is no object or has a key that is not `known`, so that a
 * typo is not ignored. `where` starts the message. `describe` shows what was given for an object.
 */
export function checkOptionKeys(
  options: unknown,
  known: readonly string[],
  where: string,
  toError: (message: string) => Error,
  describe: (value: unknown) => string = quote,
): void {
  if (typeof options !== "object" || options === null) {
    throw toError(`${where}: the options must be an object, not ${describe(options)}`);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw toError(
    `${where}: ${describeValue(unknown)} is not an option; the options are ${known.join(", ")}`,
  );
}
