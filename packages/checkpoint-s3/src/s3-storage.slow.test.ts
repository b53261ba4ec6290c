import { inspect } from "node:util";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { startFakeS3 } from "../test/fake-s3.js";
import { envFor, refusal, serve, useEnv } from "../test/loopback.js";
import { LARGE } from "../test/samples.js";
import { BUCKET, get, holds, outcome, save, Site } from "../test/site.js";
import { describeStore } from "../test/store-suite.js";
import { S3Storage } from "./index.js";

let server;
beforeAll(async () => {
  server = await startFakeS3();
  await server.createBucket(BUCKET);
});
afterAll(() => server.stop());

describeStore(() => server);

async function failureToOpen(handle, options = {}) {
  const mock = await serve(handle);
  onTestFinished(() => mock.stop());
  useEnv(envFor(mock.endpoint));
  return S3Storage.open({ bucket: BUCKET, ...options }).catch((error) => error);
}

test("a closed port is unreachable", async () => {
  const gone = await serve(() => {});
  await gone.stop();
  useEnv(envFor(gone.endpoint));
  await expect(S3Storage.open({ bucket: BUCKET, prefix: "run/" })).rejects.toMatchObject({
    code: "IO",
    message: expect.stringMatching(/s3:\/\/tests\/run cannot .*unreachable.*ECONNREFUSED 127/),
  });
});

const NO_ANSWER = { code: "IO", message: expect.stringContaining("did not answer in time") };
const never = () => new Promise(() => {});

test("a server that never answers is given up", async () => {
  expect(await failureToOpen(never, { requestTimeoutMs: 100 })).toMatchObject(NO_ANSWER);
});

test("a search for credentials that never ends is given up", async () => {
  const site = await Site.start(server);
  const client = site.client({ credentials: never });
  await expect(site.open({ client, requestTimeoutMs: 100 })).rejects.toMatchObject(NO_ANSWER);
});

describe.each(["its own", "the caller's"])("with %s client", (whose) => {
  const VALUE = Uint8Array.of(1, 2, 3);

  async function start() {
    const site = await Site.start(server);
    const client = whose === "its own" ? undefined : site.client();
    const storage = await site.open({ client, requestTimeoutMs: 1000 });
    await save(storage, "a", { key: VALUE });
    return { site, storage };
  }

  test.each([
    ["before its reply", never],
    ["within its reply", async (_, forward) => ({ ...(await forward()), isStalled: true })],
  ])("a server that stalls %s fails each call, and loses nothing", async (_, stall) => {
    const { site, storage } = await start();
    site.intercept = stall;
    const calls = [storage.list(), storage.load("a"), storage.collectGarbage()];
    await Promise.all(calls.map((call) => expect(call).rejects.toMatchObject(NO_ANSWER)));
    site.intercept = (_, forward) => forward();
    expect(await get(storage, "a", "key")).toEqual(VALUE);
  });

  test("a put or a delete that stalls fails", async () => {
    const { site, storage } = await start();
    site.intercept = (call, forward) => (call.verb === "GET" ? forward() : never());
    const calls = [save(storage, "b", {}), storage.remove("a")];
    await Promise.all(calls.map((call) => expect(call).rejects.toMatchObject(NO_ANSWER)));
  });

  test("a commit that is stored and never answered is no failure", async () => {
    const { site, storage } = await start();
    site.intercept = (call, forward) => (call.verb === "PUT" ? forward().then(never) : forward());
    await save(storage, "b", { key: VALUE });
    expect(await get(storage, "b", "key")).toEqual(VALUE);
  });

  test("a thread that is busy for longer than the time-out fails no request", async () => {
    const { site, storage } = await start();
    site.intercept = (_, forward) => {
      site.intercept = (_, next) => next();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
      return forward();
    };
    expect(await storage.list()).toEqual(["a"]);
  });
});

test("a listing that goes round in a circle is given up", async () => {
  const site = await Site.start(server);
  const storage = await site.open();
  const fields = "<IsTruncated>true</IsTruncated><NextContinuationToken>x</NextContinuationToken>";
  const body = Buffer.from(`<ListBucketResult><Name>a</Name>${fields}</ListBucketResult>`);
  site.intercept = () => ({ status: 200, headers: {}, body });
  await expect(storage.list()).rejects.toThrow("only part of a listing");
});

test("a password in what the caller's client throws is not shown", async () => {
  const site = await Site.start(server);
  const client = site.client();
  const endpoint = server.endpoint.replace("//", "//user:hunter2@");
  vi.spyOn(client, "send").mockRejectedValue(new Error(`endpoint ${endpoint} is not valid`));
  const error = await site.open({ client }).catch((thrown) => thrown);
  expect(error.message).toContain("is not valid");
  expect(inspect(error)).not.toContain("hunter2");
});

test.each(["", "hello", "<html><body>hello</body></html>"])(
  "a server that answers %j is no empty store",
  async (page) => {
    const error = await failureToOpen((_request, _body, response) => response.end(page));
    expect([error.code, error.message]).toEqual(["IO", expect.stringContaining("not one of S3's")]);
  },
);

