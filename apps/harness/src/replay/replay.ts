import { checkBytes, checkOptions } from "@tickback/archdata";
import { CheckpointError, quoteLabel } from "@tickback/checkpoint-core";
import type { CheckpointOptions, StateDifference } from "@tickback/checkpoint-core";
import { formatWord, toAddress } from "../isa/architecture.js";
import { Machine, type RunOptions } from "../machine.js";
import { checkWhole, isForward, refuse, toNumber, toUnsigned } from "./arguments.js";
import type { Change, ReplayBranch } from "./branch.js";
import type { ReplayCheckpoint } from "./checkpoint-set.js";
import { countRegisters, type Extent, HartView, PC, widthOf } from "./hart-view.js";
import { BUDGET, type Goal, type Motion, type Position, type Watchpoint } from "./motion.js";
import { Navigator, type Slice } from "./navigator.js";
import { Progress } from "./progress.js";
import { BranchingTimeline } from "./branching-timeline.js";

const { MAX_SAFE_INTEGER, MIN_SAFE_INTEGER } = Number;
const MAX_CSR = 0xfff;
/** The least and the most virtual address, by XLEN. */
const ADDRESSES = { 32: [0, 0xffff_ffff], 64: [MIN_SAFE_INTEGER, MAX_SAFE_INTEGER] } as const;

/** The settings of a `Replay`. */
export interface ReplayOptions {
  /** The bytes that checkpoints may hold before automatic ones are thinned. The default is 256 MiB. */
  readonly memoryBudget?: number;
}

/**
 * Moves a machine to any instruction of any branch of its history. Until `dispose`, run and change
 * the machine only through this. Its `onOutput` gets each byte once, and none from a replay.
 * Breakpoints and watchpoints take virtual addresses. On RV64, those of the upper half are negative.
 */
export class Replay {
  /** The machine that it moves, which may be read but not run or changed. */
  readonly machine: Machine;
  /** @internal */
  readonly timeline: BranchingTimeline;
  readonly #navigator: Navigator;
  readonly #view: HartView;
  #state: "idle" | "moving" | "disposed" = "idle";

  /** History starts where the machine is. */
  constructor(machine: Machine, options?: ReplayOptions);
  /** @internal */
  constructor(machine: Machine, options: ReplayOptions, progress: Progress);
  constructor(machine: Machine, options: ReplayOptions = {}, progress = new Progress()) {
    checkOptions(options, ["memoryBudget"], "Replay");
    const { memoryBudget = 256 * 2 ** 20 } = options;
    if (typeof memoryBudget !== "number" || !(memoryBudget >= 0)) {
      refuse("memoryBudget", memoryBudget, "a number of bytes, 0 or more");
    }
    if (!(machine instanceof Machine) || machine.debugPort.output.filter) {
      refuse("the machine", machine, "a Machine that no other Replay has");
    }
    this.machine = machine;
    this.timeline = new BranchingTimeline(machine, progress, memoryBudget);
    this.#navigator = new Navigator(this.timeline);
    this.#view = new HartView(this.timeline);
  }

  /** Where the machine is. Going back past the start of a branch stays on it, so running on takes the same way again. */
  get position(): Position {
    return { branch: this.timeline.branch.id, instructions: this.timeline.now };
  }

  /** The count at which history starts. */
  get start(): number {
    return this.timeline.start;
  }

  /** Every branch, by id from 0. */
  get branches(): ReplayBranch[] {
    return this.timeline.branches.map(({ id, parent, from, end, cause }) => {
      return { id, parent, from, end, cause };
    });
  }

  /** Labelled and automatic ones, by ascending id. Checkpoint 0 is the start of history. */
  get checkpoints(): ReplayCheckpoint[] {
    return this.timeline.checkpoints.all
      .map(({ id, branch, instructions, label }) => ({ id, branch, instructions, label }))
      .sort((a, b) => a.id - b.id);
  }

  /** The bytes that the checkpoints hold. */
  get totalMemoryUse(): number {
    return this.timeline.checkpoints.memoryUse;
  }

  /** The hart that runs the next instruction. */
  get nextHart(): number {
    return this.#view.harts.next;
  }

  /** At the end of the branch, the machine's `idleSeconds`. In the past it is `undefined`. */
  get idleSeconds(): number | undefined {
    return this.timeline.idleSeconds;
  }

