import { type AddressRange, byStart, findRange } from "../address-range.js";
import { Cursor, Damage } from "./cursor.js";
import type { DebugFile } from "./debug-file.js";

const ABSOLUTE = 0x00;
const PC_RELATIVE = 0x10;
const NUM_REGISTERS = 32;

/** Where the caller's value of a register is: at an offset from the base, in a register, or lost. */
export type Saved = { readonly offset: number } | { readonly register: number } | "lost";

/**
 * How to find the caller's registers, from `start` on. The base of a frame, which DWARF calls the
 * CFA, is the stack pointer as the function was called. It is `register` plus `offset`.
 */
export interface FrameRule {
  readonly start: number;
  /** `undefined` if the base cannot be worked out. */
  readonly register: number | undefined;
  readonly offset: number;
  /** A register that is not here still has the caller's value. */
  readonly saved: ReadonlyMap<number, Saved>;
}

/** The rules of one function, ascending. */
export interface FrameRules {
  readonly rules: readonly FrameRule[];
  /** The register that holds the return address. */
  readonly link: number;
  /** Clang 14 leaves the rules of the body in force while the frame is taken down. */
  readonly coversEpilogues: boolean;
}

/** What the functions of one object file share: a CIE. */
interface Common {
  readonly codeFactor: number;
  readonly dataFactor: number;
  readonly link: number;
  readonly encoding: number;
  readonly hasAugmentation: boolean;
  readonly program: Uint8Array;
}

/** One function's record: an FDE. */
interface Description extends AddressRange {
  readonly common: Common;
  readonly program: Uint8Array;
  table?: FrameRules;
}

/** A number in a DW_EH_PE_* format, which is the low half of an encoding. */
function readEncoded(cursor: Cursor, encoding: number, addressSize: number): number {
  const format = encoding & 0xf;
  if (format === 0) return cursor.address(addressSize);
  if ((format & 7) === 1) return Number(cursor.leb(format > 8));
  if ((format & 7) < 2 || (format & 7) > 4) throw new Damage("an address has an unknown encoding");
  const size = 2 ** ((format & 7) - 1);
  return format > 8 ? cursor.signed(size) : cursor.unsigned(size);
}

function readCommon(cursor: Cursor, addressSize: number): Common {
  const { body, offsetSize } = cursor.record();
  body.skip(offsetSize);
  const [version, augmentation] = [body.byte(), body.string()];
  if (version >= 4) body.skip(2);
  const [codeFactor, dataFactor] = [body.uleb(), body.sleb()];
  const link = version === 1 ? body.byte() : body.uleb();
  const hasAugmentation = augmentation.startsWith("z");
  const data = body.part(hasAugmentation ? body.uleb() : 0);
  let encoding = ABSOLUTE;
  for (const letter of augmentation) {
    if (letter === "R") encoding = data.byte();
    if (letter === "L") data.skip(1);
    if (letter === "P") readEncoded(data, data.byte(), addressSize);
  }
  const program = body.block(body.end - body.at);
  return { codeFactor, dataFactor, link, encoding, hasAugmentation, program };
}

