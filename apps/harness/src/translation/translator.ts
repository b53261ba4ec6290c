import type { Hart } from "../cpu/hart.js";
import { PC } from "../cpu/slots.js";
import type { Ram } from "../devices/ram.js";
import type { Decoded } from "../isa/decode.js";
import { type AccessSettings, AccessWriter } from "./accesses.js";
import { writeCalculation } from "./calculations.js";
import { canTranslateCsr, writeCsrAccess } from "./csr-accesses.js";
import { canTranslateFloat, FloatWriter } from "./float-instructions.js";
import { HartCode } from "./hart-code.js";
import { writeLookUp } from "./jump-table.js";
import { type Block, findBlocks, findLoops } from "./loops.js";
import type { Region } from "./region.js";
import { Access, I32, Int, type Label, Op } from "./wasm-code.js";

/** The parameters of a translation: the label to start at, and how many instructions it may run. */
const [LABEL, LEFT] = [0, 1];
/** By funct3. */
const CONDITIONS = [Int.eq, Int.ne, 0, 0, Int.lt, Int.ge, Int.ltu, Int.geu];
/** A `jalr` with more likely targets than this goes straight to the jump table. */
const MAX_GUESSES = 4;

/** How to write a translation. */
export interface TranslationSettings extends AccessSettings {
  /** Its place in the table of translations. */
  readonly number: number;
  /** For a profile: the address of the counter of the instruction at `pc`. */
  readonly counterOf?: (pc: number) => number;
}

/** False for an instruction that is always the interpreter's, in the hart's present context. */
export function canTranslate(hart: Hart, decoded: Decoded, settings: AccessSettings): boolean {
  switch (decoded.kind) {
    case "system":
    case "illegal":
      return false;
    case "float":
      return canTranslateFloat(decoded);
    case "csr":
      return canTranslateCsr(hart, decoded);
    case "atomic":
      // It reads through the tag for writing, which knows of no watched load.
      return decoded.operation !== "amo" || !settings.watchesLoads;
    default:
      return true;
  }
}

/**
 * Writes a region as one function, with its blocks in the order of their addresses. A jump forward
 * ends nested blocks, and one back continues a loop. Any other sets `LABEL` and starts from the top.
 * `LABEL` is never beyond the present block, unless control is on its way to that label.
 */
class RegionWriter {
  readonly #code: HartCode;
  readonly #region: Region;
  readonly #settings: TranslationSettings;
  readonly #accesses: AccessWriter;
  readonly #floats: FloatWriter;
  readonly #indices: Map<number, number>;
  readonly #blocks: readonly Block[];
  readonly #lasts: Int32Array;
  /** For each block: what to end to get to it, or to the loop around it; and its own open loop. */
  readonly #ways: Label[] = [];
  readonly #isWayDirect: boolean[] = [];
  readonly #loops: (Label | undefined)[] = [];
  #top: Label = 0;
  #current = 0;

  constructor(hart: Hart, ram: Ram, region: Region, settings: TranslationSettings) {
    this.#code = new HartCode(hart);
    this.#region = region;
    this.#settings = settings;
    this.#accesses = new AccessWriter(this.#code, ram, settings);
    this.#floats = new FloatWriter(this.#code);
    this.#indices = new Map(region.labels.map((pc, index) => [pc, index]));
    const isLast = (decoded: Decoded): boolean =>
      decoded.kind === "jump" || !canTranslate(hart, decoded, settings);
    this.#blocks = findBlocks(region, this.#indices, isLast);
    this.#lasts = findLoops(region, this.#blocks, this.#indices);
  }

