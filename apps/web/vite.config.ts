import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { guestPath, guestSourcePath } from "@tickback/guests";
import { defineConfig } from "vite";
import { EXAMPLES } from "./src/examples.js";

/** The examples' sources, and those of the runtime that they are linked with. */
function readSources(): { path: string; text: string }[] {
  const root = dirname(dirname(guestSourcePath(EXAMPLES[0].name)));
  const runtime = readdirSync(join(root, "runtime")).filter((file) => /\.[ch]$/.test(file));
  return [
    ...EXAMPLES.map(({ name }) => `programs/${name}.c`),
    ...runtime.map((file) => `runtime/${file}`),
  ].map((path) => ({ path, text: readFileSync(join(root, path), "utf8") }));
}

/** Builds one flat folder whose URLs are all relative, so it can be hosted under any path. */
export default defineConfig({
  base: "./",
  logLevel: "warn",
  // From the sources, as the command is: then neither waits for the libraries' declarations.
  resolve: { tsconfigPaths: true },
  build: {
    assetsDir: "",
    assetsInlineLimit: 0,
    modulePreload: false,
    target: "es2023",
    // xterm.js is bundled, so its licence goes with the page.
    license: { fileName: "licenses.md" },
  },
  worker: { format: "es" },
  plugins: [
    {
      name: "examples",
      generateBundle() {
        for (const { name } of EXAMPLES) {
          const source = readFileSync(guestPath(name));
          this.emitFile({ type: "asset", fileName: `${name}.elf`, source });
        }
        const source = JSON.stringify(readSources());
        this.emitFile({ type: "asset", fileName: "sources.json", source });
      },
    },
  ],
});
