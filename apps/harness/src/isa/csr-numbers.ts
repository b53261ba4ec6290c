type Entry = readonly [name: string, number: number];

/** Names that follow one another from `first`. A dash is a number that is passed over. */
function run(first: number, names: string): Entry[] {
  return names.split(" ").flatMap((name, i): Entry[] => (name === "-" ? [] : [[name, first + i]]));
}

function series(name: string, base: number, from: number, to: number, suffix = ""): Entry[] {
  return Array.from({ length: to - from + 1 }, (_, i) => [
    `${name}${from + i}${suffix}`,
    base + from + i,
  ]);
}

/** The number of every CSR that a hart can have. Which of them it has depends on its machine and width. */
export const CSR_NUMBERS: ReadonlyMap<string, number> = new Map([
  ...run(0x001, "fflags frm fcsr"),
  ...run(0x100, "sstatus - - - sie stvec scounteren - - - senvcfg"),
  ...run(0x140, "sscratch sepc scause stval sip"),
  ...run(0x180, "satp"),
  ...run(0x300, "mstatus misa medeleg mideleg mie mtvec mcounteren - - - menvcfg"),
  ...run(0x310, "mstatush - - - - - - - - - menvcfgh"),
  ...run(0x320, "mcountinhibit"),
  ...series("mhpmevent", 0x320, 3, 31),
  ...run(0x340, "mscratch mepc mcause mtval mip"),
  ...series("pmpcfg", 0x3a0, 0, 3),
  ...series("pmpaddr", 0x3b0, 0, 15),
  ...run(0x7a0, "tselect tdata1 tdata2 tdata3"),
  ...run(0xb00, "mcycle - minstret"),
  ...series("mhpmcounter", 0xb00, 3, 31),
  ...run(0xb80, "mcycleh - minstreth"),
  ...series("mhpmcounter", 0xb80, 3, 31, "h"),
  ...run(0xc00, "cycle time instret"),
  ...run(0xc80, "cycleh timeh instreth"),
  ...run(0xf11, "mvendorid marchid mimpid mhartid mconfigptr"),
]);
