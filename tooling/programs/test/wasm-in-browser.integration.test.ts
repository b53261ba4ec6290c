import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { launchChromium } from "@tickback/test-kit";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";

const inRepository = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

/** Finds packages in their source, and the libraries where they are installed. */
const resolver = {
  name: "resolver",
  enforce: "pre",
  resolveId(id, importer) {
    if (id === "@tickback/checkpoint-file") return { id, external: true };
    const source = ["packages", "internal"]
      .map((group) => inRepository(`${id.replace("@tickback", group)}/src/index.ts`))
      .find(existsSync);
    if (source || !importer?.endsWith("wasm-page.ts")) return source;
    return this.resolve(id, inRepository("tooling/programs/src/index.ts"));
  },
};

let browser, context, server;
beforeAll(async () => {
  const entry = inRepository("tooling/programs/test/wasm-page.ts");
  const [{ output }] = await build({
    configFile: false,
    logLevel: "silent",
    plugins: [resolver],
    build: {
      write: false,
      minify: false,
      lib: { entry, formats: ["es"], fileName: () => "page.js" },
    },
  });
  const sql = inRepository("tooling/programs/node_modules/sql.js/dist/sql-wasm-browser.wasm");
  const files = new Map([
    ["/", ["text/html", `<script type="module" src="/page.js"></script>`]],
    ["/sql.wasm", ["application/wasm", readFileSync(sql)]],
    ...output.map(({ fileName, code }) => [`/${fileName}`, ["text/javascript", code]]),
  ]);
  server = createServer(({ url }, response) => {
    const [type, body] = files.get(url) ?? ["text/plain"];
    response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  browser = await launchChromium();
  context = await browser.newContext();
}, 120_000);

afterAll(async () => {
  await browser?.close();
  server?.close();
});

async function inNewPage(life, ...args) {
  const page = await context.newPage();
  const complaints = [];
  // Emscripten logs a fault in `instantiateStreaming`, and then goes on without it.
  page.on("console", (message) => complaints.push(message.text()));
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  const result = await page.evaluate(
    ([name, given]) => globalThis.lives[name](...given),
    [life, args],
  );
  await page.close();
  expect(complaints.filter((text) => text.includes("streaming"))).toEqual([]);
  return result;
}

describe.for(["QuickJS", "sql.js", "Rapier"])("%s in Chromium", (name) => {
  let unbroken;
  beforeAll(async () => void (unbroken = await inNewPage("unbroken", name)), 60_000);

  test("rewinds out of order across a growth, and takes no more memory", async () => {
    const frames = [1, 6, 0, 4, 2];
    const { replays, sizes } = await inNewPage("rewind", name, frames);
    expect(replays).toEqual(frames.map((frame) => unbroken.slice(frame)));
    expect(sizes[1]).toBeGreaterThan(sizes[0]);
    expect(sizes[2]).toBe(sizes[1]);
  });

  test("resumes from IndexedDB in new pages, before and after a growth", async () => {
    const results = [];
    for (const to of [2, 5, 8]) results.push(...(await inNewPage("resume", name, to)));
    expect(results).toEqual(unbroken);
  });
});
