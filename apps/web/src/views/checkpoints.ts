import type { Comparison, View } from "../protocol.js";
import { countOf, formatCount, formatSize, visible, visibleLabel } from "../text.js";
import {
  button,
  byId,
  element,
  onEnter,
  type Panel,
  type Send,
  setText,
  whenChanged,
} from "./elements.js";

type Checkpoint = View["checkpoints"][number];

const nameOf = ({ id, label, instructions }: Checkpoint): string =>
  label === undefined ? `#${id} at ${formatCount(instructions)}` : visibleLabel(label);

function drawEntry(checkpoint: Checkpoint, send: Send): HTMLElement {
  const { id, branch, instructions } = checkpoint;
  const name = nameOf(checkpoint);
  const remove = (): void => {
    send({ type: "deleteCheckpoint", id });
    byId("label").focus();
  };
  return element(
    "li",
    "",
    button(name, () => send({ type: "loadCheckpoint", id })),
    element("span", "detail", `branch ${branch} · ${formatCount(instructions)}`),
    button("×", remove, `Delete ${name}`),
  );
}

/** Shows the result of a comparison, or with none, takes the last away. */
export function showComparison(comparison?: Comparison): void {
  const frame = byId("comparison");
  if (!comparison) return frame.replaceChildren();
  const { bytes, paths } = comparison;
  const pair = ["a", "b"].map(
    (side) => byId<HTMLSelectElement>(`compare-${side}`).selectedOptions[0].text,
  );
  const total = bytes === 0 ? "no difference" : `${countOf(bytes, "byte")} changed`;
  // A program's own variables say the most, so they come first.
  const tables = paths
    .toSorted((a, b) => Number(b.path.endsWith(".ram")) - Number(a.path.endsWith(".ram")))
    .map(({ path, rows }) => {
      const lines = rows.map((row) =>
        element("tr", "", ...row.map((cell) => element("td", "", visible(cell)))),
      );
      return element("table", "", element("caption", "", path), ...lines);
    });
  frame.replaceChildren(element("h3", "", `${pair.join(" → ")}: ${total}`), ...tables);
}

/** The named checkpoints, and the choice of two to compare. */
export function createCheckpoints(send: Send): Panel {
  const sides = ["a", "b"].map((side) => byId<HTMLSelectElement>(`compare-${side}`));
  const [ifNamedChanged, ifAnyChanged] = [whenChanged(), whenChanged()];

  onEnter(byId("label"), (text) => send({ type: "createCheckpoint", text }));
  byId("compare-form").addEventListener("submit", (event) => {
    event.preventDefault();
    const [a, b] = sides.map(({ value }) => (value === "" ? undefined : Number(value)));
    send({ type: "compare", a, b });
  });

  return ({ checkpoints, memoryUse, moving }, before) => {
    const named = checkpoints.filter(({ label }) => label !== undefined);
    setText(
      byId("history-size"),
      `${countOf(checkpoints.length, "checkpoint")} in ${formatSize(memoryUse)}`,
    );
    ifNamedChanged(named, () =>
      byId("checkpoints").replaceChildren(...named.map((each) => drawEntry(each, send))),
    );
    if (moving) return;
    ifAnyChanged([checkpoints, !before], () => {
      const all = [...named, ...checkpoints.filter(({ label }) => label === undefined)];
      sides.forEach((side, index) => {
        const chosen = before && side.value;
        side.replaceChildren(
          ...all.map((each) => new Option(nameOf(each), `${each.id}`)),
          new Option("here", ""),
        );
        side.value = chosen ?? (index === 0 ? side.options[0].value : "");
        if (side.selectedIndex < 0) side.selectedIndex = 0;
      });
    });
  };
}
