import type { SourceWindow, View } from "../protocol.js";
import { baseName, countOf, visible } from "../text.js";
import {
  byId,
  drawButtons,
  element,
  keepInSight,
  onButton,
  type Panel,
  type Send,
  whenChanged,
} from "./elements.js";

/** Generated code can have lines of megabytes. */
const MOST_COLUMNS = 500;

const menu = (): HTMLSelectElement => byId("source-file");

/** Lists a program's source files. With none, the page has no panels for source. */
export function showFiles(files: readonly string[]): void {
  const options = files.map((file) => {
    const folder = file.slice(0, -baseName(file).length - 1);
    return new Option(visible(baseName(file) + (folder && ` (${folder})`)), file);
  });
  menu().replaceChildren(...options.sort((a, b) => a.text.localeCompare(b.text)));
  byId("source-column").parentElement!.classList.toggle("plain", files.length === 0);
}

/** Whether the open program has a source file of this name. */
export function isSourceName(name: string): boolean {
  return [...menu().options].some(({ value }) => baseName(value) === name);
}

function drawWindow(window: SourceWindow | undefined): HTMLElement[] {
  if (!window) return [element("p", "", "The debug information has no line for this code.")];
  const { file, first, lines, lineCount, linesWithCode } = window;
  if (!lines) return [element("p", "", `Drop ${visible(file)} on the page to see it here.`)];
  const hasCode = new Set(linesWithCode);
  const rows = lines.map((text, index): HTMLElement => {
    const number = String(first + index);
    const shown = text.slice(0, MOST_COLUMNS).split("\t").map(visible).join("\t");
    const parts = [element("span", "address", number), element("span", "", shown)];
    const row = hasCode.has(first + index)
      ? Object.assign(element("button", "line", ...parts), { value: number })
      : element("div", "line", ...parts);
    row.dataset.line = number;
    return row;
  });
  const more = (count: number, line: number): HTMLElement[] =>
    count > 0
      ? [
          Object.assign(element("button", "line more", countOf(count, "more line")), {
            value: `@${line}`,
          }),
        ]
      : [];
  const next = first + lines.length;
  return [...more(first - 1, first - 1), ...rows, ...more(lineCount - next + 1, next)];
}

/** The source of the selected frame, where a click on a line toggles a breakpoint, and the steps by line. */
export function createSource(send: Send): Panel {
  const body = byId("source");
  const [ifTextChanged, ifFocusChanged] = [whenChanged(), whenChanged()];
  let shown: View | undefined;
  const breakpointAt = ({ breakpoints, source }: View, line: number): number | undefined =>
    breakpoints.find((each) => each.source?.file === source?.file && each.source?.line === line)
      ?.addresses[0];

  onButton(body, (value) => {
    if (!shown?.source) return;
    const { file } = shown.source;
    const line = Number(value.replace("@", ""));
    const address = breakpointAt(shown, line);
    if (value.startsWith("@")) send({ type: "showSource", source: { file, line } });
    else if (address === undefined) send({ type: "addBreakpoint", place: `${file}:${line}` });
    else send({ type: "toggleBreakpoint", address });
  });
  menu().addEventListener("change", () =>
    send({ type: "showSource", source: { file: menu().value, line: 1 } }),
  );
  for (const kind of ["into", "over", "out"] as const) {
    for (const direction of ["forward", "reverse"] as const) {
      byId(direction === "forward" ? kind : `${kind}-back`).addEventListener("click", () =>
        send({ type: "stepSource", kind, direction }),
      );
    }
  }

  return (view) => {
    shown = view;
    const { source, stack, frame } = view;
    const linesOf = (frames: View["stack"]): (number | undefined)[] =>
      frames.map((each) => (each.source?.file === source?.file ? each.source?.line : undefined));
    const [here] = linesOf([stack[frame]]);
    const callers = linesOf(stack.slice(frame + 1));
    if (menu().value !== source?.file) menu().value = source?.file ?? "";
    drawButtons(body, () => {
      ifTextChanged({ ...source, focus: 0 }, () => {
        body.style.setProperty("--digits", `${String(source?.lineCount).length}ch`);
        body.replaceChildren(...drawWindow(source));
      });
      let anchor: HTMLElement | undefined;
      for (const row of body.querySelectorAll<HTMLElement>("[data-line]")) {
        const line = Number(row.dataset.line);
        row.ariaCurrent = line === here ? "step" : null;
        row.classList.toggle(
          "caller",
          line !== here && line === source?.focus && callers.includes(line),
        );
        if (row instanceof HTMLButtonElement)
          row.ariaPressed = String(breakpointAt(view, line) !== undefined);
        if (line === source?.focus) anchor = row;
      }
      ifFocusChanged(
        [view.moment, source?.file, source?.focus, source?.lineCount, body.clientHeight],
        () => keepInSight(body, anchor),
      );
      return anchor instanceof HTMLButtonElement ? anchor : undefined;
    });
  };
}
