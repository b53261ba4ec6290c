// A random program that uses every user-level instruction, and whose results the specification fixes.
//
// It is a series of loops. Each turn of a loop takes its operands from the next of a ring of rows,
// and leaves its results in that row. A running sum of all results covers the turns whose rows are
// overwritten later. At the end the program prints its data through semihosting.
import { Random } from "@tickback/test-kit";
import { RAM_BASE } from "../../src/index.js";
import {
  A0,
  A1,
  A2,
  add,
  addi,
  branch,
  type Code,
  CSR,
  csrr,
  csrw,
  EBREAK,
  ECALL,
  exit,
  half,
  jal,
  jalr,
  li,
  load,
  lw,
  MRET,
  opImm,
  RA,
  SP,
  store,
  typeI,
  ZERO,
} from "../assembler.js";
import { drawOperands, FLOAT_NAMES, shapeOf } from "../float-cases.js";
import { auipc, constant, Image, sizeOf } from "./stream.js";
import { AMOS, compressedEncodings, floatEncoding, integerEncodings } from "./user-encodings.js";

const [HANDLER, ENDING, MAIN] = [0x100, 0x200, 0x1000].map((offset) => RAM_BASE + offset);
const [CALL_BLOCKS, SCRATCH, ROWS] = [0x1f000, 0x20000, 0x24000].map((offset) => RAM_BASE + offset);
const [ROW_SIZE, ROWS_PER_LOOP, STEPS_PER_LOOP] = [2040, 16, 24];
const [FFLAGS, FRM, FCSR] = [1, 2, 3];
const C_NOP = half(1);

class Generator {
  readonly #random: Random;
  readonly #xlen: 32 | 64;
  readonly #isForQemu: boolean;
  /** The funct3 of a load or store of a whole register. */
  readonly #whole: number;
  /** Registers that the program keeps for itself. Compressed instructions can name all of x8 to x15. */
  readonly #row;
  readonly #sum;
  readonly #spare;
  readonly #turns;
  readonly #free: number[];
  /** The 8-byte slots of the present loop's rows: each draws an operand, or names a result. */
  #slots: (string | ((row: number) => bigint | number))[] = [];
  readonly slotNames: string[][] = [];

