/* What the tests read and step through. They find a line by the word in its comment. */
#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define KEEP __attribute__((noinline))

enum mode { OFF, IDLE = 5, FAULT = -2 };
typedef struct node {
  int value;
  struct node *next;
} node_t;
struct sensor {
  char name[8];
  int16_t gain;
  enum mode mode;
  float scale;
};
struct flags {
  unsigned ready : 1, level : 4;
  int bias : 7;
  uint64_t wide : 40;
  bool on;
};
union word {
  uint32_t whole;
  uint16_t halves[2];
};
struct packet {
  char kind;
  union {
    int number;
    struct {
      short low, high;
    };
  };
};

struct sensor sensors[3] = {{"left", 10, IDLE, 0.1f}, {"right", -20, FAULT, 2.5f}};
struct flags flags = {1, 9, -3, 0xabcdef0123, true};
union word word = {0x12345678};
struct packet packet = {'\n', {0x20001}};
int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
node_t last = {2, 0}, first = {1, &last};
node_t *head = &first;
const char *const greeting = "say \"hi\"";
int (*row)[3] = &grid[1];
int (*hook)(int);
void *anything = &word;
struct hidden *secret = (struct hidden *)&word;
int *wild = (int *)0x40;
int64_t least = INT64_MIN;
uint64_t most = UINT64_MAX;
double ratio = -1.25;
volatile int chosen = 1;
static volatile int total;
static jmp_buf retreat;
int unused_table[4] = {1};

int other(int);

int discarded(int n) {
  return n * unused_table[n]; /* discarded */
}

KEEP int fib(int n) {
  if (n < 2) /* fib-test */
    return n;
  int a = fib(n - 1); /* fib-first */
  int b = fib(n - 2); /* fib-second */
  total = a; /* fib-store */
  return a + b;
}

static inline __attribute__((always_inline)) void bump(int by) {
  total += by; /* bump-first */
  total += other(by); /* bump-call */
  total += 7; /* bump-last */
} /* bump-end */

KEEP int leaf(int n) {
  static volatile int calls;
  calls += 1; /* leaf-first */
  return n + calls;
}

KEEP int hop(int n) {
  total = n; /* hop-first */
  return hook(n + 1); /* hop-call */
}

KEEP void rename_sensor(struct sensor *sensor, const char *name) {
  strcpy(sensor->name, name); /* copy */
  total = 3; /* renamed */
}

/* Optimized, its loop starts at its first instruction. */
KEEP void drain(volatile int *n) {
  do --*n; while (*n); /* drain */
}

/* Under -msave-restore it saves many registers, and has a frame of its own besides. */
KEEP int crowd(int n) {
  volatile int spare = n;
  int a = leaf(n), b = leaf(a), c = leaf(b), d = leaf(c), e = leaf(d);
  return leaf(spare) + a * b + c * d + e;
}

KEEP void give_up(void) {
  longjmp(retreat, 1); /* jump */
}

const char *volatile long_name = "much too lo";

int main(void) {
  hook = leaf; /* main-first */
  total = fib(3 + chosen); /* call-fib */
  total = hop(total); /* call-hop */
  bump(chosen); /* call-bump */

  /* blank */
  for (int i = 0; i < 3; i++) { /* loop */
    grid[0][i] += other(i); /* body */
  } /* loop-end */
  while (total < 100) total++; /* spin */
  drain(&total); /* call-drain */
  total = crowd(chosen); /* call-crowd */
  rename_sensor(&sensors[1], long_name); /* call-rename */
  if (!setjmp(retreat)) /* set */
    give_up(); /* call-give-up */
  total = sensors[1].gain; /* after-jump */
  __asm__ volatile("" ::"r"(&flags), "r"(&packet), "r"(&head), "r"(&greeting), "r"(&row));
  __asm__ volatile("" ::"r"(&anything), "r"(&secret), "r"(&wild), "r"(&least), "r"(&most), "r"(&ratio));
  return 0; /* main-last */
}
