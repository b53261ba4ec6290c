import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { Machine, parseElf } from "@tickback/harness";
import type { Command } from "commander";
import { printMessage } from "../message.js";
import { readProgramBytes } from "../program-file.js";
import { parsePort } from "../quantity.js";
import { printLines } from "../standard-output.js";
import { expandPath } from "../typed-path.js";
import { readPage, servePage } from "../web/page-server.js";
import { parseHarts } from "./machine-flags.js";

/** The build puts the page beside the bundle. */
const PAGE = new URL("web/", import.meta.url);
/** A browser keeps storage by port, so a saved session comes back only on the same one. */
const DEFAULT_PORT = 8425;

interface WebOptions {
  readonly port: number;
  readonly harts: number;
}

async function web(path: string | undefined, { port, harts }: WebOptions): Promise<void> {
  const files = readPage(fileURLToPath(PAGE));
  let fragment = "";
  if (path !== undefined) {
    const bytes = readProgramBytes(path);
    // What the page would refuse is refused here, before anything is served.
    new Machine(parseElf(bytes, path), { harts });
    files.set("/program.elf", bytes);
    fragment = `#${new URLSearchParams({ program: basename(path), harts: `${harts}` }).toString()}`;
  }
  const server = await servePage(files, port);
  const interrupted = once(process, "SIGINT");
  const bound = server.address() as AddressInfo;
  try {
    await printLines([`http://${bound.address}:${bound.port}/${fragment}`]);
    printMessage("open that address in a browser; Ctrl-C stops the server");
    await interrupted;
  } finally {
    server.close();
    server.closeAllConnections();
  }
}

/** Adds `tickback web`. */
export function addWebCommand(program: Command): void {
  program
    .command("web")
    .description("serve the time-travel debugger to a browser on this machine")
    .argument("[program]", "an ELF file for the page to open", expandPath)
    .option("--port <number>", "the port on 127.0.0.1; 0 is any free one", parsePort, DEFAULT_PORT)
    .option("--harts <count>", "how many harts run the program", parseHarts, 1)
    .action(web);
}
