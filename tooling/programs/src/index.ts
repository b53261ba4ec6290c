import { setUpAvr } from "./avr.js";
import { setUpMatter } from "./matter.js";
import { setUpNes } from "./nes.js";
import { setUpPlanck } from "./planck.js";
import type { Program } from "./program.js";

export type { Program };

/** The set-up of each program, by the name of its package. */
export const PROGRAMS = {
  jsnes: setUpNes,
  avr8js: setUpAvr,
  "matter-js": setUpMatter,
  planck: setUpPlanck,
} satisfies Record<string, () => Program>;
