export { WasmError } from "./wasm-error.js";
