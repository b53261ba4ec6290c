import { defineConfig } from "vite";

/** Builds one flat folder whose URLs are all relative, so it can be hosted under any path. */
export default defineConfig({
  base: "./",
  // From the sources, so the page starts without a build of the libraries.
  resolve: { tsconfigPaths: true },
  build: {
    assetsDir: "",
    modulePreload: false,
    target: "es2023",
    // Only Node imports it. Resolving to the sources passes over the `browser` field that says so.
    rolldownOptions: { external: ["@tickback/checkpoint-file"] },
  },
  server: { host: "127.0.0.1" },
});
