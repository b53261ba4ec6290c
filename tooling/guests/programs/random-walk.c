/* A walk over 16 MiB in which each word decides the next. What it prints does not depend on the timer. */
#include "separate-data.h"
#include "timer.h"

enum { WORDS = 4 << 20, STEPS = 4000000 };

static uint32_t field[WORDS];
static volatile uint32_t ticks;

__attribute__((interrupt("machine"), aligned(4))) static void on_tick(void) {
  set_next_tick();
  ticks++;
}

int main(void) {
  csr_write(mtvec, on_tick);
  set_next_tick();
  csr_write(mie, MIE_MTIE);
  csr_set(mstatus, MSTATUS_MIE);

  uint32_t seed = 2463534242, sum = 0;
  for (uint32_t step = 0; step < STEPS; step++) {
    uint32_t *word = &field[(next_random(&seed) + sum) % WORDS];
    sum = sum * 31 + *word;
    *word += seed;
  }
  print("walk %x, %s\n", sum, ticks ? "interrupted" : "never interrupted");
  return 0;
}
