/* A second unit, with a name that tour.c also has and a structure that it only declares. */
struct hidden {
  unsigned code;
};

static volatile int total = 40;
static volatile struct hidden own;

int other(int n) {
  static volatile int calls;
  calls++; /* other-first */
  own.code = n;
  return total + n;
}
