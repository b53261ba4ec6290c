import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { IMPORTS, MACHINE } from "../../test/programs.js";
import { adoptWasm } from "../index.js";

// Node instantiates its HTTP parser at the first fetch of a process, so this test has its own file.
test("the Wasm that Node's fetch uses is no part of the program", async () => {
  const server = createServer((_, response) => {
    response
      .writeHead(200, { "content-type": "application/wasm", connection: "close" })
      .end(MACHINE);
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}/`;
  const { value, state } = await adoptWasm(() =>
    WebAssembly.instantiateStreaming(fetch(url), IMPORTS),
  );
  expect(state.memories).toHaveLength(1);
  expect(state.memories[0]).toBe(value.instance.exports.memory);
});
