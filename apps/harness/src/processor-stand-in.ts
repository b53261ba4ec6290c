import { WAITING } from "./cpu/hart.js";
import type { BootRegisters } from "./processor/board.js";
import type { Processor as OldProcessor } from "./processor/core.js";

export interface Processor extends OldProcessor {
  boot(registers: BootRegisters): void;
  readonly isIdle: boolean;
  readonly nextAlarm: bigint | undefined;
}

/** Gives the RV32IMAC processor what the board needs of it. */
export function extendProcessor(processor: OldProcessor): Processor {
  const harts = processor.cores.map(({ hart }) => hart);
  const boot = ({ pc, a1 = 0, a2 = 0 }: BootRegisters): void => {
    for (const hart of harts) {
      hart.csrs.words.fill(0);
      hart.x.fill(0).set([a1, a2], 11);
      hart.boot(pc);
    }
  };
  const nextAlarm = (): bigint | undefined =>
    harts.flatMap((hart) => hart.alarm ?? []).sort((a, b) => Number(a - b))[0];
  return Object.defineProperties(processor, {
    boot: { value: boot },
    isIdle: { get: () => harts.every((hart) => hart.x[WAITING] && hart.isAsleep) },
    nextAlarm: { get: nextAlarm },
  }) as Processor;
}
