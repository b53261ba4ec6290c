export { type Ceph, startCeph } from "./ceph.js";
export { checkChanges, type ChangesLaw } from "./changes-law.js";
export { launchChromium } from "./chromium.js";
export { fromHex, toHex } from "./hex.js";
export { requireProgram } from "./programs.js";
export { Random } from "./random.js";
export { thrownBy } from "./thrown.js";
