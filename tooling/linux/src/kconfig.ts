import { readFile } from "node:fs/promises";
import { join } from "node:path";

/** An option as a line of `.config`. A bare name is switched on. */
export const configLine = (option: string): string =>
  `CONFIG_${option}${option.includes("=") ? "" : "=y"}`;

/** Throws unless `.config` has all `options`. Kconfig silently drops one that it cannot satisfy. */
export async function checkConfig(tree: string, options: readonly string[]): Promise<void> {
  const lines = new Set((await readFile(join(tree, ".config"), "utf8")).split("\n"));
  const dropped = options.filter((option) => !lines.has(configLine(option)));
  if (dropped.length > 0) throw new Error(`${tree} does not take ${dropped.join(", ")}`);
}
