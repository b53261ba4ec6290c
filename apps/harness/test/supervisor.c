/*
 * Probes of supervisor mode, paging, PMP and the counters, for either width. Each prints one line,
 * which the privileged specification fixes. Each is made often enough to be translated, and says so
 * if its result ever changes.
 */
#include "guest.h"

typedef unsigned long word;
#undef csr_read
#define csr_read(name) ({ word value_; __asm__ volatile("csrr %0, " #name : "=r"(value_)); value_; })

enum { REPEATS = 100, IS_64 = sizeof(word) == 8, PAGE = 4096, ENTRIES = PAGE / sizeof(word) };
enum { USER, SUPERVISOR, MACHINE = 3 };
enum { V = 1, R = 2, W = 4, X = 8, U = 16, G = 32, A = 64, D = 128, ALL = V | R | W | X | A | D };
enum { SIE = 2, SPIE = 0x20, SPP = 0x100, FS = 0x6000, MPRV = 1 << 17, SUM = 1 << 18, MXR = 1 << 19 };
enum { TVM = 1 << 20, TW = 1 << 21, TSR = 1 << 22 };
enum { PMP_R = 1, PMP_W = 2, PMP_X = 4, TOR = 8, NA4 = 16, NAPOT = 24, LOCKED = 128 };
enum { ILLEGAL = 2, SOFTWARE = 2, TIMER = 0x20, EXTERNAL = 0x200 };

#define RAM 0x80000000ul
/* RAM again, for user mode; the pages under test; and the last of the root's entries. */
#define USER_RAM 0x40000000ul
#define WINDOW 0x1000ul
#define TOP (IS_64 ? -0x40000000ul : -0x400000ul)

/*
 * enter(a0, a1, code) does an mret to `code`, and returns a0 at the next trap to machine mode. Each
 * piece of code ends in an ecall. The supervisor's handler leaves its CSRs for machine mode to read.
 */
