import { TickbackError } from "@tickback/archdata";

/** A WebAssembly program cannot be tracked. */
export class WasmError extends TickbackError<"INVALID_MODULE" | "UNSUPPORTED_FEATURE"> {
  /** The name of the class. */
  override readonly name: string = "WasmError";
}
