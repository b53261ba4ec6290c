import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import { extname, join } from "node:path";
import { CommandError, describeCause } from "../command-error.js";

const LOOPBACK = "127.0.0.1";
/** Any other name means that a foreign site has pointed its own at this machine. Ports may be forwarded. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

const MEDIA_TYPES: Readonly<Partial<Record<string, string>>> = {
  ".css": "text/css; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".md": "text/plain; charset=utf-8",
  ".svg": "image/svg+xml",
};

const HEADERS = {
  Allow: "GET, HEAD",
  "Cache-Control": "no-store",
  // The worker is under this policy alone, and its translator compiles guest code to WebAssembly.
  // The page adds a stricter one. Its terminal makes style elements.
  "Content-Security-Policy":
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

/** The built page by URL path. It is read once, so no request ever names a file on disk. */
export function readPage(directory: string): Map<string, Uint8Array> {
  return new Map(readdirSync(directory).map((n) => [`/${n}`, readFileSync(join(directory, n))]));
}

function statusOf({ headers, method }: IncomingMessage, exists: boolean): number {
  if (!OWN_HOST.test(headers.host ?? "")) return 403;
  if (method !== "GET" && method !== "HEAD") return 405;
  return exists ? 200 : 404;
}

/** Serves `files` on loopback. Port 0 is any free one. */
export async function servePage(
  files: ReadonlyMap<string, Uint8Array>,
  port: number,
): Promise<Server> {
  const server = createServer((request, response) => {
    const [asked] = request.url!.split("?");
    const path = asked === "/" ? "/index.html" : asked;
    const status = statusOf(request, files.has(path));
    const body = status === 200 ? files.get(path)! : Buffer.from(`${STATUS_CODES[status]}\n`);
    const type = status === 200 ? MEDIA_TYPES[extname(path)] : "text/plain";
    response.writeHead(status, {
      ...HEADERS,
      "Content-Length": body.length,
      "Content-Type": type ?? "application/octet-stream",
    });
    response.end(body);
  });
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (cause) {
    const message = `cannot serve on ${LOOPBACK}:${port}: ${describeCause(cause)}; choose another with --port`;
    throw new CommandError("BAD_USAGE", message, { cause });
  }
  return server;
}
