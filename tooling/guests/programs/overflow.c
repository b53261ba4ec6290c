/* Reads three sensors twice. No gain is set after the start, yet one reading goes wild. Why? */
#include <stdio.h>
#include <string.h>

enum { SENSORS = 3, SAMPLES = 2000 };

struct sensor {
  int gain;
  float reading;
  char name[16];
};

struct sensor sensors[SENSORS] = {{2, 0, "intake"}, {3, 0, "boiler"}, {5, 0, "exhaust"}};

static void set_name(struct sensor *sensor, const char *name) {
  strcpy(sensor->name, name);
  printf("renamed a sensor to %s\n", name);
}

static void apply_settings(void) {
  set_name(&sensors[0], "intake-north-wall");
  set_name(&sensors[2], "flue");
}

static float measure(const struct sensor *sensor) {
  float sum = 0;
  for (int sample = 0; sample < SAMPLES; sample++)
    sum += sensor->gain * (20 + sample % 2);
  return sum / SAMPLES;
}

static void report(void) {
  for (int i = 0; i < SENSORS; i++) {
    sensors[i].reading = measure(&sensors[i]);
    printf("%-18s %7.1f\n", sensors[i].name, sensors[i].reading);
  }
}

int main(void) {
  report();
  apply_settings();
  report();
  return 0;
}
