interface Host {
  readonly process?: Partial<Record<"on" | "off", (event: "exit", listener: () => void) => void>>;
}

const { process: host } = globalThis as Host;
let numUnsaved = 0;

function warn(): void {
  const saves = numUnsaved === 1 ? "1 save" : `${numUnsaved} saves`;
  // `process.emitWarning` prints on a later tick, and there is none.
  console.warn(
    `tickback: warning: the process is exiting with ${saves} pending, which may be lost; ` +
      "await the checkpointer's close() first",
  );
}

/** Keeps count of the saves that are pending in this process, and warns if it exits with any. */
export function countUnsaved(change: 1 | -1): void {
  if (numUnsaved === 0) host?.on?.("exit", warn);
  numUnsaved += change;
  if (numUnsaved === 0) host?.off?.("exit", warn);
}
