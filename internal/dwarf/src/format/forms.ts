import { type Cursor, Damage } from "./cursor.js";

const IMPLICIT_CONST = 0x21;

/** The sizes in bytes that a unit's header gives. */
export interface Sizes {
  readonly addressSize: number;
  readonly offsetSize: number;
}

export type RawValue = number | bigint | string | Uint8Array;

/** What a raw value stands for. An index or an offset is looked up only when it is asked for. */
export type Meaning =
  | "constant"
  | "address"
  | "address index"
  | "block"
  | "string"
  | ".debug_str"
  | ".debug_line_str"
  | "string index"
  | "unit offset"
  | "section offset"
  | "list index"
  | "elsewhere";

export interface Form {
  readonly meaning: Meaning;
  read(cursor: Cursor, sizes: Sizes): RawValue;
}

type Read = Form["read"];

const fixed =
  (size: number): Read =>
  (cursor) =>
    cursor.unsigned(size);
const block =
  (lengthSize: number): Read =>
  (cursor) =>
    cursor.block(lengthSize ? cursor.unsigned(lengthSize) : cursor.uleb());
const uleb: Read = (cursor) => cursor.uleb();
const offset: Read = (cursor, { offsetSize }) => cursor.unsigned(offsetSize);

/** Each DW_FORM_* but "indirect", since an attribute can be passed only by reading it. */
const ROWS: readonly (readonly [number, Meaning, Read])[] = [
  [0x01, "address", (cursor, { addressSize }) => cursor.address(addressSize)],
  [0x03, "block", block(2)],
  [0x04, "block", block(4)],
  [0x05, "constant", fixed(2)],
  [0x06, "constant", fixed(4)],
  [0x07, "constant", (cursor) => BigInt(cursor.unsigned(4)) | (BigInt(cursor.unsigned(4)) << 32n)],
  [0x08, "string", (cursor) => cursor.string()],
  [0x09, "block", block(0)],
  [0x0a, "block", block(1)],
  [0x0b, "constant", fixed(1)],
  [0x0c, "constant", fixed(1)],
  [0x0d, "constant", (cursor) => cursor.leb(true)],
  [0x0e, ".debug_str", offset],
  [0x0f, "constant", (cursor) => cursor.leb(false)],
  [0x10, "section offset", offset],
  [0x11, "unit offset", fixed(1)],
  [0x12, "unit offset", fixed(2)],
  [0x13, "unit offset", fixed(4)],
  [0x14, "unit offset", fixed(8)],
  [0x15, "unit offset", uleb],
  [0x17, "constant", offset],
  [0x18, "block", block(0)],
  [0x19, "constant", () => 1],
  [0x1a, "string index", uleb],
  [0x1b, "address index", uleb],
  [0x1c, "elsewhere", fixed(4)],
  [0x1d, "elsewhere", offset],
  [0x1e, "block", (cursor) => cursor.block(16)],
  [0x1f, ".debug_line_str", offset],
  [0x20, "elsewhere", fixed(8)],
  [0x22, "list index", uleb],
  [0x23, "list index", uleb],
  [0x24, "elsewhere", fixed(8)],
  ...[1, 2, 3, 4].map((size) => [0x24 + size, "string index", fixed(size)] as const),
  ...[1, 2, 3, 4].map((size) => [0x28 + size, "address index", fixed(size)] as const),
  [0x1f01, "elsewhere", uleb],
  [0x1f02, "elsewhere", uleb],
  [0x1f20, "elsewhere", offset],
  [0x1f21, "elsewhere", offset],
];
const FORMS = new Map(ROWS.map(([code, meaning, read]) => [code, { meaning, read }]));

/** Reads the code of a form, with the value that follows it if the form is an implicit constant. */
export function readForm(cursor: Cursor): Form {
  const code = cursor.uleb();
  if (code === IMPLICIT_CONST) {
    const value = cursor.leb(true);
    return { meaning: "constant", read: () => value };
  }
  const form = FORMS.get(code);
  if (form) return form;
  throw new Damage(`it uses the unknown form 0x${code.toString(16)}`);
}