/** Runs the DW_CFA_* instructions of a function. */
function runProgram(file: DebugFile, { start, common, program }: Description): FrameRules {
  const { codeFactor, dataFactor, link } = common;
  const rules: FrameRule[] = [];
  const remembered: FrameRule[] = [];
  let rule: FrameRule = { start, register: undefined, offset: 0, saved: new Map() };
  let initial = rule.saved;
  let coversEpilogues = false;
  const save = (register: number, place: Saved | undefined): void => {
    if (register >= NUM_REGISTERS) return;
    const saved = new Map(rule.saved);
    if (place) saved.set(register, place);
    else saved.delete(register);
    rule = { ...rule, saved };
  };
  const restore = (register: number): void => {
    coversEpilogues = true;
    save(register, initial.get(register));
  };
  const saveAt = (register: number, factored: number): void =>
    save(register, { offset: factored * dataFactor });
  const advance = (delta: number): void => {
    rules.push(rule);
    rule = { ...rule, start: rule.start + delta * codeFactor };
  };
  for (const bytes of [common.program, program]) {
    file.spend(bytes.length);
    initial = rule.saved;
    for (const cursor = new Cursor(bytes); !cursor.isDone;) {
      const opcode = cursor.byte();
      const low = opcode & 0x3f;
      if (opcode >= 0xc0) restore(low);
      else if (opcode >= 0x80) saveAt(low, cursor.uleb());
      else if (opcode >= 0x40) advance(low);
      else if (opcode >= 0x02 && opcode <= 0x04) advance(cursor.unsigned(2 ** (opcode - 2)));
      else if (opcode === 0x05) saveAt(cursor.uleb(), cursor.uleb());
      else if (opcode === 0x06) restore(cursor.uleb());
      else if (opcode === 0x07) save(cursor.uleb(), "lost");
      else if (opcode === 0x08) save(cursor.uleb(), undefined);
      else if (opcode === 0x09) save(cursor.uleb(), { register: cursor.uleb() });
      else if (opcode === 0x0a) remembered.push(rule);
      else if (opcode === 0x0b) rule = { ...(remembered.pop() ?? rule), start: rule.start };
      else if (opcode === 0x0c) rule = { ...rule, register: cursor.uleb(), offset: cursor.uleb() };
      else if (opcode === 0x0d) rule = { ...rule, register: cursor.uleb() };
      else if (opcode === 0x0e) rule = { ...rule, offset: cursor.uleb() };
      else if (opcode === 0x11) saveAt(cursor.uleb(), cursor.sleb());
      else if (opcode === 0x12) {
        rule = { ...rule, register: cursor.uleb(), offset: cursor.sleb() * dataFactor };
      } else if (opcode === 0x13) rule = { ...rule, offset: cursor.sleb() * dataFactor };
      else if (opcode === 0x0f) {
        cursor.skip(cursor.uleb());
        rule = { ...rule, register: undefined };
      } else if (opcode === 0x10 || opcode === 0x16) {
        save(cursor.uleb(), "lost");
        cursor.skip(cursor.uleb());
      } else if (opcode === 0x2e) cursor.uleb();
      else if (opcode !== 0) throw new Damage(`it uses the unknown rule 0x${opcode.toString(16)}`);
    }
  }
  rules.push(rule);
  if (rules.some(({ register = 0 }) => register >= NUM_REGISTERS)) {
    throw new Damage("a frame is based on an unknown register");
  }
  return { rules, link, coversEpilogues };
}

/** The call frame information of `.debug_frame` and `.eh_frame`. */
export class CallFrames {
  readonly #file: DebugFile;
  readonly #descriptions: Description[] = [];

  constructor(file: DebugFile) {
    this.#file = file;
    for (const name of [".eh_frame", ".debug_frame"]) file.attempt(name, () => this.#read(name));
    this.#descriptions.sort(byStart);
  }

  /** The rules of the function that holds `address`. */
  find(address: number): FrameRules | undefined {
    const description = findRange(this.#descriptions, address);
    if (description && !("table" in description)) {
      const read = (): FrameRules => runProgram(this.#file, description);
      description.table = this.#file.attempt("The call frame information", read);
    }
    return description?.table;
  }

  #read(name: string): void {
    const file = this.#file;
    const isEh = name === ".eh_frame";
    const commons = new Map<number, Common>();
    for (const cursor = file.open(name); !cursor.isDone;) {
      const { body, offsetSize } = cursor.record();
      if (body.isDone) continue;
      const [at, id] = [body.at, body.signed(offsetSize)];
      if (id === (isEh ? 0 : -1)) continue;
      const offset = isEh ? at - id : id;
      const common = commons.get(offset) ?? readCommon(file.open(name, offset), file.addressSize);
      commons.set(offset, common);
      const origin = common.encoding & PC_RELATIVE ? file.addressOf(name) + body.at : 0;
      const start = origin + readEncoded(body, common.encoding, file.addressSize);
      const end = start + readEncoded(body, common.encoding, file.addressSize);
      if (common.hasAugmentation) body.skip(body.uleb());
      const program = body.block(body.end - body.at);
      if (start < end && file.isCode(start))
        this.#descriptions.push({ start, end, common, program });
    }
  }
}
