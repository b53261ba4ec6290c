import { quote } from "@tickback/checks";

/**
 * Values could not be saved, restored or streamed. It has the members of a `TickbackError` but does
 * not extend that, since this package depends on nothing.
 */
export class SerializationError extends Error {
  /** The name of the class. */
  override readonly name: string = "SerializationError";
  /** Stable across releases, unlike the message. */
  readonly code:
    | "BAD_ARGUMENT"
    | "BAD_OPTION"
    | "BAD_CLASS"
    | "UNSUPPORTED_VALUE"
    | "UNKNOWN_CLASS"
    | "NEWER_CLASS"
    | "NO_MIGRATION"
    | "SAVE_FAILED"
    | "RESTORE_FAILED"
    | "ROLLBACK_FAILED"
    | "TARGET_MISMATCH"
    | "LIMIT"
    | "WRONG_FORMAT"
    | "NEWER_FORMAT"
    | "DAMAGED"
    | "TRUNCATED"
    | "STREAM_FAILED";
  /** The way to the value that could not be saved, such as `values[0].cpu.onTrap`. */
  readonly path: string | undefined;

  constructor(
    code: SerializationError["code"],
    message: string,
    options: ErrorOptions & {
      /** The way to the value, which also opens the message. */
      path?: string;
    } = {},
  ) {
    super(options.path === undefined ? message : `${options.path}: ${message}`, options);
    this.code = code;
    this.path = options.path;
  }

  /** The name, the code and the message, as in `SerializationError [DAMAGED]: …`. */
  override toString(): string {
    return `${this.name} [${this.code}]: ${this.message}`;
  }
}

/** Wraps what other code threw, as "`action` failed (its message)". */
export function wrapFailure(
  code: SerializationError["code"],
  action: string,
  cause: unknown,
): SerializationError {
  const reason = cause instanceof Error ? cause.message : describe(cause);
  return new SerializationError(code, `${action} failed (${reason})`, { cause });
}

export function badOption(message: string): SerializationError {
  return new SerializationError("BAD_OPTION", message);
}

/** A short account of any value. It runs none of its code, so it does not ask an object's tag. */
export function describe(value: unknown): string {
  if (typeof value === "object" && value !== null) return "an object";
  return typeof value === "bigint" ? String(value) : quote(value, 60);
}
