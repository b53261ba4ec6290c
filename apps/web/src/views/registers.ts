import { describeCause, FLOAT_REGISTER_NAMES, REGISTER_NAMES } from "@tickback/harness";
import { PC, TRAP_CSRS, type View } from "../protocol.js";
import { digits, formatCount } from "../text.js";
import { formatFloatRegister, holdsSingle } from "../values.js";
import {
  button,
  byId,
  element,
  moveFocusByArrows,
  onEnter,
  type Panel,
  type Send,
  setText,
  setValue,
  whenChanged,
} from "./elements.js";

const MODES = ["User", "Supervisor", "", "Machine"];
const MACHINE_MODE = 3;

/** A register has a number. A CSR has only its name. */
type Field = readonly [name: string, register?: number];

const SETS: Readonly<Record<string, readonly Field[]>> = {
  Integer: [["pc", PC], ...REGISTER_NAMES.map((name, n): Field => [name, n]).slice(1)],
  Float: [...FLOAT_REGISTER_NAMES.map((name, n): Field => [name, PC + 1 + n]), ["fcsr"]],
  Traps: TRAP_CSRS.map((name) => [name]),
};

const valueOf = (view: View, hart: number, [name, register]: Field): bigint | undefined =>
  register === undefined
    ? hart === view.hart
      ? view.csrs[name]
      : undefined
    : view.registers[hart].at(register);

/** The last trap to machine ("m") or supervisor ("s") mode. A cause of 0 is also what a reset leaves. */
function causeOf({ csrs, xlen }: View, mode: string): string | undefined {
  const cause = csrs[`${mode}cause`] ?? 0n;
  return cause || csrs[`${mode}epc`] ? describeCause(cause, xlen) : undefined;
}

function drawField([name, register]: Field, index: number, send: Send): HTMLElement {
  const input = element("input", "");
  input.readOnly = register === undefined;
  input.tabIndex = index === 0 ? 0 : -1;
  input.spellcheck = false;
  input.autocomplete = "off";
  const form = element("form", "", element("label", "", element("span", "", name), input));
  if (name.endsWith("cause")) form.append(element("span", "detail"));
  onEnter(input, (text) => {
    if (register !== undefined && text !== input.defaultValue)
      send({ type: "writeRegister", register, text });
  });
  return form;
}

function showField(form: Element, field: Field, view: View, before: View | undefined): void {
  const [name, register = 0] = field;
  const value = valueOf(view, view.hart, field)!;
  const old = before && valueOf(before, view.hart, field);
  const input = form.querySelector("input")!;
  const isFloat = register > PC;
  setValue(input, isFloat ? formatFloatRegister(value) : `0x${digits(value, view.xlen / 8)}`);
  input.title = isFloat
    ? `${holdsSingle(value) ? "single" : "double"}, 0x${digits(value, 8)}`
    : formatCount(BigInt.asIntN(view.xlen, value));
  input.classList.toggle("zero", value === 0n);
  input.classList.toggle("changed", old !== undefined && old !== value);
  const words = form.querySelector(".detail");
  if (words) setText(words, causeOf(view, name[0]) ?? "no trap yet");
}

/** One hart's registers, a set at a time. Each but a CSR is a field that sets it. */
export function createRegisters(send: Send): Panel {
  const grid = byId("registers");
  const choice = byId("hart-choice");
  const [ifHartsChanged, ifFieldsChanged] = [whenChanged(), whenChanged()];
  let chosen = "Integer";
  let redraw: (() => void) | undefined;
  const tabs = Object.keys(SETS).map((set) =>
    button(set, () => {
      chosen = set;
      redraw?.();
    }),
  );
  byId("register-sets").append(...tabs);
  moveFocusByArrows(grid, { ArrowUp: -1, ArrowDown: 1 });

  return function draw(view, before) {
    const { registers, hart, xlen, privilege } = view;
    redraw = () => draw(view, before);
    ifHartsChanged(registers.length, () => {
      const buttons = registers.map((_, each) =>
        button(`${each}`, () => send({ type: "selectHart", hart: each }), `Hart ${each}`),
      );
      choice.replaceChildren(...(buttons.length > 1 ? buttons : []));
    });
    [...choice.children].forEach((each, i) => (each.ariaPressed = String(i === hart)));
    const has = (field: Field): boolean => valueOf(view, hart, field) !== undefined;
    if (!SETS[chosen].some(has)) chosen = "Integer";
    Object.entries(SETS).forEach(([set, all], index) => {
      tabs[index].ariaPressed = String(set === chosen);
      tabs[index].hidden = !all.some(has);
    });
    const fields = SETS[chosen].filter(has);
    ifFieldsChanged([fields, xlen], () => {
      grid.classList.toggle("traps", chosen === "Traps");
      grid.style.setProperty("--width", `${chosen === "Float" ? 24 : 2 + xlen / 4}ch`);
      grid.replaceChildren(...fields.map((field, index) => drawField(field, index, send)));
    });
    fields.forEach((field, index) => showField(grid.children[index], field, view, before));
    const cause = (privilege !== MACHINE_MODE && causeOf(view, "s")) || causeOf(view, "m");
    setText(byId("mode"), `${MODES[privilege]} mode${cause ? ` · last trap: ${cause}` : ""}`);
  };
}
