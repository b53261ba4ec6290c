import { rmSync } from "node:fs";
import { copyFile, cp } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { guestPath } from "@tickback/guests";
import { defineConfig, type Options } from "tsup";

/** Bundles with Tickback's packages. Other people's code and the drivers stay outside. */
const bundle: Options = {
  format: "esm",
  target: "node20",
  platform: "node",
  noExternal: [/^@tickback\/(?!checkpoint-(sqlite|s3)$)/],
  removeNodeProtocol: false,
  silent: true,
};

// The two builds run side by side, so neither may clean up for itself.
rmSync("dist", { recursive: true, force: true });

export default defineConfig([
  {
    ...bundle,
    entry: { tickback: "src/tickback.ts", "replay-thread": "src/profile/replay-thread.ts" },
    onSuccess: async () => {
      await copyFile(guestPath("wildfire"), "dist/wildfire.elf");
      const page = createRequire(import.meta.url).resolve("@tickback/web/index.html");
      await cp(dirname(page), "dist/web", { recursive: true });
    },
  },
  {
    ...bundle,
    entry: ["src/plain-run.ts"],
    // Node loads its own modules and commander much faster for CommonJS.
    format: "cjs",
    // Only --gdb and --store lead to these, and tickback.ts sends such a run to the other build.
    external: [
      "../gdb/server.js",
      "../store/stored-foreground-run.js",
      "../store/variable-layout.js",
    ],
  },
]);
