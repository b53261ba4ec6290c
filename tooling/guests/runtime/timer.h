/* A periodic timer interrupt for hart 0, at either width. */
#pragma once
#include "guest.h"

#define MTIMECMP ((volatile uint32_t *)0x2004000)
#define MTIME ((volatile uint32_t *)0x200bff8)
#define MIE_MTIE 0x80

/* A millisecond, at the board's 10 MHz. */
#define TICK 10000

/* Asks for an interrupt one tick from now. Interrupts must be masked, or not yet enabled. */
static inline void set_next_tick(void) {
  uint32_t high, low;
  do {
    high = MTIME[1];
    low = MTIME[0];
  } while (high != MTIME[1]);
  uint64_t deadline = ((uint64_t)high << 32 | low) + TICK;
  MTIMECMP[1] = deadline >> 32;
  MTIMECMP[0] = deadline;
}
