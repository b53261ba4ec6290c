import type { Group } from "./measurement.js";
import type { DebianProgram } from "./programs.js";

/** Every group, in the order of the table. A process loads only the one that it measures. */
export const GROUPS: Readonly<Record<string, () => Promise<Group>>> = {
  access: () => import("./groups/access.js"),
  map: () => import("./groups/map.js"),
  high: () => import("./groups/high.js"),
  bigint: () => import("./groups/bigint.js"),
  mixed: () => import("./groups/mixed.js"),
  registers: () => import("./groups/registers.js"),
  speculative: () => import("./groups/speculative.js"),
  checkpoint: () => import("./groups/checkpoint.js"),
  head: () => import("./groups/head.js"),
  load: () => import("./groups/load.js"),
  pieces: () => import("./groups/pieces.js"),
  memory: () => import("./groups/memory.js"),
  tracked: () => import("./groups/tracked.js"),
  changes: () => import("./groups/changes.js"),
  jsnes: async () => (await import("./groups/adopted.js")).groupOf("jsnes"),
  avr8js: async () => (await import("./groups/adopted.js")).groupOf("avr8js"),
  "matter-js": async () => (await import("./groups/adopted.js")).groupOf("matter-js"),
  planck: async () => (await import("./groups/adopted.js")).groupOf("planck"),
  quickjs: () => import("./groups/quickjs.js"),
  durable: () => import("./groups/durable.js"),
  "stored-bytes": () => import("./groups/stored-bytes.js"),
  "many-saves": () => import("./groups/many-saves.js"),
  "slowest-save": () => import("./groups/slowest-save.js"),
  branch: () => import("./groups/branch.js"),
  position: () => import("./groups/position.js"),
  values: () => import("./groups/values.js"),
  run: () => import("./groups/run.js"),
  reverse: () => import("./groups/reverse.js"),
  linux: () => import("./groups/linux.js"),
  "history-peers": () => import("./groups/history-peers.js"),
  "saving-peers": () => import("./groups/saving-peers.js"),
};

/** The groups of `--growth`, which are each run under several settings. */
export const GROWTH_GROUPS: typeof GROUPS = {
  "state-growth": () => import("./groups/state-growth.js"),
  "history-growth": () => import("./groups/history-growth.js"),
};

/** The programs that a group runs, beside Node. */
export const PROGRAMS: Readonly<Partial<Record<string, readonly DebianProgram[]>>> = {
  run: ["qemu-system-riscv32", "qemu-system-riscv64"],
  linux: ["qemu-img", "qemu-system-riscv64", "riscv64-linux-gnu-gcc"],
  reverse: ["gdb-multiarch", "qemu-img", "qemu-system-riscv32"],
};
