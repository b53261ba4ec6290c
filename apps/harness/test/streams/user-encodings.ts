// The user-level instructions that compute, as the specification encodes them.

/** From `name=hex` pairs: each instruction with zero in all its operands. */
const parse = (text: string): [string, number][] =>
  [...text.matchAll(/(\S+)=(\w+)/g)].map(([, name, bits]) => [name, parseInt(bits, 16)]);

/** The integer instructions by the bits that they take from bit 20 up: 0, 5, 6 or 12, or a register. */
export function integerEncodings(xlen) {
  const only64 = (text) => (xlen === 64 ? text : "");
  const shifts = `slli=1013 srli=5013 srai=40005013 rori=60005013
    bclri=48001013 bexti=48005013 binvi=68001013 bseti=28001013`;
  return {
    register: parse(`add=33 sub=40000033 sll=1033 slt=2033 sltu=3033 xor=4033 srl=5033 sra=40005033
      or=6033 and=7033 mul=2000033 mulh=2001033 mulhsu=2002033 mulhu=2003033 div=2004033
      divu=2005033 rem=2006033 remu=2007033 sh1add=20002033 sh2add=20004033 sh3add=20006033
      andn=40007033 orn=40006033 xnor=40004033 min=a004033 minu=a005033 max=a006033 maxu=a007033
      rol=60001033 ror=60005033 bclr=48001033 bext=48005033 binv=68001033 bset=28001033
      ${only64(`addw=3b subw=4000003b sllw=103b srlw=503b sraw=4000503b mulw=200003b divw=200403b
        divuw=200503b remw=200603b remuw=200703b add.uw=800003b sh1add.uw=2000203b
        sh2add.uw=2000403b sh3add.uw=2000603b rolw=6000103b rorw=6000503b`)}`),
    0: parse(`clz=60001013 ctz=60101013 cpop=60201013 sext.b=60401013 sext.h=60501013 orc.b=28705013
      ${xlen === 32 ? "rev8=69805013 zext.h=8004033" : "rev8=6b805013 zext.h=800403b"}
      ${only64("clzw=6000101b ctzw=6010101b cpopw=6020101b")}`),
    5: parse(xlen === 32 ? shifts : "slliw=101b srliw=501b sraiw=4000501b roriw=6000501b"),
    6: parse(only64(`${shifts} slli.uw=800101b`)),
    12: parse(`addi=13 slti=2013 sltiu=3013 xori=4013 ori=6013 andi=7013 lui=37 auipc=17
      ${only64("addiw=1b")}`),
  };
}

/** The compressed instructions that compute: [name, fixed bits, free bits, where rd is]. */
export function compressedEncodings(xlen) {
  const shift = xlen === 64 ? 0x107c : 0x7c;
  const pairs = `c.sub=8c01 c.xor=8c21 c.or=8c41 c.and=8c61 ${xlen === 64 ? "c.subw=9c01 c.addw=9c21" : ""}`;
  return [
    ["c.addi4spn", 0x0040, 0x1fa0, "short at 2"],
    ["c.addi", 0x0001, 0x107c, "any"],
    ["c.li", 0x4001, 0x107c, "any"],
    ["c.lui", 0x6005, 0x1078, "not sp"],
    ["c.addi16sp", 0x6041, 0x103c, "sp"],
    ["c.slli", 0x0006, shift, "any"],
    ["c.srli", 0x8005, shift, "short at 7"],
    ["c.srai", 0x8405, shift, "short at 7"],
    ["c.andi", 0x8801, 0x107c, "short at 7"],
    ["c.mv", 0x8022, 0x5c, "any"],
    ["c.add", 0x9022, 0x5c, "any"],
    ...parse(pairs).map(([name, bits]) => [name, bits, 0x1c, "short at 7"]),
    ...(xlen === 64 ? [["c.addiw", 0x2001, 0x107c, "any"]] : []),
  ] as [string, number, number, string][];
}

const ROUNDED = Object.fromEntries(
  parse(`fadd=53 fsub=8000053 fmul=10000053 fdiv=18000053 fsqrt=58000053
    fmadd=43 fmsub=47 fnmsub=4b fnmadd=4f`),
);
const UNROUNDED = Object.fromEntries(
  parse(`fsgnj=20000053 fsgnjn=20001053 fsgnjx=20002053 fmin=28000053 fmax=28001053
    fle=a0000053 flt=a0001053 feq=a0002053 fclass=e0001053`),
);

/** An instruction of F or D, and whether it has a rounding mode. */
export function floatEncoding(name: string): [bits: number, isRounded: boolean] {
  const [stem, to, from] = name.split(".");
  const format = (letter) => (letter === "d" ? 1 << 25 : 0);
  const integer = (letters) => ["w", "wu", "l", "lu"].indexOf(letters) << 20;
  if (stem === "fmv")
    return [to === "x" ? 0xe0000053 | format(from) : 0xf0000053 | format(to), false];
  if (stem !== "fcvt") return [(ROUNDED[stem] ?? UNROUNDED[stem]) | format(to), stem in ROUNDED];
  if (integer(to) >= 0) return [0xc0000053 | integer(to) | format(from), true];
  if (integer(from) >= 0) return [0xd0000053 | integer(from) | format(to), true];
  return [to === "s" ? 0x40100053 : 0x42000053, true];
}

/** The atomic memory operations, by their top five bits. */
export const AMOS = parse(
  "amoadd=0 amoswap=1 amoxor=4 amoor=8 amoand=c amomin=10 amomax=14 amominu=18 amomaxu=1c",
);