  /** Keeps the position until it is deleted. Labels are unique; the default is "checkpoint ID". */
  createCheckpoint(options: Pick<CheckpointOptions, "label"> = {}): number {
    checkOptions(options, ["label"], "Replay.createCheckpoint");
    let { label } = options;
    this.#checkIdle();
    const { checkpoints, owner, branch, now } = this.timeline;
    const isTaken = (text: string): boolean => checkpoints.all.some((c) => c.label === text);
    if (label === undefined) {
      while (isTaken((label = `checkpoint ${checkpoints.nextId}`))) checkpoints.nextId++;
    } else if (typeof label === "string" && isTaken(label)) {
      const message = `a checkpoint has the label ${quoteLabel(label)} already; labels are unique`;
      throw new CheckpointError("DUPLICATE_LABEL", message);
    }
    const id = checkpoints.add(owner, now, label);
    checkpoints.thin(branch, now);
    return id;
  }

  /** Goes to a checkpoint's position at once. */
  loadCheckpoint(id: number): void {
    this.#checkIdle();
    const { branch, capture } = this.timeline.checkpoints.get(id);
    this.timeline.load(this.timeline.branches[branch], capture);
    this.#navigator.forgetStop();
  }

  /** Frees a checkpoint. Its position can still be reached with `goTo`. */
  deleteCheckpoint(id: number): void {
    this.#checkIdle();
    this.timeline.checkpoints.delete(id);
  }

  /** The bytes of the machine's state that differ between two checkpoints. */
  diff(a: number, b: number): StateDifference[] {
    const prefix = `${this.machine.root.location}.`;
    return this.timeline.checkpoints.diff(a, b).filter(({ path }) => path.startsWith(prefix));
  }

  /** Goes to a position, past any breakpoint. Beyond the end of the branch it runs on; before the start it gives "start". */
  goTo({ branch, instructions }: Position): Motion {
    const { branches, start } = this.timeline;
    checkWhole("the branch", branch, 0, branches.length - 1);
    checkWhole("the count", instructions, MIN_SAFE_INTEGER, MAX_SAFE_INTEGER);
    const slice = this.#navigator.goTo(branches[branch], Math.max(start, instructions));
    if (instructions >= start) return this.#move(slice);
    return this.#move(() => (slice() === BUDGET ? BUDGET : { reason: "start" }));
  }

  /**
   * Goes to the next breakpoint or watchpoint in that direction. A watchpoint stops it short of the
   * access: before it going forward, and after it in reverse. Going forward, a breakpoint on the next
   * instruction is passed if a step or a stop of that hart led there, or if nothing has moved yet.
   * In any other case, such as after `goTo`, an edit of the pc or a dropped motion, it is hit before anything runs.
   *
   * With `pauseWhenIdle`, a slice gives "budget" as soon as every hart waits at the end of the branch.
   * While `idleSeconds` is Infinity, slices then run nothing.
   */
  run(direction: "forward" | "reverse", options?: RunOptions): Motion {
    const navigator = this.#navigator;
    if (!isForward(direction)) return this.#move(navigator.reverse());
    return this.#move(navigator.forward(), options);
  }

  /** @internal As `run`, but it also ends, with "arrived", at a goal. Forward, it passes the instruction at which the goal's hart stands. */
  runUntil(direction: "forward" | "reverse", goal: Goal, options?: RunOptions): Motion {
    const origin = this.readPc(goal.hart);
    const navigator = this.#navigator;
    if (!isForward(direction)) return this.#move(navigator.reverseTo(goal));
    return this.#move(navigator.forwardTo(goal, origin), options);
  }

  /** One instruction, of `hart` if given, with the others' in between. A watchpoint stops it. The options are those of `run`. */
  step(direction: "forward" | "reverse", hart?: number, options?: RunOptions): Motion {
    if (hart !== undefined) this.#checkHart(hart);
    const who = hart === undefined || this.machine.harts === 1 ? "any" : hart;
    const navigator = this.#navigator;
    if (!isForward(direction)) return this.#move(navigator.reverse(who));
    return this.#move(navigator.forward(who), options);
  }

  /**
   * Goes back to just before the last store to any of these bytes, and reports it as a watchpoint.
   * With none it gives "start". The position changes only when one is found.
   */
  findLastWrite(address: number, size: number): Motion {
    const watchpoint = this.#checkWatchpoint({ kind: "write", address, size });
    return this.#move(this.#navigator.findLastWrite(watchpoint));
  }

  /** Stops runs before the instruction at `address`, in every hart. It changes no memory. Adding one twice is as adding it once. */
  addBreakpoint(address: number): void {
    this.#changeBreakpoints(address, "add");
  }

  /** Takes a breakpoint away, if there is one. */
  removeBreakpoint(address: number): void {
    this.#changeBreakpoints(address, "delete");
  }

