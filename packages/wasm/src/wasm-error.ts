import { TickbackError } from "@tickback/archdata";

/** A WebAssembly program cannot be tracked, or cannot be captured or loaded at this moment. */
export class WasmError extends TickbackError<
  | "INVALID_MODULE"
  | "UNSUPPORTED_FEATURE"
  | "NO_MODULE"
  | "PRECOMPILED"
  | "AMBIGUOUS_CALL"
  | "ON_STACK"
  | "REFERENCE_LOST"
> {
  /** The name of the class. */
  override readonly name: string = "WasmError";
}
