/*
 * A small RTOS, for RV32. Tasks pass messages down a line of short queues, and yield with `ecall`
 * when they must wait. One more task never yields, so only the timer takes the hart from it. What
 * is printed does not depend on when the timer fires.
 */
#include "separate-data.h"
#include "timer.h"

enum { STAGES = 5, TASKS = STAGES + 2, CAPACITY = 4, MESSAGES = 150000, STACK_WORDS = 256 };
/* The busy task gets one turn in this many, as a task of low priority would. */
enum { BUSY_TASK = TASKS - 1, BUSY_PERIOD = 512 };
/* A saved context is x1 to x31 at their numbers, with the pc in place of x0. */
enum { FRAME_PC = 0, FRAME_A0 = 10, FRAME_WORDS = 32 };

typedef struct {
  uint32_t items[CAPACITY], sent, received;
} Queue;

static Queue queues[STAGES];
static uint32_t stacks[TASKS][STACK_WORDS] __attribute__((aligned(16)));
static uint32_t *contexts[TASKS];
static uint32_t running, turns;
static volatile uint32_t spins;

__attribute__((used)) static uint32_t *switch_task(uint32_t *context) {
  if ((int32_t)csr_read(mcause) < 0) set_next_tick();
  else context[FRAME_PC] += 4;
  contexts[running] = context;
  running = ++turns % BUSY_PERIOD == 0 ? BUSY_TASK : turns % BUSY_TASK;
  return contexts[running];
}

#define EACH_REGISTER(instruction)                                                           \
  ".irp n, 1,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n" \
  instruction " x\\n, 4 * \\n(sp)\n"                                                         \
  ".endr\n"

__attribute__((naked, aligned(4))) static void on_trap(void) {
  __asm__("addi sp, sp, -128\n"
          EACH_REGISTER("sw")
          "csrr t0, mepc\n"
          "sw t0, 0(sp)\n"
          "mv a0, sp\n"
          "call switch_task\n"
          "mv sp, a0\n"
          "lw t0, 0(sp)\n"
          "csrw mepc, t0\n"
          EACH_REGISTER("lw")
          "addi sp, sp, 128\n"
          "mret");
}

/* Waits until `queue` does not hold `count` items, and returns inside a critical section. */
static void enter_unless_holding(const Queue *queue, uint32_t count) {
  for (;;) {
    csr_clear(mstatus, MSTATUS_MIE);
    if (queue->sent - queue->received != count) return;
    csr_set(mstatus, MSTATUS_MIE);
    __asm__ volatile("ecall" ::: "memory");
  }
}

__attribute__((noinline)) static void send(Queue *queue, uint32_t item) {
  enter_unless_holding(queue, CAPACITY);
  queue->items[queue->sent++ % CAPACITY] = item;
  csr_set(mstatus, MSTATUS_MIE);
}

__attribute__((noinline)) static uint32_t receive(Queue *queue) {
  enter_unless_holding(queue, 0);
  uint32_t item = queue->items[queue->received++ % CAPACITY];
  csr_set(mstatus, MSTATUS_MIE);
  return item;
}

static void run_task(uint32_t task) {
  for (uint32_t seed = 362436069 + task;;) {
    if (task == BUSY_TASK) spins++;
    else if (task == STAGES) send(&queues[0], next_random(&seed));
    else send(&queues[task], receive(&queues[task - 1]) * 33 + next_random(&seed));
  }
}

/* It goes on as task 0, at the end of the line. */
int main(void) {
  for (uint32_t task = 1; task < TASKS; task++) {
    contexts[task] = &stacks[task][STACK_WORDS - FRAME_WORDS];
    contexts[task][FRAME_PC] = (uint32_t)run_task;
    contexts[task][FRAME_A0] = task;
  }
  csr_write(mtvec, on_trap);
  set_next_tick();
  csr_write(mie, MIE_MTIE);
  csr_set(mstatus, MSTATUS_MIE);

  uint32_t sum = 0;
  for (uint32_t i = 0; i < MESSAGES; i++) sum = sum * 31 + receive(&queues[STAGES - 1]);
  csr_clear(mstatus, MSTATUS_MIE);
  print("messages %x, the busy task %s\n", sum, spins ? "was preempted" : "never ran");
  return 0;
}
