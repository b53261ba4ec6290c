import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { CONTRACT_CASES } from "@tickback/storage-suite";
import { launchChromium } from "@tickback/test-kit";
import { build } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
let browser, server, page;

beforeAll(async () => {
  browser = await launchChromium();
  const [{ output }] = await build({
    configFile: false,
    logLevel: "silent",
    // The suite's index also has the adapter for vitest, which a browser cannot load.
    resolve: {
      alias: { "@tickback/storage-suite": here("../../../tooling/storage-suite/src/contract.ts") },
    },
    build: { write: false, lib: { entry: here("../test/browser-page.ts"), formats: ["es"] } },
  });
  server = createServer((request, response) => {
    const isScript = request.url === "/page.js";
    response.setHeader("content-type", isScript ? "text/javascript" : "text/html");
    response.end(isScript ? output[0].code : '<script type="module" src="/page.js"></script>');
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
});

afterAll(async () => {
  await browser?.close();
  server?.close();
});

for (const wrapped of [false, true]) {
  test.each(CONTRACT_CASES.map(({ name }, index) => [name, index]))(
    `IndexedDB${wrapped ? " under the wrappers" : ""}: %s`,
    async (_, index) => {
      const outcome = page.evaluate(
        async ([index, wrapped]) => {
          const t = globalThis.tickback;
          const key = new Uint8Array(32).fill(1);
          const reopen = async () => {
            const storage = await t.IndexedDbStorage.open("suite");
            return wrapped ? t.withCompression(t.withHmac(t.withChecksum(storage), key)) : storage;
          };
          const cleanUp = () => t.IndexedDbStorage.delete("suite");
          const open = async () => ({ storage: await reopen(), reopen, cleanUp });
          await t.runContractCase(t.CONTRACT_CASES[index], open);
        },
        [index, wrapped],
      );
      await expect(outcome).resolves.toBeUndefined();
    },
  );
}

test("a history survives reloads, and its compaction leaves no values behind", async () => {
  const visit = () =>
    page.evaluate(async () => {
      const t = globalThis.tickback;
      const top = new t.TreeNode(null, "top");
      const ram = new t.MemoryObject(top, "ram", { blockSize: 4096, size: 2 ** 32, fill: 0 });
      top.finalize();
      const storage = await t.IndexedDbStorage.open("history");
      const history = await t.PersistentCheckpointer.open(top, {
        storage,
        retention: t.keepLast(1),
      });
      await history.loadLatest();
      ram.writeUint32(2 ** 31, ram.readUint32(2 ** 31) + 1);
      ram.write(0, crypto.getRandomValues(new Uint8Array(4096)));
      await history.createCheckpoint();
      await history.compact();
      const done = (request) => new Promise((ok) => (request.onsuccess = () => ok(request.result)));
      const database = await done(globalThis.indexedDB.open("history"));
      const values = await done(database.transaction("values").objectStore("values").count());
      let keys = 0;
      for (const name of await storage.list())
        keys += (await (await storage.load(name)).keys()).length;
      return [
        ram.readUint32(2 ** 31),
        values - keys,
        (await storage.list()).includes("volume-000000000001"),
      ];
    });
  expect(await visit()).toEqual([1, 0, true]);
  for (const count of [2, 3]) {
    await page.reload();
    expect(await visit()).toEqual([count, 0, false]);
  }
});

test("a save of several packs, which rests between them, comes back whole", async () => {
  const wrongLines = await page.evaluate(async () => {
    const t = globalThis.tickback;
    const top = new t.TreeNode(null, "top");
    const ram = new t.MemoryObject(top, "ram", { blockSize: 4096, size: 5 * 2 ** 20 });
    top.finalize();
    const open = async () =>
      t.PersistentCheckpointer.open(top, { storage: await t.IndexedDbStorage.open("packs") });
    const addresses = Array.from({ length: ram.numBlocks }, (_, line) => line * 4096);
    const history = await open();
    for (const address of addresses) ram.writeUint32(address, address);
    await history.createCheckpoint();
    await history.close();
    for (const address of addresses) ram.writeUint32(address, 1);
    await (await open()).loadLatest();
    return addresses.filter((address) => ram.readUint32(address) !== address);
  });
  expect(wrongLines).toEqual([]);
});

/** Gives the page a `storage` with one checkpoint, and the means to watch it. */
function openWatched(name) {
  return page.evaluate(async (name) => {
    const { open } = IDBFactory.prototype;
    const requests = [];
    IDBFactory.prototype.open = function (...args) {
      requests.push(open.apply(this, args));
      return requests.at(-1);
    };
    const save = async (storage, name) => {
      const draft = await storage.create(name);
      await draft.put("key", Uint8Array.of(7));
      await draft.commit();
    };
    const storage = await globalThis.tickback.IndexedDbStorage.open(name);
    await save(storage, "a");
    const codeOf = (call) =>
      call.then(
        () => "done",
        (error) => error.code,
      );
    globalThis.watched = { storage, save, codeOf, requests };
  }, name);
}

test("a closed connection is replaced once, for calls that overlap and for an open reader", async () => {
  await openWatched("closed");
  const seen = await page.evaluate(async () => {
    const { storage, save, requests } = globalThis.watched;
    const reader = await storage.load("a");
    requests.at(-1).result.close();
    const [value] = await Promise.all([reader.get("key"), save(storage, "b"), save(storage, "c")]);
    requests.at(-1).result.close();
    await storage.remove("a");
    return [[...value], await storage.list(), requests.length];
  });
  expect(seen).toEqual([[7], ["b", "c"], 3]);
});

test("a connection that fails with UnknownError, and stays open, is replaced", async () => {
  await openWatched("lost");
  const seen = await page.evaluate(async () => {
    const { storage, codeOf, requests } = globalThis.watched;
    const [lost, { getAllKeys }] = [requests[0].result, IDBObjectStore.prototype];
    IDBObjectStore.prototype.getAllKeys = function () {
      if (this.transaction.db === lost) throw new DOMException("Connection lost", "UnknownError");
      return getAllKeys.call(this);
    };
    return [await codeOf(storage.list()), await storage.list()];
  });
  expect(seen).toEqual(["IO", ["a"]]);
});

test("a database that the browser cleared is not written as new, even once it is made again", async () => {
  await openWatched("cleared");
  const session = await page.context().newCDPSession(page);
  const { origin } = new URL(page.url());
  await session.send("Storage.clearDataForOrigin", { origin, storageTypes: "indexeddb" });
  const seen = await page.evaluate(async () => {
    const { storage, save, codeOf } = globalThis.watched;
    // The page may hear of the closing only after this call has started.
    const codes = [await codeOf(storage.list()), await codeOf(save(storage, "b"))];
    const databases = await globalThis.indexedDB.databases();
    const successor = await globalThis.tickback.IndexedDbStorage.open("cleared");
    await save(successor, "a");
    codes.push(await codeOf(save(storage, "b")));
    return [codes, databases, await successor.list()];
  });
  expect(seen).toEqual([["IO", "IO", "IO"], [], ["a"]]);
});

test("a lost value, and a database that the browser erased as corrupt, are DAMAGED", async () => {
  await openWatched("damaged");
  const codes = await page.evaluate(async () => {
    const { storage, codeOf, requests } = globalThis.watched;
    requests[0].result.transaction("values", "readwrite").objectStore("values").clear();
    const codes = [await codeOf((await storage.load("a")).get("key"))];
    Object.defineProperty(IDBVersionChangeEvent.prototype, "dataLoss", { value: "total" });
    return [...codes, await codeOf(globalThis.tickback.IndexedDbStorage.open("erased"))];
  });
  await page.reload();
  expect(codes).toEqual(["DAMAGED", "DAMAGED"]);
});

test("another program's database, a later version and a full quota are typed errors", async () => {
  const session = await page.context().newCDPSession(page);
  const origin = new URL(page.url()).origin.replace("127.0.0.1", "localhost");
  await session.send("Storage.overrideQuotaForOrigin", { origin, quotaSize: 2 ** 20 });
  await page.goto(origin);
  const codes = await page.evaluate(async () => {
    const { IndexedDbStorage } = globalThis.tickback;
    const codes = [];
    for (const version of [1, 2]) {
      const request = globalThis.indexedDB.open(`other ${version}`, version);
      await new Promise((resolve) => (request.onsuccess = resolve));
      await IndexedDbStorage.open(`other ${version}`).catch((error) => codes.push(error.code));
    }
    const storage = await IndexedDbStorage.open("small");
    const draft = await storage.create("large");
    for (let i = 0; i < 128; i++)
      await draft.put(`${i}`, crypto.getRandomValues(new Uint8Array(2 ** 15)));
    await draft.commit().catch((error) => codes.push(error.code));
    return [codes, await storage.list()];
  });
  expect(codes).toEqual([["WRONG_FORMAT", "NEWER_FORMAT", "NO_SPACE"], []]);
});
