import { setFlagsFromString } from "node:v8";

/** The newest V8 that is known to have the flag. One that lacks it would complain on standard error. */
const LAST_KNOWN_V8 = 13;

/**
 * Makes V8 run a translation for longer before optimizing it. By default it optimizes hundreds that
 * a kernel's boot soon leaves behind, which takes more processor time than the boot does.
 */
export function tuneEngine(): void {
  if (parseInt(process.versions.v8) > LAST_KNOWN_V8) return;
  setFlagsFromString("--wasm-tiering-budget=200000000");
}
