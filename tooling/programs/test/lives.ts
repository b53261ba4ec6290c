import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, symlinkSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { build } from "tsup";

/** Leaves each library in its own files, as npm has it. */
const keepLibraries = {
  name: "keep-libraries",
  setup(bundler) {
    bundler.onResolve({ filter: /^[\w@]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || isBuiltin(path) || path.startsWith("@tickback/")) return undefined;
      const found = await bundler.resolve(path, { kind, resolveDir, pluginData: true });
      return { path: found.path, external: true };
    });
  },
};

/** Compiles life.ts into `folder`, and gives a function that runs it in a new process. */
export async function prepareLives(folder) {
  await build({
    config: false,
    entry: [join(import.meta.dirname, "life.ts")],
    tsconfig: join(import.meta.dirname, "../tsconfig.json"),
    outDir: folder,
    outExtension: () => ({ js: ".mjs" }),
    format: "esm",
    target: "node20",
    noExternal: [/./],
    removeNodeProtocol: false,
    esbuildPlugins: [keepLibraries],
    // Node ignores the `module` field.
    esbuildOptions: (options) => void (options.mainFields = ["main"]),
    silent: true,
  });
  // The file storage requires its lock driver only when it runs.
  const installed = join(import.meta.dirname, "../../../packages/checkpoint-file/node_modules");
  symlinkSync(installed, join(folder, "node_modules"));
  return async ({ script = "life.mjs", ...settings }) => {
    if (script !== "life.mjs") copyFileSync(join(folder, "life.mjs"), join(folder, script));
    const child = spawn(process.execPath, [join(folder, script), JSON.stringify(settings)], {
      // This only ends a life that hangs.
      timeout: 100_000,
    });
    const [output, errors, [code, signal]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, "close"),
    ]);
    const events = output
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
    return {
      ending: { exit: signal ?? code, errors },
      resumedAt: events.find((event) => "resumedAt" in event)?.resumedAt,
      // Before and after the resume.
      memoryBytes: events.flatMap((event) => event.memoryBytes ?? []),
      digests: events.filter((event) => "digest" in event).map(({ digest }) => digest),
      lastSaved: events.findLast((event) => "saved" in event)?.saved,
    };
  };
}
