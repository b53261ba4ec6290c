import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { launchChromium } from "@tickback/test-kit";
import { afterAll, beforeAll, expect, test } from "vitest";
import { bundleForBrowser } from "./browser-bundle.js";
import { LIBRARIES } from "./published.js";

let browser;
const sizes = [];
beforeAll(async () => void (browser = await launchChromium()));
afterAll(async () => {
  await browser?.close();
  process.stdout.write(`Minified and gzipped, with dependencies:\n${sizes.join("")}`);
});

test.each(LIBRARIES.filter(({ runsInBrowser }) => runsInBrowser))(
  "$name bundles with no polyfill, and has all its exports in a browser",
  async (library) => {
    const content = await bundleForBrowser(library);
    const page = await browser.newPage();
    await page.addScriptTag({ content });
    const inNode = await import(join(library.directory, "dist/index.js"));
    expect(await page.evaluate("Object.keys(library).sort()")).toEqual(Object.keys(inNode).sort());
    sizes.push(`  ${library.name}: ${(gzipSync(content).length / 1024).toFixed(1)} KiB\n`);
  },
);

test("the bundle of adopt resumes from IndexedDB after a reload", async () => {
  const content = await bundleForBrowser(LIBRARIES.find(({ name }) => name === "adopt"));
  const page = await browser.newPage();
  // IndexedDB needs an origin. No request leaves the browser.
  await page.route("**", (route) => route.fulfill({ contentType: "text/html", body: "" }));
  const count = async () => {
    await page.goto("http://localhost/");
    await page.addScriptTag({ content });
    return page.evaluate(`(async () => {
      const game = { runs: [] };
      const saves = await library.resumable({ game }, "saves");
      game.runs.push({ number: game.runs.length + 1 });
      await saves.createCheckpoint();
      await saves.close();
      return game.runs.map(({ number }) => number);
    })()`);
  };
  expect([await count(), await count()]).toEqual([[1], [1, 2]]);
});

test("a package that needs Node does not bundle", async () => {
  const library = LIBRARIES.find(({ name }) => name === "checkpoint-file");
  await expect(bundleForBrowser(library)).rejects.toThrow(/Could not resolve "node:/);
});
