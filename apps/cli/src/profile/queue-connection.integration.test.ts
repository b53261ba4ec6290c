import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { createServer } from "node:tls";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { startTickback, tickback, useScratchFolder } from "../../test/command.js";
import { formCluster, makeCertificate, startRedis } from "../../test/redis.js";
import { expectRefusal, json } from "../../test/stores.js";
import { LOOPS } from "../../test/tiny-guests.js";

const scratch = useScratchFolder();
let certificate, store;

beforeEach(({ skip }) => {
  skip(process.platform === "win32", "Redis has no server for Windows");
  if (certificate) return;
  certificate = makeCertificate(scratch("cert.pem"), scratch("key.pem"));
  vi.stubEnv("NODE_EXTRA_CA_CERTS", certificate.certFile);
  writeFileSync(scratch("loop.elf"), LOOPS);
  store = scratch("store");
  tickback(
    "run",
    scratch("loop.elf"),
    "--store",
    store,
    "--every",
    "1k",
    "--max-instructions",
    "4k",
  );
});

/** Starts the command, and gives its status and output once it has ended. */
function start(...args) {
  const child = startTickback(...args);
  onTestFinished(() => void child.kill("SIGKILL"));
  const ended = Promise.all([once(child, "close"), text(child.stdout), text(child.stderr)]);
  return { child, ended: ended.then(([[status], stdout, stderr]) => ({ status, stdout, stderr })) };
}

/** A cluster of that many nodes, or one plain server for 0. */
async function startNodes(clusterSize, options) {
  const nodes = [];
  while (nodes.length < Math.max(1, clusterSize)) {
    const node = await startRedis({ ...options, isCluster: clusterSize > 0 });
    onTestFinished(node.stop);
    nodes.push(node);
  }
  if (clusterSize > 0) await formCluster(nodes);
  return nodes;
}

test.each([
  ["one server with TLS", 0, true],
  ["a cluster of one node", 1, false],
  ["a cluster of three nodes", 3, false],
  ["a cluster of three nodes with TLS", 3, true],
])("a profile runs through %s", async (_, clusterSize, hasTls) => {
  const nodes = await startNodes(clusterSize, hasTls && { certificate });
  const worker = start("worker", "--queue", nodes[0].url);
  const profile = await start("profile", store, "--queue", nodes.at(-1).url, "--json").ended;
  expect(profile.status, profile.stderr).toBe(0);
  expect(JSON.parse(profile.stdout)).toEqual(json("profile", store, "--jobs", "1"));
  for (const { client } of nodes) expect(await client.keys("tickback:*")).toEqual([]);
  worker.child.kill("SIGINT");
  const { status, stderr } = await worker.ended;
  expect([status, stderr]).toEqual([0, expect.not.stringMatching(/trying on|again/)]);
});

test("a worker outlasts the loss of its connections to a cluster", async () => {
  const nodes = await startNodes(3);
  start("worker", "--queue", nodes[0].url);
  const profile = () => start("profile", store, "--queue", nodes[0].url).ended;
  expect(await profile()).toMatchObject({ status: 0 });
  for (const { client } of nodes) await client.client("KILL", "TYPE", "normal");
  expect(await profile()).toMatchObject({ status: 0 });
});

test("a cluster has no numbered database", async () => {
  const [{ url }] = await startNodes(1);
  expectRefusal(tickback("worker", "--queue", `${url}/2`), /not allowed in cluster mode/);
});

test("a certificate for another host is refused", async () => {
  const [{ url }] = await startNodes(0, { certificate });
  expectRefusal(tickback("worker", "--queue", url.replace("localhost", "127.0.0.1")), /altnames/i);
});

test.each([
  ["localhost", ["localhost"]],
  ["127.0.0.1", []],
])("the server name that is sent for %s is %j", async (host, expected) => {
  const names = [];
  const SNICallback = (name, done) => (names.push(name), done(null));
  const server = createServer({ ...certificate, SNICallback }, (socket) => socket.destroy());
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { stderr } = await start("worker", "--queue", `rediss://${host}:${server.address().port}`)
    .ended;
  expect(stderr).toContain("cannot use the queue");
  expect(names).toEqual(expected);
});
