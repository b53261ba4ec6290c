import { describe, test } from "vitest";
import { CONTRACT_CASES, historyCases, runContractCase } from "./contract.js";
import { library } from "./library.js";
import type { Subject } from "./subject.js";

/** Registers every case as a test. `open` gives a new, empty store each time. */
export function describeStorageContract(title: string, open: () => Promise<Subject>): void {
  describe(title, () => {
    const cases = [...CONTRACT_CASES, ...historyCases(library)];
    for (const each of cases) test(each.name, () => runContractCase(each, open));
  });
}
