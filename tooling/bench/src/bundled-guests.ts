/** The guests that the groups run. The build puts their ELF files beside its code. */
export const BUNDLED_GUESTS = [
  "calls",
  "hello",
  "random-walk",
  "scheduler",
  "stray-store",
  "workload",
] as const;

/** The name of one of them. */
export type BundledGuest = (typeof BUNDLED_GUESTS)[number];
