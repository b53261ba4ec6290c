import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { Machine } from "@tickback/harness";
import type { Command } from "commander";
import { CommandError } from "../command-error.js";
import { printMessage } from "../message.js";
import { parsePort } from "../quantity.js";
import { printLines } from "../standard-output.js";
import { expandPath } from "../typed-path.js";
import { readPage, servePage } from "../web/page-server.js";
import { addMachineFlags, type MachineFlags, readMachineFiles } from "./machine-flags.js";

/** The build puts the page beside the bundle. */
const PAGE = new URL("web/", import.meta.url);
/** A browser keeps storage by port, so a saved session comes back only on the same one. */
const DEFAULT_PORT = 8425;

interface WebOptions extends MachineFlags {
  readonly port: number;
}

/** Adds a program and its images to the page's files, and gives the fragment that makes the page open them. */
function addGuest(
  files: Map<string, Uint8Array>,
  path: string,
  flags: MachineFlags,
  given: readonly string[],
): string {
  const { program, options, bytes } = readMachineFiles(path, flags);
  // What the page would refuse is refused here, before anything is served.
  const { harts } = new Machine(program, options);
  const fragment = new URLSearchParams({ program: basename(path), harts: `${harts}` });
  files.set("/program.elf", bytes.program);
  for (const image of ["bios", "initrd", "dtb"] as const) {
    if (!bytes[image]) continue;
    files.set(`/${image}`, bytes[image]);
    fragment.set(image, basename(flags[image]!));
  }
  // Defaults are left out, so that a program has one history whether it is served or opened.
  for (const setting of ["machine", "xlen", "ram", "append"] as const) {
    if (given.includes(setting)) fragment.set(setting, `${flags[setting]}`);
  }
  return `#${fragment.toString()}`;
}

async function web(
  path: string | undefined,
  { port, ...flags }: WebOptions,
  command: Command,
): Promise<void> {
  const given = Object.keys(flags).filter((flag) => command.getOptionValueSource(flag) === "cli");
  const needless = path === undefined && given.find((flag) => flag !== "harts");
  if (needless) throw new CommandError("BAD_USAGE", `--${needless} needs a program to boot`);
  const files = readPage(fileURLToPath(PAGE));
  const fragment = path === undefined ? "" : addGuest(files, path, flags, given);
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
  const command = program
    .command("web")
    .description("serve the time-travel debugger to a browser on this machine")
    .argument("[program]", "a program or a kernel for the page to open", expandPath)
    .option("--port <number>", "the port on 127.0.0.1; 0 is any free one", parsePort, DEFAULT_PORT);
  addMachineFlags(command).action(web);
}
