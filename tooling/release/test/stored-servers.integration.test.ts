import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { S3Storage } from "@tickback/checkpoint-s3";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { launchChromium, startCeph } from "@tickback/test-kit";
import { onTestFinished, test, vi } from "vitest";
import { bundleForBrowser } from "../src/browser-bundle.js";
import { LIBRARIES } from "../src/published.js";
import { FIXTURES, listFiles } from "./fixture.js";
import { expectUpgrade, fill, OLD_FOLDERS } from "./upgrade.js";
import { expectHistory, expectNotes } from "./v1-content.js";

test("an S3 store", async () => {
  const ceph = await startCeph();
  onTestFinished(() => ceph.stop());
  for (const [name, value] of Object.entries(ceph.env)) vi.stubEnv(name, value);
  await ceph.createBucket("old");
  const client = new S3Client({
    endpoint: ceph.endpoint,
    forcePathStyle: true,
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
    expectContinueHeader: false,
  });
  const folder = join(FIXTURES, "v1/s3-store");
  for (const path of listFiles(folder)) {
    const bytes = readFileSync(join(folder, path));
    const [Key, Body] = path.endsWith(".gz")
      ? [path.slice(0, -3), gunzipSync(bytes)]
      : [path, bytes];
    for (const prefix of ["store", "upgraded"]) {
      await client.send(new PutObjectCommand({ Bucket: "old", Key: `${prefix}/${Key}`, Body }));
    }
  }
  const storage = await S3Storage.open({ bucket: "old", prefix: "store/", client });
  await expectNotes(storage, 2 ** 22 + 100);
  await expectHistory(storage);

  const open = (prefix) => S3Storage.open({ bucket: "old", prefix, client });
  await expectUpgrade(await open("upgraded"));
  const [fixture, wrap] = OLD_FOLDERS.find(([name]) => name.endsWith("stack"));
  await expectUpgrade(await fill(await open("wrapped"), fixture), wrap);
});

/** Runs in the page: makes the database from its rows, and gives what a storage reads from it. */
async function readDatabase(stores) {
  const request = indexedDB.open("old", 1);
  request.onupgradeneeded = () => {
    for (const [name, rows] of Object.entries(stores)) {
      const store = request.result.createObjectStore(name);
      const decode = (text) => Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
      for (const [key, value] of rows) store.add(name === "values" ? decode(value) : value, key);
    }
  };
  await new Promise((resolve) => (request.onsuccess = resolve));
  request.result.close();
  const storage = await globalThis.library.IndexedDbStorage.open("old");
  const found = [];
  for (const name of await storage.list()) {
    const saved = await storage.load(name);
    const read = async (key) => [key, [...(await saved.get(key))]];
    found.push([name, await Promise.all((await saved.keys()).map(read))]);
  }
  return found;
}

test("an IndexedDB store", async () => {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  // IndexedDB needs an origin. No request leaves the browser.
  await page.route("**/*", (route) => route.fulfill({ contentType: "text/html", body: "" }));
  await page.goto("http://localhost/");
  const library = LIBRARIES.find(({ name }) => name === "checkpoint-storage");
  await page.addScriptTag({ content: await bundleForBrowser(library) });
  const rows = JSON.parse(readFileSync(join(FIXTURES, "v1/indexed-db.json"), "utf8"));

  const storage = new MemoryStorage();
  for (const [name, entries] of await page.evaluate(readDatabase, rows)) {
    const draft = await storage.create(name);
    for (const [key, bytes] of entries) await draft.put(key, Uint8Array.from(bytes));
    await draft.commit();
  }
  await expectNotes(storage, 1000);
  await expectHistory(storage);
});