test("a credential that the server quotes is nowhere in the error", async () => {
  const error = await failureToOpen((request, _body, response) => {
    const { status, body } = refusal(403, "InvalidAccessKeyId", request.headers.authorization);
    response.writeHead(status).end(body);
  });
  expect(error.message).toContain("the access key is unknown");
  expect(inspect(error, { depth: null, showHidden: true })).not.toMatch(/FAKEACCESS|fake-secret/);
});

test("an endpoint with a password is refused, and not shown", async () => {
  useEnv(envFor(server.endpoint.replace("//", "//user:hunter2@")));
  const error = await S3Storage.open({ bucket: BUCKET }).catch((thrown) => thrown);
  expect(error.code).toBe("BAD_ARGUMENT");
  expect(inspect(error)).not.toContain("hunter2");
});

test("a server that ignores the condition is not written to", async () => {
  const site = await Site.start(server);
  site.intercept = (call, forward) => (delete call.headers["if-none-match"], forward());
  await expect((await site.open()).create("a")).rejects.toThrow("ignores If-None-Match");
});

test("bad options are refused before any request", async () => {
  const site = await Site.start(server);
  const storage = await site.open();
  const prefixes = [1, null, "/", "/a", "a//b", "a/../b", ".", "a\n", "\ud800", "x".repeat(513)];
  const { requests } = await site.measure(async () => {
    for (const options of [
      ...["", "a/b", "..", "s3://a", 1, undefined].map((bucket) => ({ bucket })),
      ...prefixes.map((prefix) => ({ prefix })),
      ...[{ client: {} }, { client: null }, { readOnly: "yes" }],
      ...[{ readonly: true }, { endpoint: server.endpoint }],
      ...[0, 1.5, "1", Infinity].map((requestTimeoutMs) => ({ requestTimeoutMs })),
    ]) {
      expect(await outcome(site.open(options))).toBe("BAD_ARGUMENT");
    }
    expect(await outcome(S3Storage.open())).toBe("BAD_ARGUMENT");
    for (const olderThanMs of [-1, NaN, "1", null]) {
      expect(await outcome(storage.collectGarbage({ olderThanMs }))).toBe("BAD_ARGUMENT");
    }
    for (const options of [0, null, { olderThan: 0 }]) {
      expect(await outcome(storage.collectGarbage(options))).toBe("BAD_ARGUMENT");
    }
    await storage.close();
    expect(await outcome(storage.collectGarbage())).toBe("CLOSED");
  });
  expect(requests).toEqual({});
});

test("the caller's client outlives the storage, and a final slash names the same store", async () => {
  const site = await Site.start(server);
  const client = site.client();
  const destroy = vi.spyOn(client, "destroy");
  const storage = await site.open({ client });
  await save(storage, "a", {});
  await storage.close();
  expect(destroy).not.toHaveBeenCalled();
  expect(await (await site.open({ client, prefix: `${site.prefix}/` })).list()).toEqual(["a"]);
});

test("a bucket whose policy demands conditional puts takes a save with parts", async () => {
  const site = await Site.start(server);
  site.intercept = ({ verb, headers }, forward) =>
    verb === "PUT" && !headers["if-none-match"] ? refusal(403, "AccessDenied") : forward();
  const storage = await site.open();
  await save(storage, "a", { key: LARGE });
  expect(await holds(storage, "a", "key", LARGE)).toBe(true);
});

const IN_IRELAND = { headers: { "x-amz-bucket-region": "eu-west-1" } };

test.each([
  [/redirects.*AWS_REGION.*in eu-west-1/, { ...refusal(307, "TemporaryRedirect"), ...IN_IRELAND }],
  [/another region.*in eu-west-1/, { ...refusal(301, "PermanentRedirect"), ...IN_IRELAND }],
  [/redirects.*AWS_REGION/, { status: 307, headers: {}, body: Buffer.alloc(0) }],
  [/redirects.*endpoint/, { status: 302, headers: {}, body: Buffer.alloc(0) }],
  [/archived; restore it/, refusal(403, "InvalidObjectState")],
  [/255 bytes between slashes/, refusal(400, "XMinioInvalidObjectName")],
  [/directory bucket/, refusal(400, "InvalidRequest", "The prefix must end in a delimiter")],
])("a refusal is explained as %s", async (message, reply) => {
  const site = await Site.start(server);
  const storage = await site.open();
  site.intercept = () => reply;
  for (const call of [() => site.open(), () => storage.load("a"), () => save(storage, "a", {})]) {
    await expect(call()).rejects.toMatchObject({
      code: "IO",
      message: expect.stringMatching(message),
    });
  }
});

test("a directory bucket is known by its name", async () => {
  const site = await Site.start(server);
  site.intercept = () => refusal(400, "InvalidRequest");
  await expect(site.open({ bucket: "runs--usw2-az1--x-s3" })).rejects.toThrow(
    /HTTP 400.*directory bucket.*general purpose/,
  );
});
