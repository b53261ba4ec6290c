import type { Report, Request, SaveState, Summary, View } from "./protocol.js";
import { countOf, visible } from "./text.js";
import { createCheckpoints, showComparison } from "./views/checkpoints.js";
import { createCode } from "./views/code.js";
import { createConsole } from "./views/console.js";
import { byId, setText } from "./views/elements.js";
import { createMemory } from "./views/memory.js";
import { createProgramPicker } from "./views/program-picker.js";
import { createRegisters } from "./views/registers.js";
import { createShortcuts } from "./views/shortcuts.js";
import { createSource, showFiles } from "./views/source.js";
import { createStack } from "./views/stack.js";
import { createTransport } from "./views/transport.js";
import { createTree } from "./views/tree.js";
import { createVariables } from "./views/variables.js";

const SAVE_WORDS = { saved: "Saved", saving: "Saving…", unsaved: "Not saved" };

const worker = new Worker(new URL("./engine/worker.ts", import.meta.url), { type: "module" });
let latest: View | undefined;
let before: View | undefined;
let frame: number | undefined;

function send(request: Request): void {
  byId("error").hidden = true;
  worker.postMessage(request);
}

function fail(message: string): void {
  byId("error").hidden = false;
  setText(byId("error-text"), visible(message));
}

const panels = [
  createTransport(send, fail),
  ...[
    createTree,
    createSource,
    createStack,
    createVariables,
    createCode,
    createRegisters,
    createMemory,
    createConsole,
    createCheckpoints,
    createShortcuts,
  ].map((create) => create(send)),
];

/** However many views arrive, the page draws once a frame. */
function show(view: View): void {
  if (view.moment !== latest?.moment) before = latest;
  latest = view;
  frame ??= requestAnimationFrame(() => {
    frame = undefined;
    if (latest) for (const panel of panels) panel(latest, before);
  });
}

function showSaveState({ state, reason }: SaveState): void {
  setText(byId("saved"), SAVE_WORDS[state]);
  if (state === "saving") return;
  byId("unsaved").hidden = state === "saved";
  const warning = `Not saved: ${reason}. You can go on, but a reload will lose this work.`;
  setText(byId("unsaved"), state === "saved" ? "" : visible(warning));
}

function showProgram({ name, harts, symbols, variables, files }: Summary): void {
  latest = before = undefined;
  document.title = `${visible(name)} · Tickback`;
  setText(byId("program"), visible(name) + (harts > 1 ? ` · ${countOf(harts, "hart")}` : ""));
  for (const [id, names] of Object.entries({ symbols, globals: variables })) {
    const plain = names.filter((each) => visible(each) === each);
    byId(id).replaceChildren(...plain.map((each) => new Option(each)));
  }
  showFiles(files);
  showComparison();
}

worker.addEventListener("message", ({ data: report }: MessageEvent<Report>) => {
  if (report.type === "view") show(report.view);
  else if (report.type === "opened") showProgram(report.summary);
  else if (report.type === "comparison") showComparison(report.comparison);
  else if (report.type === "storage") showSaveState(report.save);
  else fail(report.message);
});
worker.addEventListener("error", ({ message }) => fail(message || "the worker could not start"));
byId("dismiss").addEventListener("click", () => (byId("error").hidden = true));
createProgramPicker(send, fail);