  constructor(seed: number, xlen: 32 | 64, isForQemu: boolean) {
    this.#isForQemu = isForQemu;
    this.#random = new Random(seed);
    this.#xlen = xlen;
    this.#whole = xlen === 64 ? 3 : 2;
    const all = Array.from({ length: 32 }, (_, n) => n);
    const kept = this.#shuffle(all.filter((n) => n > SP && (n < 8 || n > 15))).slice(0, 4);
    [this.#row, this.#sum, this.#spare, this.#turns] = kept;
    this.#free = all.filter((n) => !kept.includes(n));
  }

  generate(turns: number): Image {
    const [xlen, spare] = [this.#xlen, this.#spare];
    const kinds = [
      this.#integer(),
      this.#compressed(),
      this.#float(),
      this.#memory(),
      this.#system(),
    ].flat();
    const steps = this.#shuffle([
      ...kinds,
      ...kinds,
      ...this.#control(kinds),
      ...this.#control(kinds),
    ]);
    const loops = Math.ceil(steps.length / STEPS_PER_LOOP);
    const end = ROWS + loops * ROWS_PER_LOOP * ROW_SIZE;
    const image = new Image(xlen, end - RAM_BASE);
    image.place(SCRATCH, this.#random.bytes(ROWS - SCRATCH));
    image.place(RAM_BASE, jal(ZERO, MAIN - RAM_BASE));
    // Whatever traps is four bytes long. QEMU reports a misaligned AMO as a load, so bit 1 of the cause is hidden.
    image.place(HANDLER, [
      ...[csrr(spare, CSR.mcause), opImm(6, spare, spare, 2), this.#addToSum(spare)],
      ...[csrr(spare, CSR.mepc), this.#addToSum(spare), addi(spare, spare, 4)],
      ...[csrw(CSR.mepc, spare), MRET],
    ]);
    const write = CALL_BLOCKS + 0x20;
    const semihost = (operation, block) => [
      ...[li(A0, operation), constant(xlen, A1, block)],
      ...[opImm(1, ZERO, ZERO, 31), EBREAK, opImm(5, ZERO, ZERO, 0x407)],
    ];
    image.placeWords(CALL_BLOCKS, [CALL_BLOCKS + 0x40, 4, 3]);
    image.placeWords(write, [0, SCRATCH, end - SCRATCH]);
    image.place(CALL_BLOCKS + 0x40, new TextEncoder().encode(":tt"));
    image.place(ENDING, [
      ...[semihost(1, CALL_BLOCKS), constant(xlen, A1, write), store(this.#whole, A0, A1)],
      ...[semihost(5, write), exit()],
    ]);
    image.place(MAIN, [
      ...[constant(xlen, spare, HANDLER), csrw(CSR.mtvec, spare)],
      ...[li(spare, 1 << 13), csrw(CSR.mstatus, spare)],
      Array.from({ length: 32 }, (_, n) => [
        constant(xlen, n, this.#value()),
        0xf0000053 | (n << 15) | (n << 7),
      ]),
      Array.from({ length: loops }, () =>
        this.#loop(image, steps.splice(0, STEPS_PER_LOOP), turns),
      ),
      ...[constant(xlen, spare, ENDING), jalr(ZERO, spare)],
    ]);
    return image;
  }

  #loop(image: Image, steps: (() => Code)[], turns: number): Code {
    const first = ROWS + this.slotNames.length * ROWS_PER_LOOP * ROW_SIZE;
    const rowAt = (row) => first + (row % ROWS_PER_LOOP) * ROW_SIZE;
    this.#slots = [];
    const body = [
      steps.map((step) => step()),
      this.#result("the sum of all results", this.#sum),
      this.#operand(this.#row, (row) => rowAt(row + 1)),
      addi(this.#turns, this.#turns, -1),
      branch(0, this.#turns, ZERO, 8),
    ];
    const registers = this.#free.map((n) => this.#result(`x${n} after the loop`, n));
    if (8 * this.#slots.length > ROW_SIZE) throw new Error("a loop has too many operands");
    for (let row = 0; row < ROWS_PER_LOOP; row++) {
      const values = this.#slots.map((slot) => (typeof slot === "string" ? 0 : slot(row)));
      image.placeWords(rowAt(row), values, 8);
    }
    this.slotNames.push(
      this.#slots.map((slot) => (typeof slot === "string" ? slot : "an operand")),
    );
    const start = [constant(this.#xlen, this.#row, first), li(this.#turns, turns)];
    return [start, body, jal(ZERO, -sizeOf(body)), registers];
  }

  #shuffle<T>(items: T[]): T[] {
    const keyed = items.map((item) => ({ item, key: this.#random.uint32() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }

  #oneIn = (n) => this.#random.below(n) === 0;
  /** Half of the time one of a few, so that operands coincide and results are used. */
  #register = () => this.#random.pick(this.#oneIn(2) ? [ZERO, RA, A0, A1, A2] : this.#free);
  #nonzero = () => this.#register() || SP;
  #short = () => 8 + this.#random.below(8);
  #floatRegister = () => this.#random.below(this.#oneIn(2) ? 4 : 32);

  #value = (): bigint => {
    const random = this.#random;
    const noise = (BigInt(random.uint32()) << 32n) | BigInt(random.uint32());
    const edge = random.pick([
      0n,
      0n,
      1n << 31n,
      -1n << 31n,
      1n << 32n,
      1n << 63n,
      1n << BigInt(random.below(64)),
    ]);
    const shortened = BigInt.asIntN(1 + random.below(64), noise);
    const near = edge + BigInt(random.below(3) - 1);
    return random.pick([noise, shortened, edge, near, near, (noise << 32n) + near]);
  };

  /** Mostly about the end of a page; now and then unmapped, with the low bits of a mapped one. */
  #address = (alignment: number): bigint => {
    const random = this.#random;
    const reach = random.pick([8, 8, 64, 2048]);
    const address = SCRATCH + 4096 * (1 + random.below(2)) + random.below(2 * reach) - reach;
    const far = this.#oneIn(24)
      ? random.pick(this.#xlen === 64 ? [2n ** 28n, 2n ** 32n, -(2n ** 32n)] : [2n ** 28n])
      : 0n;
    return BigInt(address - (address % (far ? 8 : alignment))) + far;
  };

  #slot = (slot) => 8 * (this.#slots.push(slot) - 1);
  #operand = (rd, draw: (row: number) => bigint | number = this.#value) =>
    load(this.#whole, rd, this.#row, this.#slot(draw));
  /** A register gets a new value each turn, or a constant, or keeps what earlier steps left in it. */
  #maybeOperand = (rd): Code =>
    this.#oneIn(4)
      ? []
      : this.#oneIn(8)
        ? constant(this.#xlen, rd, this.#value())
        : this.#operand(rd);
  #floatOperand = (rd, draw = this.#value) => typeI(0x07, 3, rd, this.#row, this.#slot(draw));
  #addToSum = (rs): Code => [add(this.#sum, this.#sum, rs), opImm(5, this.#sum, this.#sum, 0x607)];
  #result = (name, rs): Code => [
    store(this.#whole, rs, this.#row, this.#slot(name)),
    this.#addToSum(rs),
  ];

  #floatResult(name, rs): Code {
    const at = this.#slot(name);
    const halves = [at, at + 4].map((half) => [
      lw(this.#spare, this.#row, half),
      this.#addToSum(this.#spare),
    ]);
    return [store(3, rs, this.#row, at) | 4, halves];
  }

  #integer() {
    return Object.entries(integerEncodings(this.#xlen)).flatMap(([form, encodings]) =>
      encodings.map(([name, bits]) => () => {
        const [rd, rs1, rs2] = [this.#register(), this.#register(), this.#register()];
        const width = Number(form);
        const last = form === "register" ? rs2 : Number(BigInt.asUintN(width, this.#value()));
        return [
          ...[this.#maybeOperand(rs1), form === "register" ? this.#maybeOperand(rs2) : []],
          // The ctzw of QEMU 7.2 counts on into the upper half, so an addiw clears that first.
          name === "ctzw" && this.#isForQemu ? typeI(0x1b, 0, rs1, rs1, 0) : [],
          ...[bits | typeI(0, 0, rd, rs1, last), this.#result(name, rd)],
        ];
      }),
    );
  }

  #compressed() {
    return compressedEncodings(this.#xlen).map(([name, bits, free, place]) => () => {
      const isShort = place.startsWith("short");
      let rd = isShort ? this.#short() : place === "sp" ? SP : this.#nonzero();
      if (place === "not sp" && rd === SP) rd = RA;
      const field = isShort ? (rd - 8) << Number(place.at(-1)) : rd << 7;
      const instruction = half(bits | field | (this.#random.uint32() & free));
      return [this.#maybeOperand(rd), instruction, this.#result(name, rd)];
    });
  }

  #float() {
    const names = FLOAT_NAMES.filter(
      (name) => this.#xlen === 64 || !/\.lu?\b|fmv.(x.d|d.x)/.test(name),
    );
    return names.map((name) => () => {
      const random = this.#random;
      const { arity, readsX, writesX } = shapeOf(name);
      const [bits, isRounded] = floatEncoding(name);
      const cases = Array.from({ length: ROWS_PER_LOOP }, () => drawOperands(random, name));
      const rd = writesX ? this.#register() : this.#floatRegister();
      const first = this.#floatRegister();
      const sources = readsX
        ? [this.#register()]
        : [0, this.#oneIn(8) ? 0 : 1, 2].slice(0, arity).map((n) => (first + n) % 32);
      const [rs1, rs2 = 0, rs3 = 0] = sources;
      // Modes 5 and 6 are reserved, and 7 is that of frm.
      const mode = this.#oneIn(2) ? random.pick([0, 7, 7]) : random.below(this.#oneIn(8) ? 7 : 5);
      return [
        sources.map((rs, i) =>
          this.#oneIn(12)
            ? []
            : (readsX ? this.#operand : this.#floatOperand)(rs, (row) => cases[row][i]),
        ),
        // With the inexact flag already up, a machine may take a short cut.
        this.#oneIn(3)
          ? []
          : [this.#operand(this.#spare, () => this.#fcsr()), csrw(FCSR, this.#spare)],
        bits | typeI(0, isRounded ? mode : 0, rd, rs1, (rs3 << 7) | rs2),
        writesX ? this.#result(name, rd) : this.#floatResult(name, rd),
        this.#oneIn(4)
          ? []
          : [csrr(this.#spare, FFLAGS), this.#result(`the flags of ${name}`, this.#spare)],
      ];
    });
  }

  #fcsr() {
    const mode = this.#oneIn(2) ? 0 : this.#random.below(this.#oneIn(16) ? 8 : 5);
    return (mode << 5) | this.#random.below(2);
  }

  #memory() {
    const [random, is64] = [this.#random, this.#xlen === 64];
    /** `choose` gives an instruction and its operands. A compressed one must not trap. */
    const access =
      (
        name,
        isStore,
        isFloat,
        choose: () => [base: number, data: number, offset: number, code: Code],
      ) =>
      () => {
        const [base, data, offset, code] = choose();
        const alignment = random.pick([1, 8]);
        const fixed = this.#address(alignment);
        const isMapped = (address) => address >= SCRATCH && address < ROWS;
        const draw = (address) =>
          (sizeOf(code) === 2 && !isMapped(address) ? BigInt(SCRATCH) : address) - BigInt(offset);
        return [
          isStore ? (isFloat ? this.#floatOperand : this.#maybeOperand)(data) : [],
          this.#oneIn(6)
            ? constant(this.#xlen, base, draw(fixed))
            : this.#operand(base, () => draw(this.#address(alignment))),
          code,
          isStore ? [] : isFloat ? this.#floatResult(name, data) : this.#result(name, data),
        ];
      };
    const plain = (isStore, isFloat, funct3) =>
      access(`a${isFloat ? " float" : ""} load with funct3 ${funct3}`, isStore, isFloat, () => {
        const [base, offset] = [this.#nonzero(), random.below(4096) - 2048];
        const data = isFloat ? this.#floatRegister() : this.#register();
        return [
          base,
          data,
          offset,
          (isStore ? store : load)(funct3, data, base, offset) | (isFloat ? 4 : 0),
        ];
      });
    // The offset's bits are scattered, and are left to chance.
    const compressed = (funct3, isOnStack) => {
      const isFloat = funct3 % 4 === 1 || (funct3 % 4 === 3 && !is64);
      return access(`a compressed load with funct3 ${funct3}`, funct3 > 4, isFloat, () => {
        const [base, data] = isOnStack ? [SP, this.#nonzero()] : [this.#short(), this.#short()];
        const [fields, free] = !isOnStack
          ? [((base - 8) << 7) | ((data - 8) << 2), 0x1c60]
          : funct3 > 4
            ? [(data << 2) | 2, 0x1f80]
            : [(data << 7) | 2, 0x107c];
        return [base, data, 0, half((funct3 << 13) | fields | (random.uint32() & free))];
      });
    };
    const atomic = (funct5, funct3, rd, base, source) =>
      typeI(0x2f, funct3, rd, base, (funct5 << 7) | (random.below(4) << 5) | source);
    const atomics = (funct3) => [
      ...AMOS.map(([name, funct5]) => () => {
        const [rd, base, source] = [this.#register(), this.#nonzero(), this.#register()];
        return [
          this.#maybeOperand(source),
          this.#operand(base, () => this.#address(this.#oneIn(12) ? 1 : 1 << funct3)),
          ...[atomic(funct5, funct3, rd, base, source), this.#result(name, rd)],
        ];
      }),
      () => {
        // The second store has no reservation, so it fails.
        const [base, loaded, first, second] = this.#shuffle(this.#free.slice(1));
        return [
          this.#operand(base, () => SCRATCH + (random.below(2048) << funct3)),
          ...[atomic(2, funct3, loaded, base, 0), this.#result("lr", loaded)],
          ...[first, second].map((rd) => [
            atomic(3, funct3, rd, base, this.#register()),
            this.#result("sc", rd),
          ]),
        ];
      },
    ];
    return [
      ...(is64 ? [0, 1, 2, 3, 4, 5, 6] : [0, 1, 2, 4, 5]).map((funct3) =>
        plain(false, false, funct3),
      ),
      ...(is64 ? [0, 1, 2, 3] : [0, 1, 2]).map((funct3) => plain(true, false, funct3)),
      ...[2, 3].flatMap((funct3) => [plain(false, true, funct3), plain(true, true, funct3)]),
      ...[1, 2, 3, 5, 6, 7].flatMap((funct3) => [
        compressed(funct3, false),
        compressed(funct3, true),
      ]),
      ...(is64 ? [2, 3] : [2]).flatMap(atomics),
    ];
  }

  #system() {
    const csrs = [1, 2, 3, 5, 6, 7].map((funct3) => () => {
      const [rd, source] = [this.#register(), this.#register()];
      const csr = this.#random.pick([FFLAGS, FRM, FCSR]);
      return [
        ...[
          this.#maybeOperand(source),
          typeI(0x73, funct3, rd, source, csr),
          this.#result(`CSR ${csr}`, rd),
        ],
        // This also makes frm valid again.
        ...[typeI(0x73, 5, rd, 0, FCSR), this.#result("fcsr", rd)],
      ];
    });
    const [fence, fenceI, cEbreak] = [0x0ff0000f, 0x100f, [half(0x9002), C_NOP]];
    return [...csrs, ...[fence, fenceI, ECALL, EBREAK, cEbreak, C_NOP].map((code) => () => code)];
  }

  /** Each passes over one other step, or calls it. */
  #control(kinds: (() => Code)[]) {
    const other = () => this.#random.pick(kinds)();
    /** Moves bits of an offset, from bit 1 up, to the given places. */
    const scatter = (offset, places) =>
      places.reduce((bits, place, i) => bits | (((offset >> (i + 1)) & 1) << place), 0);
    const cJump = (bits, by) => half(bits | scatter(by, [3, 4, 5, 11, 2, 7, 6, 9, 10, 8, 12]));
    const branches = [0, 1, 4, 5, 6, 7].map((funct3) => () => {
      const [rs1, rs2, passed] = [this.#register(), this.#register(), other()];
      const operands = [this.#maybeOperand(rs1), this.#maybeOperand(rs2)];
      return [operands, branch(funct3, rs1, rs2, 4 + sizeOf(passed)), passed];
    });
    const shortBranches = [0xc001, 0xe001].map((bits) => () => {
      const [rs, passed] = [this.#short(), other()];
      const offset = scatter(2 + sizeOf(passed), [3, 4, 10, 11, 2, 5, 6, 12]);
      return [this.#maybeOperand(rs), half(bits | ((rs - 8) << 7) | offset), passed];
    });
    // Each gives a link register, and a call that goes back `by` bytes from its own start.
    const callers = [
      (link, by) => [link, jal(link, -by)],
      (link, by, base) => [link, [auipc(base), jalr(link, base, 1 - by)]],
      (_, by, base) => [RA, [auipc(base), addi(base, base, -by), half(0x9002 | (base << 7))]],
      ...(this.#xlen === 32 ? [(_, by) => [RA, cJump(0x2001, -by)]] : []),
    ];
    const calls = callers.flatMap((caller) =>
      [false, true].map((isShort) => () => {
        const [wanted, base] = [this.#nonzero(), this.#nonzero()];
        const [link] = caller(wanted, 0, base);
        const at = this.#slot("a return address");
        const callee = [
          ...[
            store(this.#whole, link, this.#row, at),
            other(),
            load(this.#whole, link, this.#row, at),
          ],
          isShort ? half(0x8002 | (link << 7)) : jalr(ZERO, link),
        ];
        const size = sizeOf(callee);
        return [
          isShort ? cJump(0xa001, 2 + size) : jal(ZERO, 4 + size),
          callee,
          caller(wanted, size, base)[1],
        ];
      }),
    );
    return [...branches, ...shortBranches, ...calls];
  }
}

/** A program whose loops each turn `turns` times, with ways to run it and to compare two of its outputs. */
export function generateUserStream(
  seed: number,
  xlen: 32 | 64,
  turns: number,
  { isForQemu = false } = {},
) {
  const generator = new Generator(seed, xlen, isForQemu);
  const image = generator.generate(turns);
  const nameAt = (at) => {
    const offset = SCRATCH + at - ROWS;
    if (offset < 0) return `stored data at 0x${(SCRATCH + at).toString(16)}`;
    const row = Math.floor(offset / ROW_SIZE);
    const loop = Math.floor(row / ROWS_PER_LOOP);
    return `loop ${loop}, row ${row % ROWS_PER_LOOP}: ${generator.slotNames[loop][(offset % ROW_SIZE) / 8]}`;
  };
  return {
    image,
    /** The loops, and zeros after them. */
    code: image.bytes.subarray(MAIN - RAM_BASE),
    run() {
      const parts = [];
      const machine = image.boot({ onOutput: (bytes) => parts.push(bytes) });
      return { machine, stop: machine.run(turns * 2e4), output: Buffer.concat(parts) };
    },
    /** The first few results that differ, by name. */
    compare(actual: Buffer, expected: Buffer) {
      const size = image.bytes.length - (SCRATCH - RAM_BASE);
      if (actual.length !== size || expected.length !== size)
        return [`${actual.length} and ${expected.length} bytes, not ${size}`];
      const differences = [];
      // Results come first, since a wrong one is soon stored.
      for (let i = 0; i < size && differences.length < 8; i += 8) {
        const at = (i + ROWS - SCRATCH) % size;
        if (actual.compare(expected, at, at + 8, at, at + 8) === 0) continue;
        const [ours, theirs] = [actual, expected].map((bytes) =>
          bytes.readBigUint64LE(at).toString(16),
        );
        differences.push(`${nameAt(at)} is ${ours}, not ${theirs}`);
      }
      return differences;
    },
  };
}
