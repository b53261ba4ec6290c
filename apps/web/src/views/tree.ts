import type { TypedLine, View } from "../protocol.js";
import { formatCount, visible, visibleLabel } from "../text.js";
import { byId, moveFocusByArrows, type Panel, type Send } from "./elements.js";
import { extentOf } from "./transport.js";
import { chooseMarks, chooseTicks, orderLanes } from "./tree-layout.js";

// In pixels. The inset is half the scrubber's thumb, so the two share an axis.
const INSET = 8;
const AXIS_HEIGHT = 14;
const LANE_HEIGHT = 30;
const CHARACTER_WIDTH = 6.5;
const TICK_GAP = 110;
const LONGEST_CAPTION = 32;
const MOST_TYPED_LINES = 200;

const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumFractionDigits: 2 });

function shape(tag: string, attributes: object, ...children: (Node | string)[]): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

function drawMark(
  { id, label, instructions }: View["checkpoints"][number],
  x: number,
  y: number,
): SVGElement {
  const name = `${visibleLabel(label ?? "Automatic")}, #${id} at ${formatCount(instructions)}`;
  const kind = label === undefined ? "automatic" : "named";
  return shape(
    "g",
    {
      class: `mark ${kind}`,
      role: "button",
      tabindex: -1,
      "data-id": id,
      transform: `translate(${x} ${y})`,
    },
    shape("title", {}, name),
    shape("circle", { class: "reach", r: 7 }),
    label === undefined ? shape("circle", { r: 2.75 }) : shape("path", { d: "M0-6 6 0 0 6-6 0z" }),
  );
}

function drawTypedLine({ instructions, text }: TypedLine, x: number, y: number): SVGElement {
  return shape(
    "g",
    {
      class: "mark typed",
      role: "button",
      tabindex: -1,
      "data-id": `@${instructions}`,
      transform: `translate(${x} ${y + 9})`,
    },
    shape("title", {}, `Before typing ${visibleLabel(text)}`),
    shape("circle", { class: "reach", r: 6 }),
    shape("path", { d: "M0-4 4.5 4h-9z" }),
  );
}

/** Gives a function that writes above a lane, where there is still room. */
function createCaptioner(
  y: number,
  width: number,
): (text: string, x: number, kind: string) => SVGElement[] {
  const taken: [number, number][] = [];
  return (whole, x, kind) => {
    const text = whole.length > LONGEST_CAPTION ? `${whole.slice(0, LONGEST_CAPTION)}…` : whole;
    const size = text.length * CHARACTER_WIDTH;
    const left = x + 8 + size > width ? x - 8 - size : x + 8;
    if (taken.some(([from, to]) => left < to + 6 && left + size > from - 6)) return [];
    taken.push([left, left + size]);
    const place = left < x ? { x: x - 8, "text-anchor": "end" } : { x: left };
    return [shape("text", { ...place, y: y - 8, class: kind }, text)];
  };
}

function draw(view: View, width: number, height: number): SVGElement[] {
  const { branches, checkpoints, position } = view;
  const extent = extentOf(view);
  const lanes = orderLanes(branches);
  const xOf = (count: number): number => INSET + (count / extent) * (width - 2 * INSET);
  const yOf = (branch: number): number => AXIS_HEIGHT + (lanes.indexOf(branch) + 0.7) * LANE_HEIGHT;
  const lines = chooseTicks(extent, width / TICK_GAP).flatMap((count) => [
    shape("path", { class: "grid", d: `M${xOf(count)} 2V${height}` }),
    ...(xOf(count) < width - 40
      ? [shape("text", { x: xOf(count) + 4, y: 11 }, COMPACT.format(count))]
      : []),
  ]);
  const marks: SVGElement[] = [];
  for (const { id, parent, from, end, cause } of branches) {
    const [x, y] = [xOf(from), yOf(id)];
    const fork = parent === undefined ? `M${x} ${y}` : `M${x} ${yOf(parent)}V${y - 6}q0 6 6 6`;
    const d = `${fork}H${Math.max(xOf(end), x + 6)}`;
    lines.push(
      shape("path", { class: id === position.branch ? "lane present" : "lane", d }),
      shape("path", { class: "reach", d: `M${x} ${y}H${xOf(end)}`, "data-branch": id }),
    );
    const caption = createCaptioner(y, width);
    for (const mark of chooseMarks(
      checkpoints.filter(({ branch }) => branch === id),
      xOf,
    )) {
      marks.push(drawMark(mark, xOf(mark.instructions), y));
      if (mark.label !== undefined)
        lines.push(...caption(visibleLabel(mark.label), xOf(mark.instructions), "name"));
    }
    if (parent !== undefined) lines.push(...caption(`${id}: ${visible(cause)}`, x, "cause"));
  }
  // Before a fork, a branch runs along its parent.
  const laneAt = (count: number): number => {
    let owner = branches[position.branch];
    while (owner.parent !== undefined && count < owner.from) owner = branches[owner.parent];
    return yOf(owner.id);
  };
  for (const line of view.typedLines.slice(-MOST_TYPED_LINES))
    marks.push(drawTypedLine(line, xOf(line.instructions), laneAt(line.instructions)));
  const x = xOf(position.instructions);
  const cursor = shape("path", { class: "cursor", d: `M${x} 0V${height}` });
  return [
    cursor,
    ...lines,
    ...marks,
    shape("circle", { class: "here", cx: x, cy: laneAt(position.instructions), r: 7 }),
  ];
}

/** The branches and their checkpoints, on an axis of instructions. */
export function createTree(send: Send): Panel {
  const tree = byId<SVGSVGElement>("tree");
  let shown: View | undefined;

  const redraw = (): void => {
    if (!shown) return;
    const focused = tree.querySelector<SVGElement>(":focus")?.dataset.id;
    const height = AXIS_HEIGHT + shown.branches.length * LANE_HEIGHT + 8;
    tree.setAttribute("height", String(height));
    tree.replaceChildren(...draw(shown, tree.clientWidth, height));
    const marks = [...tree.querySelectorAll<SVGElement>(".mark")];
    const stop = marks.find(({ dataset }) => dataset.id === focused) ?? marks.at(0);
    stop?.setAttribute("tabindex", "0");
    if (focused !== undefined) stop?.focus();
  };
  const load = ({ target }: Event): void => {
    const id = (target as Element).closest<SVGElement>(".mark")?.dataset.id;
    if (id === undefined || !shown) return;
    if (!id.startsWith("@")) return send({ type: "loadCheckpoint", id: Number(id) });
    send({ type: "goTo", position: { ...shown.position, instructions: Number(id.slice(1)) } });
  };

  // Not "click": while the guest runs, the shapes are replaced between the press and the release.
  tree.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !shown) return;
    const lane = shown.branches.find(
      ({ id }) => `${id}` === (event.target as SVGElement).dataset.branch,
    );
    if (!lane) return load(event);
    const { left, width } = tree.getBoundingClientRect();
    const count = Math.round(
      ((event.clientX - left - INSET) / (width - 2 * INSET)) * extentOf(shown),
    );
    const instructions = Math.max(lane.from, Math.min(count, lane.end));
    send({ type: "goTo", position: { branch: lane.id, instructions } });
  });
  tree.addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") load(event);
  });
  moveFocusByArrows(tree, { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 });
  addEventListener("resize", redraw);

  return (view) => {
    shown = view;
    redraw();
  };
}
