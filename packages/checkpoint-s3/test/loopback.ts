import { once } from "node:events";
import { createServer } from "node:http";
import { devNull } from "node:os";
import { buffer } from "node:stream/consumers";
import { vi } from "vitest";

/** Serves `handle(request, body, response)` on a free loopback port. */
export async function serve(handle) {
  const server = createServer(async (request, response) => {
    try {
      await handle(request, await buffer(request), response);
    } catch {
      response.destroy();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    endpoint: `http://127.0.0.1:${server.address().port}`,
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

/** Static credentials and a loopback endpoint, so that no client can look for another host. */
export function envFor(endpoint) {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "FAKEACCESSKEY",
    AWS_SECRET_ACCESS_KEY: "fake-secret-key",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
  };
}

/** Makes `env` the process's only AWS settings. */
export function useEnv(env) {
  for (const name of Object.keys(process.env)) {
    if (name.startsWith("AWS_")) vi.stubEnv(name, undefined);
  }
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
}

export function refusal(status, code, detail = "") {
  const body = Buffer.from(`<Error><Code>${code}</Code><Message>${detail}</Message></Error>`);
  return { status, headers: {}, body };
}
