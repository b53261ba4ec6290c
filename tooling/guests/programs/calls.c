/* Work that is mostly calls and returns: direct, recursive and through pointers. Each part prints a checksum. */
#include "guest.h"
#include "separate-data.h"

/* So that the compiler leaves every call in. */
#pragma GCC optimize("no-inline", "no-optimize-sibling-calls")

enum { ROUNDS = 40, KEYS = 4096, DEPTH = 10, EVALUATIONS = 60 };

static uint32_t seed = 521288629;

static uint32_t fibonacci(uint32_t n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

static uint32_t recurse(void) { return fibonacci(22 + next_random(&seed) % 2); }

typedef int Order(uint32_t, uint32_t);

static int rising(uint32_t a, uint32_t b) { return a < b; }
static int falling(uint32_t a, uint32_t b) { return a > b; }

static void swap(uint32_t *a, uint32_t *b) {
  uint32_t moved = *a;
  *a = *b;
  *b = moved;
}

static void sift(uint32_t *heap, uint32_t parent, uint32_t count, Order *precedes) {
  uint32_t child = 2 * parent + 1;
  if (child + 1 < count && precedes(heap[child], heap[child + 1])) child++;
  if (child >= count || !precedes(heap[parent], heap[child])) return;
  swap(&heap[parent], &heap[child]);
  sift(heap, child, count, precedes);
}

static uint32_t sort_with_callback(void) {
  static uint32_t keys[KEYS];
  Order *precedes = next_random(&seed) & 1 ? rising : falling;
  for (uint32_t i = 0; i < KEYS; i++) keys[i] = next_random(&seed);
  for (uint32_t i = KEYS / 2; i-- > 0;) sift(keys, i, KEYS, precedes);
  uint32_t sum = 0;
  for (uint32_t count = KEYS; count-- > 0;) {
    sum = sum * 31 + keys[0];
    swap(&keys[0], &keys[count]);
    sift(keys, 0, count, precedes);
  }
  return sum;
}

typedef struct Node Node;
typedef uint32_t Method(const Node *, uint32_t);
struct Node {
  Method *evaluate;
  const Node *left, *right;
  uint32_t value;
};

static uint32_t evaluate(const Node *node, uint32_t x) { return node->evaluate(node, x); }
static uint32_t leaf(const Node *node, uint32_t x) { return node->value ^ x; }
static uint32_t add(const Node *node, uint32_t x) { return evaluate(node->left, x) + evaluate(node->right, x); }
static uint32_t scale(const Node *node, uint32_t x) { return evaluate(node->left, x) * (evaluate(node->right, x) | 1); }
static uint32_t compose(const Node *node, uint32_t x) { return evaluate(node->left, evaluate(node->right, x)); }

static uint32_t evaluate_tree(void) {
  static Method *const BRANCHES[] = {add, scale, compose};
  static Node nodes[2 << DEPTH];
  for (uint32_t i = 1; i < COUNT(nodes); i++) {
    uint32_t value = next_random(&seed);
    if (2 * i >= COUNT(nodes)) nodes[i] = (Node){leaf, 0, 0, value};
    else nodes[i] = (Node){BRANCHES[value % COUNT(BRANCHES)], &nodes[2 * i], &nodes[2 * i + 1], 0};
  }
  uint32_t sum = 0;
  for (uint32_t x = 0; x < EVALUATIONS; x++) sum = sum * 33 + evaluate(&nodes[1], x);
  return sum;
}

int main(void) {
  uint32_t recursion = 0, callbacks = 0, methods = 0;
  for (int round = 0; round < ROUNDS; round++) {
    recursion = recursion * 17 + recurse();
    callbacks = callbacks * 17 + sort_with_callback();
    methods = methods * 17 + evaluate_tree();
  }
  print("recursion %x\ncallbacks %x\nmethods %x\n", recursion, callbacks, methods);
  return 0;
}
