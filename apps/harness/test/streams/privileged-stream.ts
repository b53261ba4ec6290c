// A random program that never ends, and does all that could leave a TLB or translated code stale: it
// edits page tables with no fence, switches address spaces and permissions, and patches its own code
// through aliases, under timer interrupts. The specification leaves its results open; a replay must not.
//
// Every window of virtual addresses is laid out as RAM is, and a page is only ever mapped to one of
// its own sort. So the program outlives any fault: a handler skips the instruction, or after a
// failed fetch goes on at the same place in RAM, in machine mode.
import { Random } from "@tickback/test-kit";
import { CSR_NUMBERS, RAM_BASE } from "../../src/index.js";
import {
  A0,
  A1,
  add,
  addi,
  amo,
  branch,
  type Code,
  ECALL,
  half,
  jal,
  jalr,
  li,
  load,
  lw,
  MRET,
  op,
  opImm,
  RA,
  S0,
  store,
  sw,
  T0,
  T1,
  typeI,
  WFI,
  ZERO,
} from "../assembler.js";
import { auipc, constant, Image, sizeOf } from "./stream.js";

/** A sum of all that it has seen; a bit for each cause of a trap, with interrupts from 16; and its laps. */
export const [SUM, CAUSES, LAPS] = [9, 25, 24];

/** Pages, by their number in RAM and in each window. */
const [MACHINE_HANDLER, SUPERVISOR_HANDLER, MAIN, PAGES] = [1, 2, 3, 24];
const [ROUTINES, DATA] = [
  [8, 9, 10],
  [12, 13, 14, 15],
];
const [ROOTS, MIDDLES, LEAVES] = [
  [16, 17],
  [18, 19, 20],
  [21, 22, 23],
];
/** Where the routines of a page start. The last has an instruction that ends on the next page. */
const [ALIGNED_ROUTINE, STRADDLING_ROUTINE] = [0x100, 0xffa];
const WINDOWS = [RAM_BASE, 0x40000000, -0x40000000];

const [V, R, W, X, U, G, A, D] = [1, 2, 4, 8, 16, 32, 64, 128];
const [SIE, MIE, SPIE, MPIE, SPP, MPP, FS] = [2, 8, 0x20, 0x80, 0x100, 0x1800, 0x6000];
const [MPRV, SUM_BIT, MXR, TVM, TW] = [17, 18, 19, 20, 21].map((bit) => 1 << bit);
const [SRET, SFENCE_VMA, FENCE, FENCE_I] = [0x10200073, 0x12000073, 0x0ff0000f, 0x100f];
const [MSIP, MTIMECMP, MTIME] = [0x2000000, 0x2004000, 0x200bff8];

const at = (page, offset = 0, window = RAM_BASE) => window + 4096 * page + offset;
const [write, set, clear] = [1, 2, 3].map(
  (funct3) =>
    (name, rs, rd = ZERO) =>
      typeI(0x73, funct3, rd, rs, CSR_NUMBERS.get(name)),
);
const read = (rd, name) => set(name, ZERO, rd);
const addToSum = (rs) => [add(SUM, SUM, rs), opImm(5, SUM, SUM, 0x607)];
const note = (rd, name) => [read(rd, name), addToSum(rd)];
const setBit = (rd, index) => op(0x14, 1, rd, rd, index);
/** Runs `code` unless the branch is taken. */
const unless = (funct3, rs1, rs2, code: Code) => [branch(funct3, rs1, rs2, 4 + sizeOf(code)), code];
const [EQUAL, DIFFERENT, LESS, NOT_LESS] = [0, 1, 4, 5];

