/** The opcodes that the guest needs. An operand is written as `#`, `z`, `a` or `r`, with its index. */
// prettier-ignore
const OPCODES: Record<string, number> = {
  "ADC #": 0x69, "ADC z": 0x65, "ADC a,X": 0x7d, "AND #": 0x29, ASL: 0x0a, "BCC r": 0x90,
  "BEQ r": 0xf0, "BIT a": 0x2c, "BNE r": 0xd0, "BPL r": 0x10, CLC: 0x18, "CPX #": 0xe0,
  DEX: 0xca, DEY: 0x88, "EOR #": 0x49, "EOR z": 0x45, "INC z": 0xe6, INX: 0xe8, "JMP a": 0x4c,
  "JSR a": 0x20, "LDA #": 0xa9, "LDA z": 0xa5, "LDA a": 0xad, "LDX #": 0xa2, "LDY #": 0xa0,
  LSR: 0x4a, "ORA #": 0x09, PHA: 0x48, PLA: 0x68, "ROL z": 0x26, RTI: 0x40, RTS: 0x60, SEI: 0x78,
  "STA z": 0x85, "STA a": 0x8d, "STA a,X": 0x9d, TAX: 0xaa, TXA: 0x8a, TXS: 0x9a,
};

const LINE = /^(?:(\w+):)?\s*(?:([A-Z]{3})(?:\s+(#?)(\$?\w+)(,X)?)?)?\s*(?:;.*)?$/;

/** Machine code, and the address of each label. */
export interface Assembly {
  readonly bytes: number[];
  readonly labels: Map<string, number>;
}

/** Assembles `source` to run at `origin`. An address of two hex digits is in the zero page. */
export function assemble6502(source: string, origin: number): Assembly {
  const labels = new Map<string, number>();
  const pass = (addressOf: (label: string) => number): number[] => {
    const bytes: number[] = [];
    for (const line of source.split("\n")) {
      const parts = LINE.exec(line);
      if (!parts) throw new Error(`Cannot read "${line}"`);
      const [, label, name, immediate, operand, index = ""] = parts;
      if (label) labels.set(label, origin + bytes.length);
      if (!name) continue;
      const mode = modeOf(name, immediate, operand);
      const opcode = OPCODES[`${name} ${mode}${index}`.trim()];
      if (opcode === undefined) throw new Error(`No opcode for "${line}"`);
      bytes.push(opcode);
      if (!mode) continue;
      const value = operand[0] === "$" ? parseInt(operand.slice(1), 16) : addressOf(operand);
      bytes.push((mode === "r" ? value - (origin + bytes.length + 1) : value) & 0xff);
      if (mode === "a") bytes.push(value >> 8);
    }
    return bytes;
  };
  pass(() => 0);
  const bytes = pass((label) => {
    const address = labels.get(label);
    if (address === undefined) throw new Error(`No label ${label}`);
    return address;
  });
  return { bytes, labels };
}

function modeOf(name: string, immediate: string, operand: string | undefined): string {
  if (operand === undefined) return "";
  if (immediate) return "#";
  if (`${name} r` in OPCODES) return "r";
  return /^\$..$/.test(operand) ? "z" : "a";
}
