import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request, type RequestOptions } from "node:http";
import { guestPath } from "@tickback/guests";
import { expect, test } from "vitest";
import { COMMAND, needsPosix, tickback } from "../../test/command.js";
import { startWebServer } from "../../test/web-server.js";

async function ask(url: URL, options: RequestOptions) {
  const [response] = await once(request(url, options).end(), "response");
  return { status: response.statusCode, body: Buffer.concat(await response.toArray()) };
}

test("it serves the page and the program, nothing else, and ends at Ctrl-C", async ({ skip }) => {
  needsPosix(skip, "signals");
  const { child, url } = await startWebServer(guestPath("litmus"), "--harts", "2");
  expect([url.hostname, url.hash]).toEqual(["127.0.0.1", "#program=litmus.elf&harts=2"]);
  expect(String((await ask(url, {})).body)).toContain("<title>Tickback</title>");
  expect((await ask(url, { path: "/program.elf" })).body).toEqual(
    readFileSync(guestPath("litmus")),
  );
  expect(await ask(url, { method: "HEAD" })).toEqual({ status: 200, body: Buffer.alloc(0) });
  for (const path of ["/../tickback.js", "/%2e%2e/tickback.js", "/tickback.js", "//", "/%"]) {
    expect((await ask(url, { path })).status).toBe(404);
  }
  expect((await ask(url, { method: "POST" })).status).toBe(405);
  expect((await ask(url, { headers: { host: "localhost.example" } })).status).toBe(403);
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([0, null]);
});

test("a busy port is a clear error", async () => {
  const { url } = await startWebServer();
  const { status, stderr } = tickback("web", "--port", url.port);
  expect(status).toBe(125);
  expect(stderr).toContain(`127.0.0.1:${url.port}: address already in use`);
});

test("a bad program or port is refused before anything is served", () => {
  expect(tickback("web", COMMAND)).toEqual(tickback("run", COMMAND));
  const boot = [guestPath("hello"), "--initrd", `${COMMAND}.missing`];
  expect(tickback("web", ...boot)).toEqual(tickback("run", ...boot));
  expect(tickback("web", "--append", "quiet").stderr).toContain("--append needs a program");
  expect(tickback("web", "--port", "65536").stderr).toContain("from 1 to 65535");
});
