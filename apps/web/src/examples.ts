/** The bundled programs. The first is what a new visitor sees. */
export const EXAMPLES = [
  {
    name: "overflow",
    harts: 1,
    variables: ["sensors[1].gain", "sensors[0]"],
    hint: "Run it: the boiler's reading goes wild. Then ask who last wrote sensors[1].gain.",
  },
  {
    name: "stray-store",
    harts: 1,
    variables: ["pass_mark", "bands"],
    hint: "Run it: the pass mark changes by itself. Then ask who last wrote pass_mark.",
  },
  {
    name: "wildfire",
    harts: 1,
    variables: ["wind", "houses_lost"],
    hint: "Run it, scrub back, set wind to -9 and run again to save the village.",
  },
  {
    name: "spinlock",
    harts: 4,
    variables: ["under_swap"],
    hint: "Four harts share counters. Run it, then ask who last wrote under_swap.",
  },
] as const;
