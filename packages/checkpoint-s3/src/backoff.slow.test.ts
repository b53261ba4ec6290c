import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { startFakeS3 } from "../test/fake-s3.js";
import { refusal } from "../test/loopback.js";
import { LARGE, NOTHING, SMALL } from "../test/samples.js";
import { BUCKET, holds, isPutOf, outcome, save, Site } from "../test/site.js";

/** The waits that were asked for. They are cut short, and `now` moves on as if they were not. */
const clock = vi.hoisted(() => ({ now: 0, waits: [] }));
vi.mock("node:timers/promises", async (original) => {
  const { setTimeout } = await original();
  const skip = (ms, ...rest) => {
    clock.waits.push(ms);
    clock.now += ms;
    return setTimeout(1, ...rest);
  };
  return { setTimeout: skip };
});

let server;
beforeAll(async () => {
  server = await startFakeS3();
  await server.createBucket(BUCKET);
});
afterAll(() => server.stop());

const SLOW_DOWN = refusal(503, "SlowDown");
const LOST = () => Promise.reject(new Error("lost"));

/** Lets `handle` answer `times` attempts at each request, before the next goes through. */
function failEach(site, times, handle) {
  const attempts = new Map();
  site.intercept = (call, forward) => {
    const request = `${call.verb} ${call.path} ${call.headers.range}`;
    attempts.set(request, (attempts.get(request) ?? 0) + 1);
    return attempts.get(request) % (times + 1) === 0 ? forward() : handle(forward, call);
  };
}

async function tour(site, storage) {
  await save(storage, "a", { key: LARGE });
  expect(await storage.list()).toEqual(["a"]);
  expect(await holds(storage, "a", "key", LARGE)).toBe(true);
  expect(await storage.collectGarbage({ olderThanMs: 0 })).toEqual(NOTHING);
  await storage.remove("a");
  expect(await site.objects()).toEqual(["tickback.format-1"]);
}

describe.each([
  ["its own client", undefined],
  ["the caller's client", {}],
  ["a client that makes one attempt", { maxAttempts: 1 }],
])("with %s", (_, clientOptions) => {
  async function start() {
    const site = await Site.start(server);
    const client = clientOptions && site.client(clientOptions);
    return { site, open: (options) => site.open({ client, ...options }) };
  }

  test.each([
    [503, "SlowDown"],
    [500, "InternalError"],
    [429, "TooManyRequests"],
  ])("every request outlasts a run of %i %s", async (status, code) => {
    const { site, open } = await start();
    failEach(site, 4, () => refusal(status, code));
    await tour(site, await open());
  });

  test("a put that is stored and then reported as failed counts once", async () => {
    const { site, open } = await start();
    failEach(site, 1, async (forward) => (await forward(), refusal(500, "InternalError")));
    const storage = await open();
    await tour(site, storage);
    await save(storage, "b", { key: SMALL });
    expect(await outcome(save(storage, "b", { key: LARGE }))).toBe("EXISTS");
    expect(await holds(storage, "b", "key", SMALL)).toBe(true);
  });

  test("a server that takes one write a second to a key is usable", async () => {
    const { site, open } = await start();
    const [writtenAt, refuse] = [new Map(), vi.fn(() => refusal(429, "TooManyRequests"))];
    site.intercept = (call, forward) => {
      if (call.verb !== "PUT" && call.verb !== "DELETE") return forward();
      const isTooSoon = clock.now - writtenAt.get(call.path) < 1000;
      writtenAt.set(call.path, clock.now);
      return isTooSoon ? refuse() : forward();
    };
    await tour(site, await open());
    expect(refuse).toHaveBeenCalled();
  });

  test.each([
    { "retry-after": "12" },
    { "retry-after": "Mon, 01 Jan 2001 00:00:12 GMT", date: "Mon, 01 Jan 2001 00:00:00 GMT" },
  ])("the wait is what %j asks", async (headers) => {
    const { site, open } = await start();
    failEach(site, 2, () => ({ ...SLOW_DOWN, headers }));
    clock.waits = [];
    expect((await site.measure(open)).requests).toEqual({ LIST: 3 });
    expect(clock.waits).toEqual([12_000, 12_000]);
  });
});

test("waits grow to a bound, whatever nonsense Retry-After holds", async () => {
  const site = await Site.start(server);
  failEach(site, 9, () => ({ ...SLOW_DOWN, headers: { "retry-after": "soon" } }));
  clock.waits = [];
  await site.open({ requestTimeoutMs: 600_000 });
  const spans = [100, 200, 400, 800, 1600, 3200, 5000, 5000, 5000];
  expect(clock.waits.map((ms, i) => ms >= spans[i] / 2 && ms <= spans[i])).toEqual(
    spans.map(() => true),
  );
});

test.each([
  ["asks for a longer wait than the time-out", { ...SLOW_DOWN, headers: { "retry-after": "31" } }],
  ["denies access", refusal(403, "AccessDenied")],
  ["lacks a feature", refusal(501, "NotImplemented")],
  ["is full", refusal(507, "InsufficientStorage")],
])("a server that %s is asked once", async (_, reply) => {
  const site = await Site.start(server);
  const storage = await site.open();
  site.intercept = () => reply;
  const cost = await site.measure(() =>
    expect(storage.list()).rejects.toThrow(`HTTP ${reply.status}`),
  );
  expect(cost.requests).toEqual({ LIST: 1 });
});

test("a server that stays busy fails the call with what it said", async () => {
  const site = await Site.start(server);
  const storage = await site.open({ requestTimeoutMs: 1000 });
  site.intercept = () => SLOW_DOWN;
  const failure = { code: "IO", message: expect.stringMatching(/too busy.*SlowDown, HTTP 503/) };
  const calls = [storage.list(), storage.load("a"), site.open({ requestTimeoutMs: 1000 })];
  await Promise.all(calls.map((call) => expect(call).rejects.toMatchObject(failure)));
});

test("a commit that may yet land keeps its parts, though its retry is plainly refused", async () => {
  const site = await Site.start(server);
  const storage = await site.open();
  let land;
  site.intercept = (call, forward) => {
    if (!isPutOf(call, ".commit")) return forward();
    if (land) return refusal(403, "AccessDenied");
    land = forward;
    return SLOW_DOWN;
  };
  expect(await outcome(save(storage, "a", { key: LARGE }))).toBe("IO");
  await land();
  expect(await holds(storage, "a", "key", LARGE)).toBe(true);
});

test.each([
  ["a failing gateway", () => refusal(502, "BadGateway")],
  ["dropped connections", LOST],
])("an open store outlasts %s", async (_, fail) => {
  const site = await Site.start(server);
  const storage = await site.open();
  await save(storage, "a", {});
  failEach(site, 4, fail);
  await save(storage, "b", {});
  expect(await storage.list()).toEqual(["a", "b"]);
});
