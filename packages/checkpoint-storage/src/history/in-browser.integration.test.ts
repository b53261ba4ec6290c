import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { historyCases, library } from "@tickback/storage-suite";
import { launchChromium } from "@tickback/test-kit";
import { build } from "vite";
import { expect, onTestFinished, test } from "vitest";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

test("a history on IndexedDB passes the cases of lost volumes, stale writers and full disks", async () => {
  const suite = here("../../../../tooling/storage-suite/src/contract.ts");
  const [{ output }] = await build({
    configFile: false,
    logLevel: "silent",
    resolve: { alias: { "@tickback/storage-suite": suite } },
    build: { write: false, lib: { entry: here("../../test/browser-page.ts"), formats: ["es"] } },
  });
  // IndexedDB needs an origin.
  const server = createServer((_, response) => response.end());
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  await page.addScriptTag({ type: "module", content: output[0].code });
  await page.waitForFunction(() => globalThis.tickback);
  const passed = await page.evaluate(async () => {
    const t = globalThis.tickback;
    const open = async () => ({
      storage: await t.IndexedDbStorage.open("suite"),
      cleanUp: () => t.IndexedDbStorage.delete("suite"),
    });
    const names = [];
    for (const each of t.historyCases(t)) {
      await t.runContractCase(each, open);
      names.push(each.name);
    }
    return names;
  });
  expect(passed).toEqual(historyCases(library).map(({ name }) => name));
});