/** The handlers have registers of their own, so they save none. */
function machineHandler(xlen): Code {
  const [status, cause, pc, spare] = [28, 29, 30, 31];
  const leave = [write("mepc", pc), write("mstatus", status), MRET];
  const interrupt = [
    ...[addi(cause, cause, 16), setBit(CAUSES, cause), li(spare, 0x222), clear("mip", spare)],
    ...[read(spare, "mhartid"), li(cause, MSIP), op(0x10, 4, cause, spare, cause), sw(ZERO, cause)],
    ...[li(cause, MTIMECMP), op(0x10, 6, spare, spare, cause), li(cause, MTIME), lw(cause, cause)],
    ...[addi(cause, cause, 300), opImm(7, 23, SUM, 0x7ff), add(cause, cause, 23)],
    ...[sw(ZERO, spare, 4), sw(cause, spare), leave],
  ];
  const toMachineMode = [
    ...[opImm(1, pc, pc, xlen - 20), opImm(5, pc, pc, xlen - 20), opImm(1, pc, pc, 0x280 | 31)],
    ...[li(spare, MPP), op(0, 6, status, status, spare)],
  ];
  const isOneOf = (causes) => [
    li(
      spare,
      causes.reduce((bits, n) => bits | (1 << n), 0),
    ),
    op(0x24, 5, spare, spare, cause),
  ];
  return [
    ...[li(spare, MPRV), clear("mstatus", spare, status), addToSum(status)],
    ...[note(spare, "mtval"), note(spare, "minstret"), note(pc, "mepc"), note(cause, "mcause")],
    ...[unless(NOT_LESS, cause, ZERO, interrupt), setBit(CAUSES, cause)],
    ...[isOneOf([1, 12]), unless(DIFFERENT, spare, ZERO, addi(pc, pc, 4))],
    ...[isOneOf([1, 12, 8, 9, 11]), unless(EQUAL, spare, ZERO, toMachineMode), leave],
  ];
}

function supervisorHandler(): Code {
  const [cause, spare] = [26, 27];
  return [
    ...[note(spare, "sstatus"), note(spare, "stval"), note(spare, "sepc"), note(cause, "scause")],
    unless(LESS, cause, ZERO, [
      addi(spare, spare, 4),
      write("sepc", spare),
      setBit(CAUSES, cause),
      SRET,
    ]),
    ...[addi(cause, cause, 16), setBit(CAUSES, cause), li(spare, 0x222), clear("sie", spare), SRET],
  ];
}

