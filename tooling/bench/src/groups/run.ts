import { deepEqual, equal, notEqual } from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { BundledGuest } from "../bundled-guests.js";
import { type Row, type Settings, summarize, timeEach } from "../measurement.js";
import { guestFile, TICKBACK } from "../programs.js";

/** A round takes seconds, and there are several guests. */
const MAX_ROUNDS = 9;
const ELF_CLASS_AT = 4;

interface Guest {
  readonly file: string;
  /** Whether QEMU's clock follows the instructions. */
  readonly isCounted: boolean;
  /** Whether it is known to print the same on every machine. */
  readonly isSteady: boolean;
}

interface Turn {
  readonly nanoseconds: number;
  readonly result: { readonly status: number; readonly output: string };
}

function qemuCommand({ file, isCounted }: Guest): string[] {
  const elf = readFileSync(file);
  return [
    `qemu-system-riscv${elf[ELF_CLASS_AT] === 1 ? 32 : 64}`,
    ...["-M", elf.includes("\0tohost\0") ? "spike" : "virt", "-bios", "none", "-kernel", file],
    ...["-display", "none", "-monitor", "none", "-chardev", "stdio,id=console,mux=on"],
    ...["-serial", "chardev:console", "-semihosting-config", "enable=on,chardev=console"],
    ...(isCounted ? ["-icount", "shift=7,sleep=off"] : []),
  ];
}

function time([program, ...args]: readonly string[]): Turn {
  let result!: Turn["result"];
  const nanoseconds = timeEach(1, () => {
    const { status, signal, error, stdout } = spawnSync(program, args, {
      stdio: ["ignore", "pipe", "inherit"],
      encoding: "latin1",
      maxBuffer: Infinity,
    });
    if (status === null) throw error ?? new Error(`${program} was ended by ${signal}`);
    result = { status, output: stdout };
  });
  return { nanoseconds, result };
}

function measureGuest(guest: Guest, rounds: number): Row[] {
  const name = basename(guest.file);
  const [theirs, ours] = [qemuCommand(guest), [process.execPath, TICKBACK, "run", guest.file]];
  // Each turn is a new process, so there is nothing to warm up.
  const turns = Array.from({ length: rounds }, (_, round) => {
    const [plain, checkpointed, qemu] = [ours, [...ours, "--every", "1e6"], theirs].map(time);
    deepEqual(checkpointed.result, plain.result);
    equal(plain.result.status, qemu.result.status, `${name} has another exit status on QEMU`);
    if (guest.isSteady) {
      notEqual(plain.result.output, "");
      equal(plain.result.output, qemu.result.output);
    } else if (round === 0 && plain.result.output !== qemu.result.output) {
      console.error(`${name} prints something else on QEMU; check that it does the same work.`);
    }
    return {
      plain: plain.nanoseconds,
      checkpointed: checkpointed.nanoseconds,
      qemu: qemu.nanoseconds,
    };
  });
  const goal = guest.isCounted
    ? { floor: "QEMU with -icount", target: 4 }
    : { floor: "QEMU", target: 2 };
  return [
    summarize(
      { work: `tickback run ${name}, whole process`, ...goal },
      "ns",
      turns.map(({ plain, qemu }) => ({ subject: plain, floor: qemu })),
    ),
    summarize(
      { work: `${name} with --every 1e6`, floor: "no checkpoints", target: 1.05 },
      "ns",
      turns.map(({ checkpointed, plain }) => ({ subject: checkpointed, floor: plain })),
    ),
  ];
}

export function measure({ rounds, isShort, guests, isCounted = false }: Settings): Row[] {
  const own: BundledGuest[] = isShort
    ? ["stray-store", "hello"]
    : ["workload", "calls", "random-walk", "scheduler"];
  const chosen =
    guests?.map((file) => ({ file, isCounted, isSteady: false })) ??
    own.map((name) => ({ file: guestFile(name), isCounted: name === "scheduler", isSteady: true }));
  return chosen.flatMap((guest) => measureGuest(guest, isShort ? 1 : Math.min(rounds, MAX_ROUNDS)));
}
