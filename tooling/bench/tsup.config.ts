import { copyFile } from "node:fs/promises";
import { guestPath } from "@tickback/guests";
import { defineConfig } from "tsup";
import { BUNDLED_GUESTS } from "./src/bundled-guests.js";

/** The packages stay outside the bundle: what is measured is the build that users get. */
export default defineConfig({
  entry: ["src/main.ts", "src/child.ts", "src/reader.ts"],
  format: "esm",
  target: "node20",
  platform: "node",
  // No group loads the last three, which the programs import on demand.
  external: [/^@tickback\/(?!(programs|linux)$)/, "@dimforge/rapier3d-compat", "pyodide", "sql.js"],
  removeNodeProtocol: false,
  clean: true,
  silent: true,
  onSuccess: async () => {
    for (const name of BUNDLED_GUESTS) {
      await copyFile(guestPath(name), `dist/${name}.elf`);
    }
  },
});
