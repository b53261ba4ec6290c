import { defineConfig } from "vite";

/** Builds one flat folder whose URLs are all relative, so it can be hosted under any path. */
export default defineConfig({
  base: "./",
  // From the sources, so the page starts without a build of the libraries.
  resolve: { tsconfigPaths: true },
  build: { assetsDir: "", modulePreload: false, target: "es2023" },
  server: { host: "127.0.0.1" },
});
