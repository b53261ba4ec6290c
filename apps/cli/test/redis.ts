import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { requireProgram } from "@tickback/test-kit";
import { Redis } from "ioredis";
import { expect, vi } from "vitest";

export const PASSWORD = "hunter2/@x";

const SLOTS = 16_384;

async function findFreePorts(count) {
  const probes = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(probes.map((probe) => once(probe, "listening")));
  const ports = probes.map((probe) => probe.address().port);
  await Promise.all(probes.map((probe) => new Promise((resolve) => probe.close(resolve))));
  return ports;
}

/** Writes a self-signed certificate for `localhost`, and its key. It covers no address. */
export function makeCertificate(certFile, keyFile) {
  const request =
    "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=localhost";
  const args = [...request.split(" "), "-addext", "subjectAltName=DNS:localhost"];
  const openssl = requireProgram("openssl", "openssl");
  execFileSync(openssl, [...args, "-out", certFile, "-keyout", keyFile], { stdio: "pipe" });
  return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) };
}

/** A redis-server with a password, on a free loopback port. With a certificate, it takes only TLS. */
export async function startRedis({ certificate, isCluster = false } = {}) {
  const [port, busPort] = await findFreePorts(2);
  const dir = mkdtempSync(join(tmpdir(), "tickback-redis-"));
  const settings = {
    ...{ bind: "127.0.0.1", port, dir, save: "", requirepass: PASSWORD },
    ...(isCluster && { "cluster-enabled": "yes", "cluster-port": busPort }),
    ...(certificate && {
      port: 0,
      "tls-port": port,
      "tls-cert-file": certificate.certFile,
      "tls-key-file": certificate.keyFile,
      "tls-ca-cert-file": certificate.certFile,
      "tls-auth-clients": "no",
      "tls-cluster": "yes",
    }),
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]);
  const server = spawn(requireProgram("redis-server", "redis-server"), flags);
  const exited = once(server, "exit");
  await new Promise((resolve, reject) => {
    let log = "";
    server.stdout.on("data", (text) => (log += text).includes("Ready to accept") && resolve(log));
    exited.then(() => reject(new Error(log)), reject);
  });
  const tls = certificate && { ca: certificate.cert, servername: "localhost" };
  const client = new Redis({ host: "127.0.0.1", port, password: PASSWORD, tls });
  const [scheme, host] = certificate ? ["rediss", "localhost"] : ["redis", "127.0.0.1"];
  return {
    name: `${scheme}://${host}:${port}`,
    url: `${scheme}://:${encodeURIComponent(PASSWORD)}@${host}:${port}`,
    port,
    busPort,
    client,
    async stop() {
      client.disconnect();
      server.kill("SIGKILL");
      await exited;
      rmSync(dir, { recursive: true });
    },
  };
}

/** Shares the slots among nodes that were started with `isCluster`, and waits until all agree. */
export async function formCluster(nodes) {
  const edge = (i) => Math.floor((SLOTS * i) / nodes.length);
  for (const [i, { client }] of nodes.entries()) {
    await client.cluster("ADDSLOTSRANGE", edge(i), edge(i + 1) - 1);
    await client.cluster("SET-CONFIG-EPOCH", i + 1);
    if (i > 0) await client.cluster("MEET", "127.0.0.1", nodes[0].port, nodes[0].busPort);
  }
  for (const { client } of nodes) {
    const check = async () => expect(await client.cluster("INFO")).toContain("cluster_state:ok");
    await vi.waitFor(check, { timeout: 60_000 });
  }
}
