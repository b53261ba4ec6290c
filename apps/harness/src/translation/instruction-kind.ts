import { expand } from "../isa/compressed.js";
import {
  AMO,
  BRANCH,
  isPlain,
  JAL,
  JALR,
  LOAD,
  MISC_MEM,
  OP,
  operationOf,
  STORE,
  SYSTEM,
} from "../isa/encoding.js";
import { NO_INSTRUCTION } from "../devices/ram.js";

/** A class of the instruction mix. A compressed instruction is of the kind that it expands to. */
export type InstructionKind =
  | "arithmetic"
  | "multiply"
  | "divide"
  | "load"
  | "store"
  | "branch"
  | "jump"
  | "atomic"
  | "fence"
  | "csr"
  | "system"
  | "illegal";

/** By `operationOf`. */
const [FIRST_MULTIPLY, FIRST_DIVIDE] = [16, 20];

/** The kind of what `fetch` gave. */
export function kindOf(bits: number): InstructionKind {
  if (bits === NO_INSTRUCTION) return "illegal";
  const word = expand(bits);
  const opcode = word & 0x7f;
  if (opcode === AMO) return "atomic";
  if (opcode === SYSTEM) return word & 0x3000 ? "csr" : "system";
  if (!isPlain(word)) return "illegal";
  switch (opcode) {
    case LOAD:
      return "load";
    case STORE:
      return "store";
    case BRANCH:
      return "branch";
    case JAL:
    case JALR:
      return "jump";
    case MISC_MEM:
      return "fence";
    case OP:
      if (operationOf(word) >= FIRST_DIVIDE) return "divide";
      return operationOf(word) >= FIRST_MULTIPLY ? "multiply" : "arithmetic";
    default:
      return "arithmetic";
  }
}
