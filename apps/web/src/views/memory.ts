import { BYTES_PER_ROW, MAX_VALUE_BYTES, MEMORY_ROWS, type MemoryWindow } from "../protocol.js";
import { addressDigits, countOf, digits, formatCount, hexOfBytes, visible } from "../text.js";
import { byId, element, onEnter, type Panel, type Send, setText, setValue } from "./elements.js";

const MOVES: Partial<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  ArrowUp: -BYTES_PER_ROW,
  ArrowDown: BYTES_PER_ROW,
  PageUp: -BYTES_PER_ROW * MEMORY_ROWS,
  PageDown: BYTES_PER_ROW * MEMORY_ROWS,
};

const characterOf = (byte = 0): string =>
  byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·";

function showSelection({ start, bytes, selection }: MemoryWindow): void {
  const { address, size, name, value } = selection;
  const own = bytes
    .slice(address - start, address - start + size)
    .filter((byte) => byte !== undefined);
  const text = own.length === size && size <= MAX_VALUE_BYTES ? hexOfBytes(own) : "";
  const signed = text && formatCount(BigInt.asIntN(Math.max(32, 8 * size), BigInt(text)));
  const meaning =
    size > MAX_VALUE_BYTES ? countOf(size, "byte") : (value ?? (signed || "unmapped"));
  setText(byId("selection"), visible(name));
  setValue(byId("value"), text);
  byId("value").hidden = size > MAX_VALUE_BYTES;
  byId("value").classList.toggle("wide", size > 4);
  setText(byId("decimal"), visible(meaning));
}

/** A window of bytes. The selected ones can be set, or traced to the store that wrote them. */
export function createMemory(send: Send): Panel {
  const grid = byId("memory");
  let shown: MemoryWindow | undefined;
  let height = 0;
  const select = (address: number): void => send({ type: "selectByte", address });

  const rows = Array.from({ length: MEMORY_ROWS }, (_, row) => {
    const cells = Array.from({ length: BYTES_PER_ROW }, (_, column) => {
      const index = row * BYTES_PER_ROW + column;
      const cell = Object.assign(element("span", "byte"), {
        id: `byte-${index}`,
        role: "gridcell",
      });
      cell.addEventListener("click", () => shown && select(shown.start + index));
      return cell;
    });
    const address = Object.assign(element("span", "address"), { role: "rowheader" });
    const text = Object.assign(element("span", "characters"), { ariaHidden: "true" });
    grid.append(Object.assign(element("div", "", address, ...cells, text), { role: "row" }));
    return { address, cells, text };
  });

  grid.addEventListener("keydown", (event) => {
    const move = MOVES[event.key];
    if (move !== undefined && shown) select(shown.selection.address + move);
    else if (event.key === "Enter") byId("value").focus();
    else return;
    event.preventDefault();
  });
  for (const [id, key] of [
    ["lower", "PageUp"],
    ["higher", "PageDown"],
  ]) {
    byId(id).addEventListener(
      "click",
      () => shown && select(shown.selection.address + MOVES[key]!),
    );
  }
  onEnter(byId("memory-place"), (place) => send({ type: "showMemory", place }));
  onEnter(byId("value"), (text) => send({ type: "writeMemory", text }));
  byId("last-write").addEventListener("click", () => send({ type: "findLastWrite" }));

  return ({ memory }, before) => {
    const hasMoved =
      shown?.selection.address !== memory.selection.address || height !== grid.clientHeight;
    height = grid.clientHeight;
    shown = memory;
    const { start, bytes, selection } = memory;
    rows.forEach(({ address, cells, text }, row) => {
      const first = start + row * BYTES_PER_ROW;
      const own = bytes.slice(first - start, first - start + BYTES_PER_ROW);
      setText(address, addressDigits(first));
      setText(text, own.map((byte) => characterOf(byte)).join(""));
      own.forEach((byte, column) => {
        const cell = cells[column];
        const old = before?.memory.bytes[first + column - before.memory.start];
        const offset = first + column - selection.address;
        setText(cell, byte === undefined ? "--" : digits(byte, 1));
        cell.classList.toggle("zero", !byte);
        cell.classList.toggle("changed", old !== undefined && old !== byte);
        cell.ariaSelected = String(offset >= 0 && offset < selection.size);
      });
    });
    grid.setAttribute("aria-activedescendant", `byte-${selection.address - start}`);
    showSelection(memory);
    if (!hasMoved) return;
    const { offsetTop, offsetHeight } = byId(`byte-${selection.address - start}`);
    const least = offsetTop + offsetHeight - grid.clientHeight;
    grid.scrollTop = Math.max(least, Math.min(grid.scrollTop, offsetTop));
  };
}
