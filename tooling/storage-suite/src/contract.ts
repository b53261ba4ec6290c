// Nothing that this file imports needs Node or a test runner, so a browser can run it too.
import { healingCases } from "./healing-cases.js";
import { historyCases as savingCases } from "./history-cases.js";
import type { Library } from "./job.js";
import { LIFE_CYCLE_CASES } from "./life-cycle-cases.js";
import { NAME_CASES } from "./name-cases.js";
import type { ContractCase, Subject } from "./subject.js";
import { VALUE_CASES } from "./value-cases.js";

/** What a history must do in any storage. */
export function historyCases(library: Library): ContractCase[] {
  return [...savingCases(library), ...healingCases(library)];
}

/** The storage contract, as checks. */
export const CONTRACT_CASES: readonly ContractCase[] = [
  ...LIFE_CYCLE_CASES,
  ...VALUE_CASES,
  ...NAME_CASES,
];

/** Runs one case on a new store, and rejects if it fails. */
export async function runContractCase(
  { run }: ContractCase,
  open: () => Promise<Subject>,
): Promise<void> {
  const subject = await open();
  let storage = subject.storage;
  try {
    await run(
      storage,
      async () => {
        if (!subject.reopen) return storage;
        await storage.close();
        return (storage = await subject.reopen());
      },
      subject.backEnd ?? storage,
    );
  } finally {
    await storage.close().finally(() => subject.cleanUp?.());
  }
}