  /** Stops runs and steps at an access by any hart. Adding one twice is as adding it once. */
  addWatchpoint(watchpoint: Watchpoint): void {
    this.removeWatchpoint(watchpoint);
    const { breakpoints, watchpoints } = this.#navigator.targets;
    const added = this.#checkWatchpoint(watchpoint);
    this.#navigator.targets = { breakpoints, watchpoints: [...watchpoints, added] };
  }

  /** Takes a watchpoint away, if there is one. */
  removeWatchpoint(watchpoint: Watchpoint): void {
    const { kind, address, size } = this.#checkWatchpoint(watchpoint);
    const { breakpoints, watchpoints } = this.#navigator.targets;
    this.#navigator.targets = {
      breakpoints,
      watchpoints: watchpoints.filter(
        (other) => other.kind !== kind || other.address !== address || other.size !== size,
      ),
    };
  }

  /** As `readBigRegister`, for x0 to x31 and the pc. On RV64, it throws for a value of 2^53 or more. */
  readRegister(hart: number, register: number): number {
    checkWhole("the register", register, 0, PC);
    return toNumber(this.readBigRegister(hart, register), "readBigRegister");
  }

  /**
   * x0 to x31, 32 for the pc, or on a `virt` machine 33 to 64 for the 64 bits of f0 to f31; unsigned.
   * An interrupt that is due shows as taken.
   */
  readBigRegister(hart: number, register: number): bigint {
    this.#checkHart(hart);
    checkWhole("the register", register, 0, countRegisters(this.machine.debugPort) - 1);
    return this.#view.harts.registers[hart][register];
  }

  /** A hart's pc as an address, which on RV64 is negative in the upper half. */
  readPc(hart: number): number {
    return toAddress(this.readBigRegister(hart, PC), this.machine.xlen);
  }

  /** Sets a register to a signed or unsigned value. In the past it starts a branch, unless it changes nothing. */
  writeRegister(hart: number, register: number, value: number | bigint): void {
    const old = this.readBigRegister(hart, register);
    value = toUnsigned(value, widthOf(this.machine.debugPort, register));
    if (old === value || register === 0) return;
    const name = register < PC ? `x${register}` : register > PC ? `f${register - PC - 1}` : "pc";
    const cause = `${name} of hart ${hart} = ${formatWord(value, 64)}`;
    this.#edit({ kind: "register", hart, index: register, value }, cause);
  }

  /** As `readBigCsr`. On RV64, it throws for a value of 2^53 or more. */
  readCsr(hart: number, csr: number): number | undefined {
    const value = this.readBigCsr(hart, csr);
    return value === undefined ? undefined : toNumber(value, "readBigCsr");
  }

  /** A CSR as machine mode reads it, unsigned. `undefined` if there is no such CSR. */
  readBigCsr(hart: number, csr: number): bigint | undefined {
    this.#checkHart(hart);
    checkWhole("the CSR", csr, 0, MAX_CSR);
    return this.#view.readCsr(hart, csr);
  }

  /** Sets a CSR, or gives false if it is missing or read-only. In the past it starts a branch. */
  tryWriteCsr(hart: number, csr: number, value: number | bigint): boolean {
    value = toUnsigned(value, this.machine.debugPort.xlen);
    const old = this.readBigCsr(hart, csr);
    if (old === undefined || csr >> 10 === 3) return false;
    const cause = `CSR 0x${csr.toString(16)} of hart ${hart} = ${formatWord(value, 64)}`;
    return old === value || this.#edit({ kind: "csr", hart, index: csr, value }, cause);
  }

  /** A hart's privilege: 3 in machine mode, 1 in supervisor mode and 0 in user mode. */
  readPrivilege(hart: number): number {
    this.#checkHart(hart);
    return this.#view.harts.privileges[hart];
  }

  /**
   * Reads memory, or gives false if a byte is unmapped. With a hart, the address is virtual and the
   * hart's stores in flight show too. Without one, the address is physical.
   */
  tryPeek(address: number, into: Uint8Array, hart?: number): boolean {
    checkBytes(into, "Replay.tryPeek");
    const { debugPort } = this.machine;
    const extents = this.#locate(address, into, hart);
    return extents?.every((part) => debugPort.peek(part.address, part.bytes, hart)) ?? false;
  }

  /**
   * Writes memory, or gives false if a byte is unmapped. With a hart, the address is virtual; without
   * one, it is physical. In the past it starts a branch.
   */
  tryPoke(address: number, bytes: Uint8Array, hart?: number): boolean {
    checkBytes(bytes, "Replay.tryPoke");
    const extents = this.#locate(address, new Uint8Array(bytes), hart);
    if (!extents?.every((extent) => this.#holds(extent) !== undefined)) return false;
    const viewers = [undefined, ...Array(this.machine.harts).keys()];
    const cause = `memory at ${formatWord(address, 64)}`;
    return extents.every(
      (extent) =>
        viewers.every((viewer) => this.#holds(extent, viewer)) ||
        this.#edit({ kind: "memory", ...extent }, cause),
    );
  }

  /** Logs input for the UART. In the past it starts a branch, without the input that came later. */
  sendInput(bytes: Uint8Array): void {
    this.#checkIdle();
    checkBytes(bytes, "Replay.sendInput");
    if (bytes.length > 0) this.#change(() => this.timeline.sendInput(bytes));
  }

  /** In the past, starts a branch that has none of the later edits and input. */
  startBranch(): void {
    this.#checkIdle();
    this.timeline.forkIfPast("by request");
  }

  /** As `Machine.endInput`. In the past it starts a branch, if it logs anything. */
  endInput(): void {
    this.#checkIdle();
    this.timeline.endInput();
  }

  /** The last MiB of what the guest had printed at this position, since the start of history. */
  readConsole(): Uint8Array {
    return this.timeline.progress.readConsole();
  }

  /** Frees the history. The machine stays where it is, and is the caller's to run again. */
  dispose(): void {
    if (this.#state === "disposed") return;
    this.#checkIdle();
    this.#navigator.dropSearch();
    this.timeline.dispose();
    this.#state = "disposed";
  }

  #checkHart(hart: number): void {
    checkWhole("the hart", hart, 0, this.machine.harts - 1);
  }

  #checkWatchpoint({ kind, address, size }: Watchpoint): Watchpoint {
    if (!["read", "write", "access"].includes(kind)) {
      refuse("the watchpoint's kind", kind, '"read", "write" or "access"');
    }
    const [least, most] = ADDRESSES[this.machine.debugPort.xlen];
    checkWhole("the address", address, least, most);
    checkWhole("the size", size, 1, Math.min(most - address + 1, MAX_SAFE_INTEGER));
    return { kind, address, size };
  }

  /** Where some bytes are in physical memory. `undefined` if one of them is nowhere. */
  #locate(address: number, bytes: Uint8Array, hart: number | undefined): Extent[] | undefined {
    if (hart !== undefined) this.#checkHart(hart);
    checkWhole("the address", address, ADDRESSES[this.machine.debugPort.xlen][0], MAX_SAFE_INTEGER);
    if (hart !== undefined) return this.#view.translate(hart, address, bytes);
    return address < 0 ? undefined : [{ address, bytes }];
  }

  /** Whether memory holds these bytes, as a hart sees it if one is given. `undefined` if it is unmapped. */
  #holds({ address, bytes }: Extent, hart?: number): boolean | undefined {
    const old = new Uint8Array(bytes.length);
    if (!this.machine.debugPort.peek(address, old, hart)) return undefined;
    return old.every((byte, i) => byte === bytes[i]);
  }

  #checkIdle(): void {
    if (this.#state === "idle") return;
    throw this.#state === "disposed"
      ? new CheckpointError("DISPOSED", "this Replay has been disposed of")
      : new CheckpointError("REENTRANT", "this Replay is moving; wait until advance returns");
  }

  #changeBreakpoints(address: number, change: "add" | "delete"): void {
    const [least, most] = ADDRESSES[this.machine.debugPort.xlen];
    checkWhole("the address", address, least, most);
    const { breakpoints: old, watchpoints } = this.#navigator.targets;
    const breakpoints = new Set(old);
    breakpoints[change](address);
    this.#navigator.targets = { breakpoints, watchpoints };
  }

  #edit(change: Change, cause: string): boolean {
    this.#checkIdle();
    return this.#change(() => this.timeline.edit(change, cause));
  }

  /** Input, or a write to a CSR or to a device, can move the pc too, by making an interrupt due. */
  #change<T>(change: () => T): T {
    const before = this.#view.harts;
    const result = change();
    const { next, registers } = this.#view.harts;
    if (next !== before.next || registers[next][PC] !== before.registers[next][PC]) {
      this.#navigator.forgetStop();
    }
    return result;
  }

  #move(slice: Slice, options: RunOptions = {}): Motion {
    checkOptions(options, ["pauseWhenIdle"], "Replay");
    let stop = BUDGET;
    return {
      advance: (budget) => {
        if (typeof budget !== "number" || !(budget >= 1)) refuse("the budget", budget, "1 or more");
        if (stop !== BUDGET) return stop;
        this.#checkIdle();
        this.#state = "moving";
        this.timeline.fuel = Math.floor(budget);
        this.timeline.pausesWhenIdle = Boolean(options.pauseWhenIdle);
        try {
          return (stop = slice());
        } finally {
          this.#state = "idle";
        }
      },
    };
  }
}