  write(): Uint8Array<ArrayBuffer> {
    const code = this.#code;
    const [exit] = code.narrow;
    code.exit = code.block(I32);
    this.#top = code.loop();
    this.#scope(0, this.#blocks.length - 1, false);
    code.end().number(0).end().set(exit);
    // The number of an exit is the distance of its pc from the start, and the instructions to refund.
    this.#storePc(() => {
      code.get(exit).with(Int.sra, 8);
      if (code.isWide) code.op(Op.extendSigned);
      code.with(Int.add, this.#region.start, code.isWide);
    });
    code.get(exit).with(Int.and, 0xff).get(LEFT).int(Int.add).with(Int.xor, -1);
    return code.toModule();
  }

  /** Writes the blocks from `first` to `last`, which are all of the region or of one loop. */
  #scope(first: number, last: number, isLoop: boolean): void {
    const code = this.#code;
    const heads: number[] = [];
    const lastOf = (head: number): number => (isLoop && head === first ? -1 : this.#lasts[head]);
    for (let head = first; head <= last; head = Math.max(head, lastOf(head)) + 1) heads.push(head);
    if (first === last && isLoop) return this.#block(first);
    for (const head of heads.toReversed()) {
      const way = code.block();
      for (let index = head; index <= Math.max(head, lastOf(head)); index++) {
        this.#ways[index] = way;
        this.#isWayDirect[index] = index === head;
      }
    }
    if (isLoop) code.get(LABEL).with(Int.le, first).brIf(this.#ways[first]);
    code
      .get(LABEL)
      .with(Int.sub, first)
      .brTable(this.#ways.slice(first, last + 1));
    for (const head of heads) {
      code.end();
      if (lastOf(head) < 0) this.#block(head);
      else {
        this.#loops[head] = code.loop();
        this.#scope(head, lastOf(head), true);
        this.#loops[head] = undefined;
        code.end();
      }
    }
  }

  #block(index: number): void {
    const code = this.#code;
    const { steps, next } = this.#blocks[index];
    const exitAt = (pc: number, refund: number): number =>
      ((pc - this.#region.start) << 8) | refund;
    this.#current = index;
    code.forget();
    code.exitNumber = exitAt(steps[0].pc, steps.length);
    code.leaveIf(() => code.get(LEFT).with(Int.sub, steps.length).tee(LEFT).with(Int.lt, 0));
    for (let i = 0; i < steps.length; i++) {
      const { pc, decoded } = steps[i];
      code.exitNumber = exitAt(pc, steps.length - i);
      if (!canTranslate(code.hart, decoded, this.#settings)) return void code.leave();
      const isTransfer = decoded.kind === "jump" || decoded.kind === "branch";
      if (isTransfer) this.#count(pc);
      if (decoded.kind === "jump") return this.#jump(pc, decoded);
      this.#instruction(pc, decoded, steps.length - i - 1);
      if (!isTransfer) this.#count(pc);
    }
    if (this.#indices.get(next) !== index + 1) this.#goTo(next);
  }

  #count(pc: number): void {
    const code = this.#code;
    const counter = this.#settings.counterOf?.(pc);
    if (counter === undefined) return;
    code.storeAt(Access.store64, counter, () =>
      code.loadAt(Access.load64, counter).with(Int.add, 1, true),
    );
  }

  #instruction(pc: number, decoded: Decoded, following: number): void {
    const code = this.#code;
    const { rd, rs1, rs2, immediate } = decoded;
    switch (decoded.operation) {
      case "calculate":
        return this.#calculate(decoded);
      case "lui":
        return void code.number(immediate, code.isWide).setRegister(rd);
      case "auipc":
        return void code.number(pc + immediate, code.isWide).setRegister(rd);
      case "branch":
        code.getRegister(rs1).getRegister(rs2).int(CONDITIONS[decoded.funct3], code.isWide).if();
        if (following > 0) code.get(LEFT).with(Int.add, following).set(LEFT);
        this.#goTo(pc + immediate);
        return void code.end();
      case "csr":
        return writeCsrAccess(code, decoded);
      case "float":
        return this.#floats.write(decoded);
      case "load":
      case "store":
      case "loadFloat":
      case "storeFloat":
        return this.#accesses[decoded.operation](decoded);
      case "fence":
        return this.#accesses.fence();
      default:
        return this.#accesses.atomic(decoded);
    }
  }

  #calculate({
    rd,
    rs1,
    rs2,
    calculation,
    size,
    immediate,
    hasImmediate,
    isUnsigned,
  }: Decoded): void {
    const code = this.#code;
    const isWide = size === 8;
    if (rd === 0) return;
    code.prepare(rs1).prepare(hasImmediate ? 0 : rs2);
    const a = (): unknown =>
      isUnsigned
        ? code.getRegister(rs1, false).op(Op.extendUnsigned)
        : code.getRegister(rs1, isWide);
    const b = (): unknown =>
      hasImmediate ? code.number(immediate, isWide) : code.getRegister(rs2, isWide);
    if (calculation === "add" && rs1 === 0) b();
    else writeCalculation(code, calculation, a, b, isWide);
    code.setRegister(rd, isWide);
  }

  #jump(pc: number, { operation, rd, rs1, immediate, length }: Decoded): void {
    const code = this.#code;
    const { isWide } = code;
    const target = (isWide ? code.wide : code.narrow)[0];
    if (operation === "jalr") {
      code.getRegister(rs1).with(Int.add, immediate, isWide).with(Int.and, -2, isWide).set(target);
    }
    if (rd !== 0) code.number(pc + length, isWide).setRegister(rd);
    if (operation === "jal") return this.#goTo(pc + immediate);
    const guesses = this.#region.guesses.get(pc)!.filter((guess) => this.#indices.has(guess));
    for (const guess of guesses.length > MAX_GUESSES ? [] : guesses) {
      code.get(target).with(Int.eq, guess, isWide).if();
      this.#goTo(guess);
      code.end();
    }
    writeLookUp(code, this.#settings.number, target, () => this.#return(() => code.get(target)));
    code.set(LABEL).br(this.#top);
  }

  #goTo(pc: number): void {
    const code = this.#code;
    const index = this.#indices.get(pc);
    if (index === undefined) return this.#return(() => code.number(pc, code.isWide));
    const isForward = index > this.#current;
    const loop = this.#loops[index];
    const isPlain = isForward
      ? this.#isWayDirect[index]
      : loop !== undefined && this.#lasts[index] === index;
    if (!isPlain) code.number(index).set(LABEL);
    code.br(isForward ? this.#ways[index] : (loop ?? this.#top));
  }

  #return(pc: () => unknown): void {
    this.#storePc(pc);
    this.#code.get(LEFT).op(Op.return);
  }

  #storePc(pc: () => unknown): void {
    const code = this.#code;
    code.storeAt(code.isWide ? Access.store64 : Access.store32, code.slot(PC), pc);
  }
}

/**
 * A module whose function runs a region for the hart's present context. It gives the budget that is
 * left, or its complement (`~left`) if the next instruction is one for the interpreter.
 */
export function translate(
  hart: Hart,
  ram: Ram,
  region: Region,
  settings: TranslationSettings,
): Uint8Array<ArrayBuffer> {
  return new RegionWriter(hart, ram, region, settings).write();
}
