import { badProgram } from "./program.js";

const MAGIC = 0xd00d_feed;
const HEADER_SIZE = 40;
const [VERSION, OLDEST_VERSION] = [17, 16];
const [BEGIN_NODE, END_NODE, PROPERTY, NOTHING, END] = [1, 2, 3, 4, 9];
const RESERVATION_SIZE = 16;
/** Linux's own limit. */
const MAX_DEPTH = 64;

/** A text, a list of 32-bit cells, or bytes as they are. */
export type PropertyValue = string | readonly number[] | Uint8Array;

export interface DeviceNode {
  readonly name: string;
  readonly properties: Map<string, PropertyValue>;
  readonly children: DeviceNode[];
}

export interface DeviceTree {
  readonly root: DeviceNode;
  /** The entries of the memory reservation block as they are stored, without the closing one. */
  readonly reservations?: Uint8Array;
  readonly bootHart?: number;
}

function encodeValue(value: PropertyValue): Uint8Array {
  if (typeof value === "string") return new TextEncoder().encode(`${value}\0`);
  if (value instanceof Uint8Array) return value;
  const view = new DataView(new ArrayBuffer(4 * value.length));
  value.forEach((cell, i) => view.setUint32(4 * i, cell));
  return new Uint8Array(view.buffer);
}

const padded = (size: number): number => Math.ceil(size / 4) * 4;

/** Joins parts, each padded to a whole number of cells. */
function join(parts: readonly PropertyValue[]): Uint8Array {
  const encoded = parts.map(encodeValue);
  const bytes = new Uint8Array(encoded.reduce((sum, { length }) => sum + padded(length), 0));
  let at = 0;
  for (const part of encoded) {
    bytes.set(part, at);
    at += padded(part.length);
  }
  return bytes;
}

/** The flattened form of the Devicetree Specification, version 17. */
export function flattenTree(tree: DeviceTree): Uint8Array {
  const parts: PropertyValue[] = [];
  const nameOffsets = new Map<string, number>();
  let namesSize = 0;
  const add = ({ name, properties, children }: DeviceNode): void => {
    parts.push([BEGIN_NODE], name);
    for (const [key, value] of properties) {
      if (!nameOffsets.has(key)) {
        nameOffsets.set(key, namesSize);
        namesSize += padded(encodeValue(key).length);
      }
      const bytes = encodeValue(value);
      parts.push([PROPERTY, bytes.length, nameOffsets.get(key)!], bytes);
    }
    children.forEach(add);
    parts.push([END_NODE]);
  };
  add(tree.root);
  const reservations = join([tree.reservations ?? [], new Uint8Array(RESERVATION_SIZE)]);
  const structure = join([...parts, [END]]);
  const structureAt = HEADER_SIZE + reservations.length;
  const namesAt = structureAt + structure.length;
  return join([
    [MAGIC, namesAt + namesSize, structureAt, namesAt, HEADER_SIZE, VERSION, OLDEST_VERSION],
    [tree.bootHart ?? 0, namesSize, structure.length],
    reservations,
    structure,
    ...nameOffsets.keys(),
  ]);
}

/** Reads a flattened tree, or throws a `ProgramError` that starts with `name`. */
export function parseTree(file: Uint8Array, name: string): DeviceTree {
  const bytes = new Uint8Array(file);
  const view = new DataView(bytes.buffer);
  const refuse = (cause: string): never => {
    throw badProgram("MALFORMED", name, cause);
  };
  const range = (at: number, size: number): Uint8Array => {
    if (at + size <= bytes.length) return bytes.subarray(at, at + size);
    const cause = `the file is cut off: it has ${bytes.length} bytes, but needs ${at + size}`;
    throw badProgram("TRUNCATED", name, cause);
  };
  const cell = (at: number): number => view.getUint32(range(at, 4).byteOffset);
  const text = (at: number): Uint8Array => {
    const end = bytes.indexOf(0, at);
    if (end < 0 || end - at > 256) refuse(`the name at offset ${at} has no end`);
    return bytes.subarray(at, end);
  };
  const decoder = new TextDecoder();

  if (bytes.length < 4 || cell(0) !== MAGIC)
    refuse("not a flattened device tree; dtc -O dtb makes one from source");
  range(0, Math.max(cell(4), HEADER_SIZE));
  if (cell(20) < OLDEST_VERSION || cell(24) > VERSION)
    throw badProgram("UNSUPPORTED", name, `the format's version is ${cell(20)}, not 16 or 17`);
  let reservationsEnd = cell(16);
  while (range(reservationsEnd, RESERVATION_SIZE).some((byte) => byte !== 0))
    reservationsEnd += RESERVATION_SIZE;

  const top: DeviceNode = { name: "", properties: new Map(), children: [] };
  const path = [top];
  for (let at = cell(8); cell(at) !== END;) {
    const token = cell(at);
    const parent = path.at(-1)!;
    at += 4;
    if (token === BEGIN_NODE && path.length <= MAX_DEPTH) {
      const own = text(at);
      const node = { name: decoder.decode(own), properties: new Map(), children: [] };
      parent.children.push(node);
      path.push(node);
      at += padded(own.length + 1);
    } else if (token === PROPERTY && parent !== top) {
      const value = range(at + 8, cell(at));
      parent.properties.set(decoder.decode(text(cell(12) + cell(at + 4))), value);
      at += 8 + padded(value.length);
    } else if (token === END_NODE && parent !== top) path.pop();
    else if (token !== NOTHING) refuse(`the token ${token} at offset ${at - 4} is out of place`);
  }
  if (path.length > 1 || top.children.length !== 1) refuse("the tree must have one whole root");
  const reservations = bytes.subarray(cell(16), reservationsEnd);
  return { root: top.children[0], reservations, bootHart: cell(28) };
}