/** The program, for any number of harts. All run the same code on the same tables. */
export function generatePrivilegedStream(seed: number, xlen: 32 | 64): Image {
  const random = new Random(seed);
  const image = new Image(xlen, 4096 * PAGES);
  const [size, whole] = xlen === 64 ? [8, 3] : [4, 2];
  const oneIn = (n) => random.below(n) === 0;
  const someOf = (...bits) => bits.reduce((all, bit) => all | (oneIn(2) ? bit : 0), 0);
  const put = (rd, value) => constant(xlen, rd, value);
  const csr = (action, name, value) => [put(T0, value), action(name, T0)];
  const anyWindow = () => random.pick(WINDOWS);
  const ram = () => RAM_BASE;

  const entry = (page, flags) => (at(page) / 4096) * 1024 + flags;
  const permissions = (usual) =>
    oneIn(4) ? usual ^ random.pick([V, R, W, X, U, G, A, D, A | D, R | W]) : usual;
  const ALL = V | R | W | X | A | D;
  /** Of the windows and their tables, the second is for user mode. */
  const leaf = (table, page) => {
    const sort = [ROUTINES, DATA].find((pages) => pages.includes(page)) ?? [page];
    return entry(random.pick(sort), permissions(ALL | (table === LEAVES[1] ? U : 0)));
  };
  const branchTo = (tables, window) =>
    oneIn(4)
      ? entry(oneIn(8) ? 1 : 0, permissions(ALL | (window === 1 ? U : 0)))
      : entry(oneIn(4) ? random.pick(tables) : tables[window], oneIn(16) ? 0 : V);
  const rootIndex = (window) =>
    xlen === 64
      ? (WINDOWS[window] >>> 30) | (WINDOWS[window] < 0 ? 508 : 0)
      : WINDOWS[window] >>> 22;
  /** Each entry of the tables: its page, its index, and a way to draw a value for it. */
  const inner = WINDOWS.flatMap((_, window) => [
    ...ROOTS.map((root) => [
      root,
      rootIndex(window),
      () => branchTo(xlen === 64 ? MIDDLES : LEAVES, window),
    ]),
    [MIDDLES[window], 0, () => branchTo(LEAVES, window)],
  ]);
  const leaves = (pages) =>
    LEAVES.flatMap((table) => pages.map((page) => [table, page, () => leaf(table, page)]));
  const everyLeaf = leaves(Array.from({ length: PAGES }, (_, page) => page));
  for (const [page, index, draw] of [...inner, ...everyLeaf])
    image.placeWords(at(page, size * index), [draw()]);

  const tag = () => addi(SUM, SUM, random.below(4096));
  const ret = jalr(ZERO, RA);
  for (const page of ROUTINES) {
    image.place(at(page), [half(tag() >>> 16), tag(), ret]);
    image.place(at(page, ALIGNED_ROUTINE), [tag(), tag(), ret]);
    image.place(at(page, STRADDLING_ROUTINE), [tag(), half(tag() & 0xffff)]);
  }
  image.place(at(DATA[0]), random.bytes(4096 * DATA.length));

  const dataAddress = (window) =>
    oneIn(8)
      ? at(random.pick(ROUTINES), ALIGNED_ROUTINE + 16 + 8 * random.below(4), window)
      : at(random.pick(DATA.slice(1)), random.pick([8, 8, 1]) * (random.below(16) - 8), window);
  const accessData = (window) => [
    put(A0, dataAddress(window())),
    random.pick([
      ...[0, 1, 2, whole].flatMap((funct3) => [load(funct3, A1, A0), store(funct3, SUM, A0)]),
      ...[
        amo(0, A1, A0, SUM),
        [amo(2, A1, A0, ZERO), amo(3, A1, A0, SUM)],
        amo(2, A1, A0, ZERO),
        amo(3, A1, A0, SUM),
      ],
      // fld, fadd.d and fsd.
      [load(3, 1, A0) | 4, 0x0210f0d3, store(3, 1, A0) | 4],
    ]),
    addToSum(A1),
  ];
  const editTable = (window) => {
    const [page, index, draw] = random.pick(
      random.pick([inner, everyLeaf, leaves([...ROUTINES, ...DATA])]),
    );
    const address = put(A0, at(page, size * index, window()));
    if (oneIn(4)) return [address, load(whole, A1, A0), addToSum(A1)];
    return [address, put(T1, draw()), oneIn(4) ? amo(1, A1, A0, T1) : store(whole, T1, A0)];
  };
  /** An `addi` to the sum, of a number that is new each time. */
  const newTag = [opImm(1, T1, SUM, 20), li(T0, addi(SUM, SUM, 0)), op(0, 6, T1, T1, T0)];
  const call = (window) => {
    const offset = random.pick([ALIGNED_ROUTINE, STRADDLING_ROUTINE]);
    return [put(A0, at(random.pick(ROUTINES.slice(0, 2)), offset, window())), jalr(RA, A0)];
  };
  const patchRoutine = (window) => {
    const [offset, funct3, shift] = random.pick([
      [ALIGNED_ROUTINE + 4, 2, 0],
      [0, 1, 16],
    ]);
    const address = put(A0, at(random.pick(ROUTINES), offset, window()));
    return [newTag, opImm(5, T1, T1, shift), address, store(funct3, T1, A0), call(window)];
  };
  /** Sets A0 to the place in `window` of what follows `code`. */
  const pastInWindow = (window, code: Code) => {
    const rest = [
      opImm(1, A0, A0, xlen - 20),
      opImm(5, A0, A0, xlen - 20),
      put(T0, window),
      add(A0, A0, T0),
      code,
    ];
    return [auipc(A0), addi(A0, A0, 8 + sizeOf(rest)), rest];
  };
  const patchNext = (window) => [newTag, pastInWindow(window(), sw(T1, A0)), tag()];
  const switchSpace = () => {
    const paged = (xlen === 64 ? 8n << 60n : 1n << 31n) | BigInt(at(random.pick(ROOTS)) / 4096);
    return csr(write, "satp", oneIn(12) ? 0 : paged);
  };
  const protect = () => {
    const start = oneIn(2)
      ? dataAddress(RAM_BASE)
      : at(
          random.pick([MAIN, ...ROUTINES, ...ROOTS, ...LEAVES]),
          random.pick([0, 0x40, ALIGNED_ROUTINE]),
        );
    const [first, mode] = [Math.floor(start / 4), random.below(4)];
    // Entry 0 may be locked. Entry 2 is off, or a range from entry 1, a word or a power of two.
    return [
      csr(write, "pmpaddr1", first),
      csr(
        write,
        "pmpaddr2",
        mode === 3 ? first | random.pick([1, 15, 511]) : first + random.pick([1, 3, 1024]),
      ),
      csr(write, "pmpcfg0", ((mode << 3) | random.pick([0, 1, 3, 4, 5, 7])) << 16),
    ];
  };
  const rare = [
    () => random.pick([SFENCE_VMA, FENCE, FENCE_I, WFI]),
    () => note(A1, random.pick(["cycle", "time", "instret", "sip", "sstatus", "satp", "fcsr"])),
    () => csr(write, "sip", someOf(2)),
    () => [csr(set, "sie", 0x222), csr(set, "sstatus", SIE)],
  ];
  const anywhere = [
    ...[
      accessData,
      accessData,
      accessData,
      accessData,
      editTable,
      editTable,
      call,
      call,
      patchRoutine,
    ],
    ...[
      () => half(1),
      switchSpace,
      (window) => (oneIn(3) ? patchNext(window) : random.pick(rare)()),
    ],
    () => csr(random.pick([set, set, clear]), "sstatus", someOf(SUM_BIT, MXR, SIE)),
  ];
  const inMachineMode = [
    ...[protect, switchSpace, () => editTable(ram), () => editTable(ram), () => patchRoutine(ram)],
    // Fetch faults and ecalls stay with machine mode, which alone can recover from them.
    () => [
      csr(write, "medeleg", random.uint32() & 0xa0fc),
      csr(write, "mideleg", someOf(2, 0x20, 0x200)),
    ],
    () => [csr(write, "mie", 0xaaa), csr(set, "mip", someOf(2, 0x20, 0x200))],
    () => [put(A0, MSIP + 4 * random.below(2)), li(T1, 1), sw(T1, A0)],
    () => [
      csr(clear, "mstatus", TVM | TW | FS),
      csr(set, "mstatus", someOf(TW, 0x2000, 0x4000) | (oneIn(4) ? TVM : 0)),
    ],
    () =>
      csr(
        write,
        random.pick(["mcounteren", "scounteren", "mcountinhibit", "minstret", "mcycle"]),
        random.below(8),
      ),
    () => [
      ...[csr(clear, "mstatus", MPP), csr(set, "mstatus", MPRV | someOf(0x800))],
      ...[accessData(anyWindow), accessData(anyWindow), csr(clear, "mstatus", MPRV)],
    ],
  ];
  const several = (count, steps, window) =>
    Array.from({ length: count }, () => random.pick(steps)(window));

  /** Sets things up in machine mode, loops in some mode and window, and comes back. */
  const episode = () => {
    const mode = random.pick([0, 0, 1, 1, 1, 3]);
    const home = mode === 3 ? RAM_BASE : WINDOWS[mode === 0 ? 1 : random.pick([0, 2])];
    const isBySret = mode !== 3 && oneIn(3);
    const body = [several(8, anywhere, () => (oneIn(3) ? anyWindow() : home)), addi(S0, S0, -1)];
    return [
      ...[
        csr(set, "mstatus", MIE),
        several(3, inMachineMode, ram),
        csr(clear, "mstatus", MIE | MPP | SPP),
      ],
      ...[
        csr(set, "mstatus", MPIE | SPIE | (mode << (isBySret ? 8 : 11))),
        li(S0, 1 + random.below(8)),
      ],
      pastInWindow(home, isBySret ? [write("sepc", A0), SRET] : [write("mepc", A0), MRET]),
      ...[body, branch(DIFFERENT, S0, ZERO, -sizeOf(body)), ECALL],
    ];
  };

  const lap = [Array.from({ length: 16 }, episode), addi(LAPS, LAPS, 1)];
  image.place(at(MAIN), [lap, jal(ZERO, -sizeOf(lap))]);
  image.place(at(MACHINE_HANDLER), machineHandler(xlen));
  image.place(at(SUPERVISOR_HANDLER), supervisorHandler());
  image.place(RAM_BASE, [
    ...[csr(write, "mtvec", at(MACHINE_HANDLER)), csr(write, "stvec", at(SUPERVISOR_HANDLER))],
    // Entry 8 allows everything, and entry 0 may make a word of data read-only in every mode.
    ...[csr(write, "pmpaddr8", -1), csr(write, "pmpcfg2", 0x1f)],
    ...[csr(write, "pmpaddr0", at(DATA[2], 8) / 4), csr(write, "pmpcfg0", someOf(0x91))],
    ...[csr(write, "mie", 0xaaa), csr(set, "mstatus", 0x2000), switchSpace()],
    ...[put(A0, at(MAIN)), jalr(ZERO, A0)],
  ]);
  return image;
}
