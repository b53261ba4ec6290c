import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { FileStorage } from "@tickback/checkpoint-file";
import { expect } from "vitest";
import { startTickback, tickback } from "./command.js";

/** Runs a command with `--json`, and gives what it printed. */
export function json(...args: string[]) {
  const { stdout, stderr } = tickback(...args, "--json");
  expect(stderr).toBe("");
  return JSON.parse(Buffer.from(stdout, "latin1").toString());
}

export const ticksOf = (store: string) => json("list", store).checkpoints.map(({ tick }) => tick);

/** Runs `run` or `resume` with a report at `path`. */
export function reported(path: string, ...args: string[]) {
  writeFileSync(path, "null");
  const result = tickback(...args, "--report", path);
  return { ...result, report: JSON.parse(readFileSync(path, "utf8")) };
}

/** Starts a command. `ended` gives its status or signal, and its messages. */
export function watch(...args: string[]) {
  const child = startTickback(...args);
  const ended = Promise.all([once(child, "close"), text(child.stderr)]).then(
    ([[status, signal], stderr]) => ({ status, signal, stderr }),
  );
  return { child, ended };
}

/** The files that hold a store's volumes: its logs, and those of large volumes. */
export const volumesOf = (store: string) =>
  readdirSync(store)
    .filter((name) => /^(log-|volume-0)/.test(name))
    .sort()
    .map((name) => join(store, name));

/** Every file of a store, by name. */
export const contentOf = (store: string) =>
  Object.fromEntries(
    readdirSync(store).map((name) => [name, readFileSync(join(store, name), "hex")]),
  );

/** Writes a checkpoint's volume again with all but its header garbled, so that nothing can mend it. */
export async function damage(store: string, id: number): Promise<void> {
  const storage = await FileStorage.open(store);
  for (const name of await storage.list("volume-")) {
    const entry = await storage.load(name);
    const values = new Map();
    for (const key of await entry.keys()) values.set(key, await entry.get(key));
    await entry.close();
    const header = JSON.parse(Buffer.from(values.get("header").subarray(12)).toString());
    if (!header.checkpoints.some((row) => row[0] === id)) continue;
    await storage.remove(name);
    const draft = await storage.create(name);
    for (const [key, bytes] of values)
      await draft.put(key, key === "header" ? bytes : bytes.reverse());
    await draft.commit();
  }
  await storage.close();
}

export function expectRefusal({ status, stdout, stderr }, cause: RegExp | string): void {
  expect(stderr).toMatch(cause);
  expect(stderr).toMatch(/^tickback: .*\n$/);
  expect([status, stdout]).toEqual([125, ""]);
}
