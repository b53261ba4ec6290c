import { visible } from "../text.js";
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

function drawRow(expression: string, send: Send): HTMLElement {
  const name = visible(expression);
  const ask = button(
    "Who wrote it?",
    () => send({ type: "findLastWrite", place: expression }),
    `Who last wrote ${name}?`,
  );
  ask.className = "ask";
  const remove = (): void => {
    send({ type: "removeVariable", expression });
    byId("expression").focus();
  };
  return element(
    "li",
    "",
    button(name, () => send({ type: "showMemory", place: expression })),
    element("span", "detail"),
    ask,
    button("×", remove, `Remove ${name}`),
    Object.assign(element("output", ""), { ariaLive: "off" }),
  );
}

/** The expressions that the user has listed, with their types and values. A click selects one's memory. */
export function createVariables(send: Send): Panel {
  const list = byId("variables");
  const ifChanged = whenChanged();
  onEnter(byId("expression"), (expression) => send({ type: "addVariable", expression }));

  return ({ variables, memory }, before) => {
    const expressions = variables.map(({ expression }) => expression);
    ifChanged(expressions, () => {
      list.replaceChildren(...expressions.map((each) => drawRow(each, send)));
      list.scrollTop = 0;
    });
    variables.forEach(({ expression, typeName, value }, index) => {
      const [name, type, , , output] = list.children[index].children;
      const old = before?.variables.find((each) => each.expression === expression);
      name.ariaPressed = String(expression === memory.selection.name);
      setText(type, visible(typeName ?? ""));
      setText(output, visible(value));
      output.classList.toggle("changed", old !== undefined && old.value !== value);
      output.classList.toggle("zero", typeName === undefined);
    });
  };
}
