import type { Frame } from "@tickback/dwarf";
import { formatLine, hex, visible } from "../text.js";
import {
  byId,
  drawButtons,
  element,
  onButton,
  type Panel,
  type Send,
  whenChanged,
} from "./elements.js";

function drawFrame({ name, pc, source, ...flags }: Frame, index: number): HTMLButtonElement {
  const remarks = [
    flags.isInlined && "inlined",
    flags.isInterrupted && "trapped",
    flags.isGuess && "guessed",
  ].filter(Boolean);
  const row = element(
    "button",
    "line",
    element("span", "target", visible(name ?? "?")),
    element("span", "address", remarks.join(", ")),
    element("span", "detail", source ? visible(formatLine(source)) : hex(pc)),
  );
  row.value = String(index);
  return row;
}

/** The selected hart's calls, innermost first. A click shows one's code. */
export function createStack(send: Send): Panel {
  const list = byId("stack");
  const ifChanged = whenChanged();
  onButton(list, (value) => send({ type: "selectFrame", frame: Number(value) }));

  return ({ stack, frame }) =>
    drawButtons(list, () => {
      ifChanged(stack, () => list.replaceChildren(...stack.map(drawFrame)));
      const rows = [...list.querySelectorAll("button")];
      rows.forEach((row, index) => (row.ariaCurrent = index === frame ? "step" : null));
      return rows[frame];
    });
}
