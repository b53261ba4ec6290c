import { Recording, rewindable } from "@tickback/adopt";
import { readPushes } from "./push-reader.js";
import { FRAME_MS, type Push, state, step } from "./scene.js";
import { canvas, element, scrub, show, showProblem, showText } from "./view.js";

const DATABASE = "tickback-playground";
const SAVE_EVERY_MS = 1000;
const NO_PUSH: Push = { wind: { x: 0, y: 0 }, pointer: null };

// Wired first, so that it also clears a store that cannot be opened.
element("reset").onclick = () => {
  indexedDB.deleteDatabase(DATABASE).onsuccess = () => location.reload();
};

const history = rewindable(state);
const recording = await Recording.open(history, step, DATABASE).catch((error: Error) => {
  showProblem(`The stored scene cannot be opened. Reset starts a new one. ${error.message}`);
  throw error;
});

const readPush = readPushes(canvas);
let isPlaying = recording.length === 0;
let isUnsaved = false;
let isSaving = false;
let nextFrameAt = 0;

function runFrame(): void {
  const push = readPush();
  if (push) isPlaying = true;
  if (!isPlaying) return;
  const isInThePast = recording.frame < recording.length;
  if (isInThePast && push) recording.branch();
  if (isInThePast && !push) recording.seek(recording.frame + 1);
  else recording.advance(push ?? NO_PUSH);
  isUnsaved = true;
}

function animate(now: number): void {
  // After a stall or a spell in the background, catch up by a few frames at most.
  nextFrameAt = Math.max(nextFrameAt, now - 3 * FRAME_MS);
  for (; nextFrameAt <= now; nextFrameAt += FRAME_MS) runFrame();
  render();
  if (!isPlaying && element("problem").hidden) void save();
  requestAnimationFrame(animate);
}

function render(): void {
  show(recording);
  showText("play", isPlaying ? "Pause" : "Play");
  const activity = recording.frame < recording.length ? "replaying" : "recording";
  showText("status", isPlaying ? activity : isUnsaved || isSaving ? "not saved" : "saved");
}

async function save(): Promise<void> {
  if (!isUnsaved || isSaving) return;
  [isUnsaved, isSaving] = [false, true];
  try {
    await recording.save();
    showProblem(undefined);
  } catch (error) {
    isUnsaved = true;
    showProblem(`The scene is not being saved. Is it open in another tab? ${String(error)}`);
  } finally {
    isSaving = false;
  }
}

/** Pauses, and makes one move through the recording. */
function move(change: () => unknown): void {
  [isPlaying, isUnsaved] = [false, true];
  change();
  render();
}

function scrubTo(frame: number): void {
  move(() => recording.seek(Math.max(0, Math.min(frame, recording.length))));
}

scrub.oninput = () => scrubTo(scrub.valueAsNumber);
element("branch").onclick = () => move(() => recording.branch());
element("branches").onclick = ({ target }) => {
  if (target instanceof HTMLButtonElement) move(() => recording.switchBranch(Number(target.value)));
};
element("play").onclick = () => {
  isPlaying = !isPlaying;
  render();
};
addEventListener("keydown", (event) => {
  const { code, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (code === "ArrowLeft") scrubTo(recording.frame - (event.repeat ? 4 : 1));
  else if (code === "ArrowRight") scrubTo(recording.frame + (event.repeat ? 4 : 1));
  else if (code === "KeyB" && !event.repeat) element("branch").click();
  else if (code === "Space" && !(target instanceof HTMLButtonElement)) element("play").click();
  else return;
  event.preventDefault();
});
// A click leaves no button focused, so Space goes on meaning play.
addEventListener("click", ({ detail, target }) => {
  if (detail > 0 && target instanceof HTMLButtonElement) target.blur();
});
document.onvisibilitychange = save;
setInterval(() => void save(), SAVE_EVERY_MS);
requestAnimationFrame(animate);
