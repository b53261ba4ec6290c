// Operands for the instructions of F and D. Uniform bits almost never give a tie, an exact result or
// a cancellation, so significands are mostly patterns, and exponents are aimed at each other.
import type { Random } from "@tickback/test-kit";

const LAYOUTS = {
  s: { width: 32, precision: 24, bias: 127, box: 0xffffffff00000000n },
  d: { width: 64, precision: 53, bias: 1023, box: 0n },
};
type Letter = keyof typeof LAYOUTS;

const ARITY = {
  ...{ fadd: 2, fsub: 2, fmul: 2, fdiv: 2, fsqrt: 1, fmin: 2, fmax: 2 },
  ...{ fmadd: 3, fmsub: 3, fnmsub: 3, fnmadd: 3, fsgnj: 2, fsgnjn: 2, fsgnjx: 2 },
  ...{ feq: 2, flt: 2, fle: 2, fclass: 1 },
};

export const FLOAT_NAMES = [
  ...["s", "d"].flatMap((s) => [
    ...Object.keys(ARITY).map((stem) => `${stem}.${s}`),
    ...["w", "wu", "l", "lu"].flatMap((n) => [`fcvt.${n}.${s}`, `fcvt.${s}.${n}`]),
  ]),
  ...["fcvt.s.d", "fcvt.d.s", "fmv.x.w", "fmv.w.x", "fmv.x.d", "fmv.d.x"],
];

/** How many operands an instruction has, and whether it reads or writes an x register. */
export function shapeOf(name: string) {
  return {
    arity: ARITY[name.split(".")[0]] ?? 1,
    readsX: /^fcvt\..\.[wl]|\.x$/.test(name),
    writesX: /^(fcvt\.[wl]|fmv\.x|feq|flt|fle|fclass)/.test(name),
  };
}

const view = new DataView(new ArrayBuffer(8));

/** The register that holds `value`, which the host rounds to the format. */
export function toRegister(letter: Letter, value: number) {
  view.setBigUint64(0, LAYOUTS.s.box);
  if (letter === "s") view.setFloat32(4, value);
  else view.setFloat64(0, value);
  return view.getBigUint64(0);
}

export function fromRegister(letter: Letter, register: bigint) {
  view.setBigUint64(0, register);
  if (letter === "d") return view.getFloat64(0);
  return register >= LAYOUTS.s.box ? view.getFloat32(4) : NaN;
}

function pattern(random: Random, width: number) {
  const bit = () => 1n << BigInt(random.below(width + 1));
  const noise = (BigInt(random.uint32()) << 32n) | BigInt(random.uint32());
  const shapes = [
    () => BigInt(random.below(5) - 2),
    () => bit() + BigInt(random.below(3) - 1),
    () => bit() - bit(),
    () => bit() ^ bit() ^ bit(),
    () => ~(bit() ^ bit()),
    () => noise * bit(),
    () => noise * bit() + BigInt(random.below(3) - 1),
    () => noise,
  ];
  return BigInt.asUintN(width, random.pick(shapes)());
}

/** Three registers. An instruction takes as many as it needs. */
export function drawOperands(random: Random, name: string): bigint[] {
  const { arity, readsX } = shapeOf(name);
  if (readsX) return [drawInteger(random), 0n, 0n];
  const letter = name.endsWith("d") ? "d" : "s";
  const { width, precision, bias, box } = LAYOUTS[letter];
  const near = (center: number, reach = 2) => center + random.below(2 * reach + 1) - reach;
  const make = (exponent: number, fraction = pattern(random, precision - 1)) => {
    const field = Math.max(0, Math.min(2 * bias + 1, exponent + bias));
    const sign = BigInt(random.below(2)) << BigInt(width - 1);
    return box | sign | (BigInt(field) << BigInt(precision - 1)) | fraction;
  };
  const anyExponent = () =>
    random.pick([
      ...[near(0), near(0, 30), near(0, 70), near(0, bias), near(0, bias >> 1)],
      ...[near(-bias), near(bias), near(-bias, 2 * precision + 4)],
      near(random.pick([23, 31, 52, 63, 127, -127, -149])),
    ]);
  const value = (register: bigint) => fromRegister(letter, register);
  const nudge = (register: bigint) => BigInt.asUintN(64, register + BigInt(near(0, 1)));
  const gap = () => random.pick([near(0), near(precision), near(2 * precision), near(0, 130)]);

  // The exponent of the product or the quotient, or else of the first operand.
  const target = anyExponent();
  const scales = arity === 3 || /^f(mul|div)/.test(name);
  const share = scales ? random.pick([near(0), near(0, 60), near(0, bias)]) : 0;
  let a = make(target - share);
  let b = make(scales ? (name.startsWith("fdiv") ? -share : share) : target - gap());
  let c = make(target + random.pick([gap(), -gap(), near(0, 2 * bias)]));
  switch (random.below(8)) {
    case 0: {
      // (1 + e)(1 - e) is just under a power of two: here half a unit of c, or the least normal number.
      const e = BigInt(1 + random.below(3)) << BigInt(random.below(precision >> 1));
      a = make(target - share, e);
      b = make(share - 1, (1n << BigInt(precision - 1)) - 2n * e);
      c = make(near(target + precision, 1));
      break;
    }
    case 1: {
      // A product of about one bit too many is often a tie, which only a far smaller c breaks.
      const bits = 1 + random.below(precision - 1);
      const odd = (n: number) => (pattern(random, n) | 1n) << BigInt(precision - 1 - n);
      a = make(target - share, odd(bits));
      b = make(share, odd(precision - bits));
      break;
    }
    case 2:
      // Exact quotients and roots, cancellation, and the neighbours of each.
      if (name.startsWith("fdiv")) a = nudge(toRegister(letter, value(a) * value(b)));
      else if (name.startsWith("fsqrt")) a = nudge(toRegister(letter, value(a) ** 2));
      else if (!scales) b = nudge(toRegister(letter, random.pick([1, -1]) * value(a)));
      c = nudge(toRegister(letter, random.pick([1, -1]) * value(a) * value(b)));
      break;
    case 3:
      if (arity > 1) break;
      // Around a tie for a conversion to an integer, or to a single.
      a = toRegister(
        letter,
        random.pick([0, 2 ** 31, -(2 ** 31), 2 ** 32, near(0, 99)]) + near(0, 6) / 4,
      );
      if (name === "fcvt.s.d") a = (make(target) >> 28n) << 28n;
      a = nudge(a);
  }
  const unusual = random.pick([0, 0, 1, 8]);
  return [a, b, c].map((register) => {
    if (random.below(16) >= unusual) return register;
    const [zero, infinity] = [make(-bias, 0n), make(bias + 1, 0n)];
    const unboxed = register ^ (1n << BigInt(32 + random.below(32)));
    return random.pick([zero, zero, zero, infinity, make(bias + 1), make(-bias), unboxed]);
  });
}

function drawInteger(random: Random) {
  // A tie in the first bit that a format drops, or a neighbour of one.
  const precision = random.pick([24, 53]);
  const odd = (1n << BigInt(precision)) | pattern(random, precision) | 1n;
  const tie = (odd << BigInt(random.below(64 - precision))) + BigInt(random.below(3) - 1);
  const magnitude = random.pick([tie, pattern(random, 64), pattern(random, 1 + random.below(64))]);
  return BigInt.asUintN(64, random.below(3) === 0 ? -magnitude : magnitude);
}
