import { checkOptions } from "@tickback/archdata";
import { Machine, type MachineOptions } from "../machine.js";
import type { MachineDescription } from "./run-description.js";

/** Builds the machine that a stored run describes. It is empty until a checkpoint is loaded into it. */
export function buildMachine(
  description: MachineDescription,
  options: Pick<MachineOptions, "onOutput"> = {},
): Machine {
  checkOptions(options, ["onOutput"], "buildMachine");
  const { program, ramSize, harts, machine, append, semihosting } = description;
  return new Machine(
    program,
    { ...options, ramSize, harts, append, machine: machine ?? "basic" },
    { program, ramSize, harts, machine, append, semihosting },
  );
}
