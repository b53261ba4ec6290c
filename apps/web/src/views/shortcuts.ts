import type { View } from "../protocol.js";
import { byId, element, type Panel, type Send } from "./elements.js";
import { checkpointsOnLine } from "./tree-layout.js";

/** Gives each control with a `data-key` that key, and shows it. Keys rest while a field or the terminal has the focus. */
export function createShortcuts(send: Send): Panel {
  let shown: View | undefined;
  const hop = (view: View, sign: number): void => {
    const { branch, instructions: now } = view.position;
    const ahead = checkpointsOnLine(view).filter((each) => sign * (each.instructions - now) > 0);
    const next = ahead.at(sign > 0 ? 0 : -1);
    if (next) send({ type: "goTo", position: { branch, instructions: next.instructions } });
  };
  const actions = new Map<string, () => void>([
    ["[", () => shown && hop(shown, -1)],
    ["]", () => shown && hop(shown, 1)],
    ["b", () => shown && send({ type: "toggleBreakpoint", address: shown.pc })],
  ]);
  for (const control of document.querySelectorAll<HTMLElement>("[data-key]")) {
    const key = control.dataset.key!;
    const isShifted = key !== key.toLowerCase();
    const hint = Object.assign(element("kbd", "", isShifted ? `⇧${key}` : key), {
      ariaHidden: "true",
    });
    const isButton = control instanceof HTMLButtonElement;
    control.ariaKeyShortcuts = isShifted ? `Shift+${key}` : key;
    if (isButton) control.append(hint);
    else control.after(hint);
    actions.set(key, () => (isButton ? control.click() : control.focus()));
  }
  byId("help").addEventListener("click", () => byId<HTMLDialogElement>("keys").showModal());

  addEventListener("keydown", (event) => {
    const { target, key } = event;
    const isChord = event.metaKey || ((event.ctrlKey || event.altKey) && /^\w$/.test(key));
    if (isChord || byId<HTMLDialogElement>("keys").open) return;
    if (key === "Escape") byId("error").hidden = true;
    if (target instanceof HTMLTextAreaElement) return;
    if (target instanceof HTMLInputElement && target.type === "text") {
      if (key === "Escape") target.blur();
      return;
    }
    // Shift, not Caps Lock, is what turns time around.
    const action = actions.get(event.shiftKey ? key.toUpperCase() : key.toLowerCase());
    if (!action) return;
    event.preventDefault();
    action();
  });
  return (view) => (shown = view);
}
