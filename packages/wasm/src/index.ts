export { type AdoptedWasm, adoptWasm, type AdoptWasmOptions } from "./adopt-wasm.js";
export { WasmError } from "./wasm-error.js";
export type { AttachOptions, WasmState } from "./wasm-state.js";
