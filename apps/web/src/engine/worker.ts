import { readDebugInfo } from "@tickback/dwarf";
import { Machine, parseProgram } from "@tickback/harness";
import type { Guest, Report, Request, SourceFile } from "../protocol.js";
import { messageOf } from "../text.js";
import { Archive } from "./archive.js";
import { Debugger } from "./debugger.js";
import { recallProgram, rememberProgram } from "./last-program.js";

/** A longer list of suggestions makes a browser's text field slow. Any symbol can still be typed. */
const MOST_SUGGESTIONS = 2000;

let session: { guest: Guest; archive: Archive; controls: Debugger } | undefined;
let queue = Promise.resolve();

const report = (message: Report): void => postMessage(message);

function createMachine({ name, bytes, harts, settings, biosName, ...images }: Guest): Machine {
  const { xlen, ...options } = settings ?? {};
  const { initrd, dtb } = images;
  const program = parseProgram(bytes, name, { xlen });
  const bios = images.bios && parseProgram(images.bios, biosName ?? "bios", { xlen });
  return new Machine(program, { ...options, harts, bios, initrd, dtb });
}

async function open(guest: Guest, discard = false): Promise<void> {
  // First, so that a bad file leaves the present session alone.
  const machine = createMachine(guest);
  session?.controls.perform({ type: "pause" });
  await session?.archive.close();
  const archive = await Archive.open(guest, machine, discard, (save) =>
    report({ type: "storage", save }),
  );
  await rememberProgram(guest);
  const { replay, isRestored } = archive;
  const isUsed = isRestored && replay.branches.some(({ end }) => end > 0);
  const status = isUsed ? "Back where you left off" : (guest.hint ?? "Ready");
  const info = readDebugInfo(machine.program, guest.bytes);
  const controls = new Debugger(replay, info, status, report, (rests) => archive.saveSoon(rests));
  session = { guest, archive, controls };
  const { inspector } = controls;
  inspector.sources.add(guest.sources ?? []);
  for (const expression of guest.variables?.toReversed() ?? []) inspector.addVariable(expression);
  const summary = {
    name: guest.name,
    harts: guest.harts,
    symbols: machine.program.symbols.slice(0, MOST_SUGGESTIONS).map(({ name }) => name),
    variables: info.variableNames.slice(0, MOST_SUGGESTIONS),
    files: info.files,
  };
  report({ type: "opened", summary });
  controls.show();
}

async function addSources(
  now: NonNullable<typeof session>,
  files: readonly SourceFile[],
): Promise<void> {
  const { guest, controls } = now;
  const { sources } = controls.inspector;
  if (sources.add(files) === 0) {
    const which = files.length === 1 ? files[0].path : `any of these ${files.length} files`;
    throw new Error(`the debug information of ${guest.name} does not name ${which}`);
  }
  controls.show();
  await rememberProgram((now.guest = { ...guest, sources: sources.all }));
}

async function serve(request: Request): Promise<void> {
  if (request.type === "start") return open((await recallProgram()) ?? request.guest);
  if (request.type === "open") return open(request.guest);
  if (!session) throw new Error("no program is open");
  if (request.type === "startOver") return open(session.guest, true);
  if (request.type === "addSources") return addSources(session, request.sources);
  if (request.type === "sendInput" && !session.guest.bios) {
    // A bare program has no terminal driver to turn Enter's carriage return into a line's end.
    request = { ...request, text: request.text.replaceAll("\r", "\n") };
  }
  session.controls.perform(request);
}

addEventListener("message", ({ data }: MessageEvent<Request>) => {
  queue = queue
    .then(() => serve(data))
    .catch((error: unknown) => report({ type: "error", message: messageOf(error) }));
});
