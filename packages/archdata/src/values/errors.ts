import * as checks from "@tickback/checks";

/** The base of Tickback's errors. Match on `code`, which is stable; messages are for people. */
export class TickbackError<Code extends string = string> extends Error {
  /** The name of the class. */
  override readonly name: string = "TickbackError";
  /** What went wrong. It stays the same from release to release. */
  readonly code: Code;

  constructor(code: Code, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }

  /** The error as `Name [CODE]: message`. */
  override toString(): string {
    return `${this.name} [${this.code}]: ${this.message}`;
  }
}

/** A tree, memory, map or checkpointer was set up against its rules. */
export class ConfigurationError extends TickbackError<
  | "BAD_OPTION"
  | "BAD_NAME"
  | "DUPLICATE_PATH"
  | "FINALIZED"
  | "LAID_OUT"
  | "NOT_LAID_OUT"
  | "BAD_SEGMENT"
  | "MISALIGNED"
  | "OVERLAP"
> {
  /** The name of the class. */
  override readonly name: string = "ConfigurationError";
}

/** An access was refused, and changed nothing. */
export class MemoryAccessError extends TickbackError<
  | "BAD_ADDRESS"
  | "BAD_SIZE"
  | "BAD_BUFFER"
  | "BAD_VALUE"
  | "OUT_OF_RANGE"
  | "SPANS_BLOCK"
  | "UNMAPPED"
  | "REFUSED"
  | "INVALID_DMI"
  | "NO_TRANSLATION"
> {
  /** The name of the class. */
  override readonly name: string = "MemoryAccessError";
}

/** An image or a set of lines does not fit the state it was given to, or a buffer no longer does. */
export class StateMismatchError extends TickbackError<
  | "SHAPE"
  | "FOREIGN_IMAGE"
  | "RELEASED_IMAGE"
  | "BUFFER_CHANGED"
  | "CANNOT_GROW"
  | "UNREPORTED_WRITE"
> {
  /** The name of the class. */
  override readonly name: string = "StateMismatchError";
}

/**
 * For error messages: a value, shown so that `"8"`, `8` and `8n` can be told apart. It shows
 * nothing of an object's content.
 */
export function describeValue(value: unknown): string {
  return checks.describeValue(value);
}
