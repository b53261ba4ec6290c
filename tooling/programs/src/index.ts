import { setUpAvr } from "./avr.js";
import { setUpMatter } from "./matter.js";
import { setUpNes } from "./nes.js";
import { setUpPlanck } from "./planck.js";
import type { Program } from "./program.js";
import { setUpPyodide } from "./wasm/pyodide.js";
import { setUpQuickJs } from "./wasm/quickjs.js";
import { setUpRapier } from "./wasm/rapier.js";
import { setUpSql } from "./wasm/sql.js";

export { GROWTH_FRAME } from "./wasm/wasm-program.js";
export type { Program };

/** The set-up of each program, by the name of its package. */
export const PROGRAMS = {
  jsnes: setUpNes,
  avr8js: setUpAvr,
  "matter-js": setUpMatter,
  planck: setUpPlanck,
} satisfies Record<string, () => Program>;

/** The set-up of each WebAssembly program. Each imports its library only when it is called. */
export const WASM_PROGRAMS = {
  quickjs: setUpQuickJs,
  "sql.js": setUpSql,
  rapier: setUpRapier,
  pyodide: setUpPyodide,
};
