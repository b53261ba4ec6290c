import { TickbackError } from "@tickback/archdata";

/** The user named a line or a variable that cannot be found. The message is for that user. */
export class SourceError extends TickbackError<
  "NO_FILE" | "NO_LINE" | "SYNTAX" | "NO_VARIABLE" | "BAD_OPERAND" | "UNREADABLE"
> {
  /** The name of the class. */
  override readonly name: string = "SourceError";
}
