import type { CodeLine } from "../protocol.js";
import { addressDigits, countOf, visible } from "../text.js";
import {
  button,
  byId,
  drawButtons,
  element,
  keepInSight,
  onButton,
  onEnter,
  type Panel,
  type Send,
  setText,
  whenChanged,
} from "./elements.js";

function drawLine({
  address,
  label,
  encoding,
  mnemonic,
  operands,
  target,
}: CodeLine): HTMLElement[] {
  const line = element(
    "button",
    "line",
    element("span", "address", addressDigits(address)),
    element("span", "encoding", encoding),
    element("span", "mnemonic", mnemonic),
    element("span", "operands", operands, element("span", "target", visible(target ?? ""))),
  );
  line.value = String(address);
  return label === undefined ? [line] : [element("div", "symbol", `${visible(label)}:`), line];
}

/** A damaged file can give enough notes to hide the code, so the rest are in the tooltip. */
function showNotes(notes: readonly string[]): void {
  const [first = "", ...rest] = notes.map(visible);
  setText(
    byId("notes"),
    first + (rest.length > 0 ? ` (${countOf(rest.length, "more note")})` : ""),
  );
  byId("notes").title = rest.join("\n");
}

/** The disassembly, where a click on a line toggles a breakpoint. */
export function createCode(send: Send): Panel {
  const code = byId("code");
  const list = byId("breakpoints");
  const [ifCodeChanged, ifFocusChanged, ifBreakpointsChanged] = [
    whenChanged(),
    whenChanged(),
    whenChanged(),
  ];
  const toggle = (address: number): void => send({ type: "toggleBreakpoint", address });

  onButton(code, (value) => toggle(Number(value)));
  onEnter(byId("code-place"), (place) => send({ type: "showCode", place }));
  onEnter(byId("break-place"), (place) => send({ type: "addBreakpoint", place }));

  return (view) => {
    setText(byId("place"), visible(view.place));
    showNotes(view.notes);
    drawButtons(code, () => {
      ifCodeChanged(view.code, () => code.replaceChildren(...view.code.flatMap(drawLine)));
      const lines = [...code.querySelectorAll("button")];
      for (const line of lines) {
        const address = Number(line.value);
        line.ariaCurrent = address === view.pc ? "step" : null;
        line.ariaPressed = String(view.breakpoints.some((b) => b.addresses.includes(address)));
        line.classList.toggle(
          "caller",
          address !== view.pc && address === view.stack[view.frame].pc,
        );
      }
      const anchor = lines.find(({ value }) => Number(value) === view.codeFocus);
      ifFocusChanged([view.moment, view.codeFocus, view.code[0]], () => keepInSight(code, anchor));
      return anchor;
    });
    ifBreakpointsChanged(view.breakpoints, () => {
      const chips = view.breakpoints.map(({ name, addresses }) =>
        button(
          `${visible(name)} ×`,
          () => toggle(addresses[0]),
          `Remove the breakpoint at ${visible(name)}`,
        ),
      );
      list.replaceChildren(...chips);
    });
  };
}
