import { join } from "node:path";
import { defineConfig } from "vitest/config";
import { MEMBERS, ROOT } from "./src/workspace.js";

const INTEGRATION = "{packages,internal,apps,tooling}/**/*.integration.test.ts";
const SLOW = "{packages,internal,apps,tooling}/**/*.slow.test.ts";
const NOT_OURS = ["**/node_modules/**", "**/dist/**"];

// A package's name leads to its index, so tests see its public exports with no build between.
const alias = MEMBERS.map(({ name, directory }) => ({
  find: new RegExp(`^@tickback/${name}$`),
  replacement: join(directory, "src/index.ts"),
}));

export default defineConfig({
  root: ROOT,
  resolve: { alias },
  test: {
    setupFiles: ["tooling/presets/seed.ts"],
    maxWorkers: "100%",
    // These only end a test that hangs. No test asserts on time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["{packages,internal,apps,tooling}/**/*.test.ts"],
          exclude: [SLOW, INTEGRATION, ...NOT_OURS],
        },
      },
      { extends: true, test: { name: "slow", include: [SLOW], exclude: NOT_OURS } },
      {
        extends: true,
        test: { name: "integration", include: [INTEGRATION], exclude: NOT_OURS },
      },
    ],
  },
});