word enter(word a0, word a1, word code);
#define CODE(name, text) \
  extern const char name[]; \
  __asm__(".text\n.balign 4\n.option push\n.option arch, +d, -c\n" #name ": " text "\necall\n.option pop")
__asm__(".text\nenter: csrw mepc, a2\nmret\n"
        ".balign 4\non_machine_trap: li t0, 1 << 17\ncsrrc t0, mstatus, t0\ncsrw mscratch, t0\nret");
extern const char on_machine_trap[];
CODE(on_supervisor_trap, "csrwi sscratch, 1");
CODE(nothing, "nop");
CODE(load, "lw a0, 0(a0)");
CODE(store, "sw a1, 0(a0)");
CODE(swap, "amoswap.w a0, a1, (a0)");
CODE(reserve, "lr.w a0, (a0)");
CODE(jump, "jr a0");
CODE(load_double, "fld ft0, 0(a0)");
CODE(breakpoint, "ebreak");
CODE(wait, "wfi");
CODE(fence, "sfence.vma");
CODE(machine_return, "mret");
CODE(supervisor_return, "auipc a0, 0\naddi a0, a0, 16\ncsrw sepc, a0\nsret");
CODE(read_satp, "csrr zero, satp");
CODE(read_sstatus, "csrr zero, sstatus");
CODE(read_mstatus, "csrr zero, mstatus");
CODE(read_fcsr, "csrr zero, fcsr");
CODE(read_cycle, "csrr zero, cycle");
CODE(read_time, "csrr zero, time");
CODE(read_instret, "csrr zero, instret");
CODE(write_cycle, "csrw cycle, zero");
CODE(write_sie, "csrw sie, a0\ncsrr a0, sie");
CODE(write_sip, "csrw sip, a0\ncsrr a0, sip");
CODE(write_sstatus, "csrs sstatus, a0");

static word root[ENTRIES] __attribute__((aligned(PAGE))), middle[ENTRIES] __attribute__((aligned(PAGE)));
static word leaves[ENTRIES] __attribute__((aligned(PAGE)));
static uint32_t data[3][PAGE / 4] __attribute__((aligned(PAGE)));

typedef struct {
  word value, cause, address, status, delegated;
} Outcome;

/* The bits of mstatus that a probe starts with. */
static word status;

static Outcome attempt(int mode, const char *code, word a0) {
  word start = (word)code + (mode == USER && csr_read(satp) ? USER_RAM - RAM : 0);
  csr_write(sscratch, 0);
  csr_write(mstatus, status | mode << 11);
  Outcome outcome = {enter(a0, 0x600d, start), csr_read(mcause), csr_read(mtval), csr_read(mscratch), csr_read(sscratch)};
  if (outcome.delegated) outcome.cause = csr_read(scause), outcome.address = csr_read(stval);
  /* The specification lets these be zero. */
  if (outcome.cause == ILLEGAL || outcome.cause == 3) outcome.address = 0;
  return outcome;
}

static void print_word(const char *name, word value) {
  print(", %s %x%x", name, (uint32_t)((uint64_t)value >> 32), (uint32_t)value);
}

static void probe(const char *name, word detail, int mode, const char *code, word a0) {
  __asm__ volatile("sfence.vma" ::: "memory");
  Outcome first = attempt(mode, code, a0);
  print("%s %x in mode %d", name, (uint32_t)detail, mode);
  for (int i = 0; i < REPEATS; i++) {
    Outcome next = attempt(mode, code, a0);
    if (next.cause != first.cause || next.address != first.address || (code != swap && next.value != first.value)) {
      print(", UNSTEADY");
      break;
    }
  }
  print_word(first.delegated ? "scause" : "mcause", first.cause);
  print_word("tval", first.address);
  print_word("a0", first.value);
  /* An implementation may set FS to dirty at any time. */
  print(", status %x\n", (uint32_t)first.status & ~FS & 0x7fffffff);
}

#define PROBE(code, detail, mode, a0) probe(#code, detail, mode, code, a0)
#define EACH_LOWER_MODE for (int mode = USER; mode <= SUPERVISOR; mode++)

static word entry(const void *page, word flags) { return (word)page / PAGE << 10 | flags; }

/* The first word of a page is an ecall, so that it can be fetched as well. */
static void probe_accesses(word detail, int mode, word address) {
  data[0][0] = data[0][1] = data[0][2] = 0x73;
  __asm__ volatile("fence.i" ::: "memory");
  PROBE(jump, detail, mode, address);
  PROBE(load, detail, mode, address);
  PROBE(store, detail, mode, address);
}

static void probe_privileges(void) {
  static const word TRAPS[] = {0, TVM, TW, TSR};
  EACH_LOWER_MODE {
    PROBE(nothing, 0, mode, 0);
    PROBE(machine_return, 0, mode, 0);
    PROBE(read_sstatus, 0, mode, 0);
    PROBE(read_mstatus, 0, mode, 0);
    PROBE(read_fcsr, 0, mode, 0);
    PROBE(load_double, 0, mode, (word)data);
    for (word i = 0; i < COUNT(TRAPS); i++) {
      status = TRAPS[i];
      PROBE(fence, status, mode, 0);
      PROBE(read_satp, status, mode, 0);
      PROBE(supervisor_return, status, mode, 0);
    }
    status = TW;
    PROBE(wait, status, mode, 0);
    status = 0;
  }
  status = SPP | SPIE;
  PROBE(supervisor_return, status, SUPERVISOR, 0);
  PROBE(supervisor_return, status, MACHINE, 0);
  status = 0;
  PROBE(write_sstatus, 0, SUPERVISOR, SUM | MXR | SPP | SPIE | MPRV | TVM | TSR | MSTATUS_MPIE);
}

static void probe_delegation(void) {
  csr_write(medeleg, 1 << ILLEGAL | 1 << 3 | 1 << 8);
  for (status = 0; status <= SIE; status += SIE) {
    EACH_LOWER_MODE {
      PROBE(nothing, status, mode, 0);
      PROBE(breakpoint, status, mode, 0);
      PROBE(read_mstatus, status, mode, 0);
    }
    PROBE(breakpoint, status, MACHINE, 0);
  }
  csr_write(medeleg, 0);

  // QEMU 7.2 takes the lowest number first, so the external interrupt's priority is tested elsewhere.
  static const word PENDING[] = {SOFTWARE, TIMER, EXTERNAL, SOFTWARE | TIMER};
  static const word DELEGATED[] = {0, SOFTWARE | TIMER | EXTERNAL, SOFTWARE | EXTERNAL};
  for (word i = 0; i < COUNT(DELEGATED); i++) {
    csr_write(mideleg, DELEGATED[i]);
    status = 0;
    csr_write(mie, 0);
    PROBE(write_sip, DELEGATED[i], SUPERVISOR, 0xaaa);
    csr_write(mip, 0);
    PROBE(write_sie, DELEGATED[i], SUPERVISOR, 0xaaa);
    csr_write(mie, SOFTWARE | TIMER | EXTERNAL);
    for (word j = 0; j < COUNT(PENDING); j++) {
      csr_write(mip, PENDING[j]);
      for (status = 0; status <= SIE; status += SIE) {
        EACH_LOWER_MODE PROBE(nothing, DELEGATED[i] << 16 | PENDING[j], mode, 0);
        PROBE(nothing, DELEGATED[i] << 16 | PENDING[j], MACHINE, 0);
      }
    }
    csr_write(mip, 0);
  }
  csr_write(mie, 0);
  status = 0;
}

static void probe_counters(void) {
  static const word ENABLED[] = {0, 1, 2, 4, 7};
  for (word i = 0; i < 2 * COUNT(ENABLED); i++) {
    word machine = i % 2 ? 7 : ENABLED[i / 2], supervisor = i % 2 ? ENABLED[i / 2] : 7;
    csr_write(mcounteren, machine);
    csr_write(scounteren, supervisor);
    EACH_LOWER_MODE {
      PROBE(read_cycle, machine << 4 | supervisor, mode, 0);
      PROBE(read_time, machine << 4 | supervisor, mode, 0);
      PROBE(read_instret, machine << 4 | supervisor, mode, 0);
    }
  }
  PROBE(write_cycle, 0, MACHINE, 0);
}

static void probe_paging(void) {
  word *window = &leaves[WINDOW / PAGE];
  root[RAM >> (IS_64 ? 30 : 22)] = entry((void *)RAM, ALL);
  root[USER_RAM >> (IS_64 ? 30 : 22)] = entry((void *)RAM, ALL | U);
  root[0] = entry(IS_64 ? middle : leaves, V);
  middle[0] = entry(leaves, V);
  csr_write(satp, (IS_64 ? (word)(8ull << 60) : 1ul << 31) | (word)root / PAGE);

  /* Every mix of V, R, W, X and U. */
  for (word flags = 0; flags < 2 * U; flags++) {
    *window = entry(data, flags | A | D);
    if (flags > 1 && !(flags & V)) continue;
    EACH_LOWER_MODE probe_accesses(flags, mode, WINDOW);
    status = SUM | MXR;
    probe_accesses(status | flags, SUPERVISOR, WINDOW);
    status = 0;
  }
  *window = entry(data, V | R | A | D);
  PROBE(reserve, 0, SUPERVISOR, WINDOW);
  PROBE(swap, 0, SUPERVISOR, WINDOW);

  /* Both machines set A and D themselves, where the specification would also allow a fault. */
  *window = entry(data, V | R | W | X);
  PROBE(load, 0, SUPERVISOR, WINDOW);
  print("after a load the flags are %x\n", (uint32_t)*window & 0xff);
  PROBE(store, 0, SUPERVISOR, WINDOW);
  print("after a store the flags are %x\n", (uint32_t)*window & 0xff);

  /* An access and an instruction across two pages, of which the second is elsewhere, and then absent. */
  data[0][PAGE / 4 - 1] = 0x05130000;
  data[2][0] = 0x007302a0;
  __asm__ volatile("fence.i" ::: "memory");
  for (int flags = ALL; flags >= 0; flags -= ALL) {
    window[1] = entry(data[2], flags);
    PROBE(load, flags, SUPERVISOR, WINDOW + PAGE - 2);
    PROBE(jump, flags, SUPERVISOR, WINDOW + PAGE - 2);
  }

  /* A superpage at the top of the address space; a misaligned one; and a page outside RAM. */
  word offset = (word)data - RAM;
  root[ENTRIES - 1] = entry((void *)RAM, ALL | G);
  probe_accesses(1, SUPERVISOR, TOP + offset);
  root[ENTRIES - 1] = entry((void *)RAM + PAGE, ALL);
  probe_accesses(2, SUPERVISOR, TOP + offset);
  *window = entry((void *)RAM + 0x10000000, ALL);
  probe_accesses(3, SUPERVISOR, WINDOW);
#if __riscv_xlen == 64
  middle[1] = entry((void *)RAM, ALL);
  probe_accesses(4, SUPERVISOR, 0x200000 + offset);
  /* Addresses that are not sign-extended. */
  probe_accesses(5, SUPERVISOR, (word)data | 1ul << 39);
  probe_accesses(6, SUPERVISOR, (word)data | 1ul << 63);
#endif

  /* With MPRV, machine mode loads and stores as the mode in MPP, which mret has left at user. */
  status = MPRV;
  for (word flags = ALL; flags <= (ALL | U); flags += U) {
    *window = entry(data, flags);
    PROBE(load, status | flags, MACHINE, WINDOW);
    PROBE(store, status | flags, MACHINE, WINDOW);
  }
  status = 0;

  csr_write(medeleg, 1 << 12 | 1 << 13 | 1 << 15);
  probe_accesses(7, USER, WINDOW + 5 * PAGE);
  csr_write(medeleg, 0);
  csr_write(satp, 0);
}

static void probe_protection(void) {
  word start = (word)data;
  static const word RIGHTS[] = {0, PMP_R, PMP_R | PMP_W, PMP_X, PMP_R | PMP_W | PMP_X};
  for (word i = 0; i < COUNT(RIGHTS); i++) {
    csr_write(pmpaddr1, start / 4 | (PAGE / 8 - 1));
    csr_write(pmpcfg0, (NAPOT | RIGHTS[i]) << 8);
    EACH_LOWER_MODE probe_accesses(RIGHTS[i], mode, start);
    probe_accesses(RIGHTS[i], MACHINE, start);
  }

  /* One word of a page, named in each way, and the words beside it. */
  csr_write(pmpaddr0, start / 4 + 1);
  for (word range = TOR; range <= NA4; range += TOR) {
    csr_write(pmpaddr1, start / 4 + (range == TOR ? 2 : 1));
    csr_write(pmpcfg0, range << 8);
    for (word at = 0; at <= 8; at += 4) PROBE(load, range, SUPERVISOR, start + at);
  }

  /* The lowest entry that matches decides. */
  csr_write(pmpcfg0, NA4 << 8 | NA4 | PMP_R);
  PROBE(load, 0, USER, start + 4);
  PROBE(store, 0, USER, start + 4);

  /* A lock binds machine mode too, and holds until reset. */
  csr_write(pmpaddr0, (word)data[1] / 4 | (PAGE / 8 - 1));
  csr_write(pmpcfg0, LOCKED | NAPOT | PMP_R);
  csr_write(pmpaddr0, 0);
  csr_write(pmpcfg0, 0);
  print("locked: %x at %x\n", (uint32_t)csr_read(pmpcfg0), (uint32_t)csr_read(pmpaddr0));
  probe_accesses(LOCKED, MACHINE, (word)data[1]);

  /* What no entry matches is for machine mode alone. */
  csr_write(pmpaddr7, 0);
  csr_write(pmpaddr8, start / 4);
  csr_write(pmpcfg2, TOR | PMP_R | PMP_W | PMP_X);
  probe_accesses(8, SUPERVISOR, start);
  probe_accesses(8, MACHINE, start);
}

int main(void) {
  csr_write(mtvec, on_machine_trap);
  csr_write(stvec, on_supervisor_trap);
  csr_write(pmpaddr8, -1l);
  csr_write(pmpcfg2, NAPOT | PMP_R | PMP_W | PMP_X);
  probe_privileges();
  probe_delegation();
  probe_counters();
  probe_paging();
  probe_protection();
  return 0;
}
