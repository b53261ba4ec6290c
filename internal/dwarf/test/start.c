/* Runs main. With -DPERIOD a timer interrupts it, and any other harts spin in a function that it calls too. */
#include <stdint.h>

#define MTIMECMP ((volatile uint32_t *)0x2004000)
#define MTIME (*(volatile uint32_t *)0x200bff8)

int main(void), other(int);
char stacks[2][4096] __attribute__((aligned(16)));

#ifdef PERIOD
__attribute__((interrupt("machine"), aligned(4))) static void on_timer(void) {
  MTIMECMP[0] = MTIME + PERIOD; /* rearm */
}
#endif

__attribute__((used)) static void start(long hart) {
  while (hart) other(0);
#ifdef PERIOD
  MTIMECMP[0] = PERIOD;
  MTIMECMP[1] = 0;
  __asm__ volatile("csrw mtvec, %0; csrs mie, %1; csrsi mstatus, 8" ::"r"(on_timer), "r"(0x80));
#endif
  main(); /* call-main */
  for (;;) *(volatile uint32_t *)0x100000 = 0x5555;
}

__asm__(".pushsection .text._start, \"ax\"\n"
        ".global _start\n"
        "_start: csrr a0, mhartid\n"
        "  lla sp, stacks + 4096\n"
        "  slli t0, a0, 12\n"
        "  add sp, sp, t0\n"
        "  call start\n"
        ".popsection");
