import type { Command, View } from "../protocol.js";

/** The line in focus is kept this many pixels from the edges. */
const SCROLL_MARGIN = 40;

export type Send = (command: Command) => void;

/** A part of the page. `before` is the view of the previous moment, which highlights are against. */
export type Panel = (view: View, before: View | undefined) => void;

export function byId<T extends Element = HTMLElement>(id: string): T {
  return document.querySelector<T>(`#${id}`)!;
}

/** Strings become text nodes: nothing on this page is ever parsed as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(text: string, onClick: () => void, name?: string): HTMLButtonElement {
  const made = element("button", "", text);
  made.ariaLabel = name ?? null;
  made.addEventListener("click", onClick);
  return made;
}

/** Leaves equal text alone, so a selection survives and a screen reader does not repeat it. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Shows the machine's value in a field, except while the user is changing it. */
export function setValue(input: HTMLInputElement, text: string): void {
  const isEdited = input === document.activeElement && input.value !== input.defaultValue;
  input.defaultValue = text;
  if (!isEdited && input.value !== text) input.value = text;
}

/** Calls `apply` with the field's text at Enter. The field then shows its default again. */
export function onEnter(input: HTMLInputElement, apply: (text: string) => void): void {
  input.form!.addEventListener("submit", (event) => {
    event.preventDefault();
    apply(input.value);
    input.value = input.defaultValue;
  });
  if (input.placeholder) return;
  input.addEventListener("focus", () => input.select());
  input.addEventListener("blur", () => (input.value = input.defaultValue));
}

/** Gives a function that runs `draw` only when its inputs differ from those of the last time. */
export function whenChanged(): (inputs: unknown, draw: () => void) => void {
  let last: string | undefined;
  return (inputs, draw) => {
    const key = JSON.stringify(inputs);
    if (key !== last) draw();
    last = key;
  };
}

/** Scrolls `frame`, and nothing around it, if `item` is at its edge or beyond. */
export function keepInSight(frame: HTMLElement, item: HTMLElement | undefined): void {
  const top = (item?.offsetTop ?? 0) - frame.scrollTop;
  const isInSight = top >= SCROLL_MARGIN && top <= frame.clientHeight - SCROLL_MARGIN;
  if (!isInSight) frame.scrollTop += top - frame.clientHeight / 3;
}

/**
 * Draws the buttons of `group` with `draw`, which gives the one that is to be its tab stop. If the
 * group has the focus it keeps it, on a button of the same value if there is one.
 */
export function drawButtons(group: Element, draw: () => HTMLButtonElement | undefined): void {
  const { activeElement } = document;
  const focused = group.contains(activeElement) ? (activeElement as HTMLButtonElement) : undefined;
  const anchor = draw();
  const buttons = [...group.querySelectorAll("button")];
  const stop = buttons.find(({ value }) => value === focused?.value) ?? anchor ?? buttons.at(0);
  for (const each of buttons) each.tabIndex = each === stop ? 0 : -1;
  if (focused) stop?.focus({ preventScroll: true });
}

/** Calls `use` with the value of whichever button of `group` is pressed. Arrow keys move among them. */
export function onButton(group: Element, use: (value: string) => void): void {
  group.addEventListener("click", ({ target }) => {
    const pressed = (target as Element).closest("button");
    if (pressed) use(pressed.value);
  });
  moveFocusByArrows(group, { ArrowUp: -1, ArrowDown: 1 });
}

/** Lets arrow keys move the focus among the items of `group`, which then needs only one tab stop. */
export function moveFocusByArrows(group: Element, steps: Partial<Record<string, number>>): void {
  group.addEventListener("keydown", (event) => {
    const step = steps[(event as KeyboardEvent).key];
    if (step === undefined) return;
    event.preventDefault();
    const items = [...group.querySelectorAll<HTMLElement>("[tabindex]")];
    const next = items[items.indexOf(event.target as HTMLElement) + step] as
      HTMLElement | undefined;
    if (!next) return;
    for (const item of items) item.tabIndex = item === next ? 0 : -1;
    next.focus();
  });
}
