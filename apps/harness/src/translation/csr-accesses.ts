import type { StoredCsr } from "../cpu/csr-table.js";
import type { Hart } from "../cpu/hart.js";
import * as slots from "../cpu/slots.js";
import { FCSR, GUARDED_STATUS, MIE, MIP, MSTATUS, SATP } from "../cpu/slots.js";
import type { Decoded } from "../isa/decode.js";
import type { HartCode } from "./hart-code.js";
import { Access, Int, Op } from "./wasm-code.js";

/** The slots whose writes have no effect but on what is read later, or are checked as they run. */
const WRITABLE: ReadonlySet<number> = new Set([
  ...[slots.MEPC, slots.MCAUSE, slots.MTVAL, slots.MSCRATCH, MSTATUS],
  ...[slots.SEPC, slots.SCAUSE, slots.STVAL, slots.SSCRATCH, FCSR],
]);

function doesWrite({ funct3, rs1 }: Decoded): boolean {
  return (funct3 & 3) === 1 || rs1 !== 0;
}

/** Whether `writeCsrAccess` can write this instruction, for the hart's present privilege. */
export function canTranslateCsr({ csrs, privilege }: Hart, decoded: Decoded): boolean {
  const csr = decoded.immediate;
  if (((csr >> 8) & 3) > privilege) return false;
  const stored = csrs.stored.get(csr);
  if (doesWrite(decoded)) return stored !== undefined && WRITABLE.has(stored.slot);
  if (!stored) return csrs.constants.has(csr);
  return stored.slot !== MIP && stored.slot !== SATP && !(stored.slot === MIE && stored.isView);
}

function writeChange(
  code: HartCode,
  decoded: Decoded,
  { slot, writeMask, shift }: StoredCsr,
): void {
  const { isWide } = code;
  const { funct3, rs1 } = decoded;
  const [old, change] = isWide ? code.wide : code.narrow;
  const kind = funct3 & 3;
  // The bits that flip: those that differ, those to set that are clear, or those to clear that are set.
  if (funct3 & 4) code.number(rs1, isWide);
  else code.getRegister(rs1);
  if (shift) code.with(Int.shl, shift, isWide);
  code.get(old);
  if (kind === 2) code.with(Int.xor, -1, isWide);
  code.int(kind === 1 ? Int.xor : Int.and, isWide);
  code
    .big(writeMask << BigInt(shift), isWide)
    .int(Int.and, isWide)
    .set(change);
  if (slot === MSTATUS) {
    code.leaveIf(() => {
      code.get(change);
      if (isWide) code.op(Op.wrap);
      code.loadAt(Access.load32, code.slot(GUARDED_STATUS)).int(Int.and);
    });
  }
  const store = isWide ? Access.store64 : Access.store32;
  code.storeAt(store, code.slot(slot), () => code.get(old).get(change).int(Int.xor, isWide));
}

export function writeCsrAccess(code: HartCode, decoded: Decoded): void {
  const { isWide } = code;
  const { csrs } = code.hart;
  const stored = csrs.stored.get(decoded.immediate);
  if (!stored) {
    code.big(csrs.constants.get(decoded.immediate)!, isWide).setRegister(decoded.rd);
    return;
  }
  const [old] = isWide ? code.wide : code.narrow;
  if (stored.slot === FCSR) code.requireFloat(doesWrite(decoded));
  code.loadAt(isWide ? Access.load64 : Access.load32, code.slot(stored.slot)).set(old);
  if (doesWrite(decoded)) writeChange(code, decoded, stored);
  code.get(old);
  if (stored.isView)
    code.with(Int.srl, stored.shift, isWide).big(stored.mask, isWide).int(Int.and, isWide);
  code.setRegister(decoded.rd);
}
