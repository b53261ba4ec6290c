import {
  ArchData,
  Segment,
  type StorableImage,
  TickbackError,
  type TreeNode,
} from "@tickback/archdata";
import { REGISTER_OPTIONS } from "../isa/registers.js";

/** During a run the tree's registers are stale. Each checkpoint, load and hash captures this first. */
class ClockRegisters extends ArchData {
  readonly #clock: Clock;

  constructor(owner: TreeNode, clock: Clock) {
    super(owner, "clock", REGISTER_OPTIONS);
    this.#clock = clock;
  }

  override capture(): StorableImage {
    this.#clock.checkStopped("be captured or loaded");
    return super.capture();
  }
}

/** The instruction count, which is the machine's only source of time. */
export class Clock {
  /** The count during a run. Between runs the tree has it. */
  now = 0;
  /** Where the current stretch of instructions ends, and interrupts are looked at again. */
  horizon = 0;
  /** The last count in this run at which a turn passed, a wait ended or an interrupt was taken. */
  settledAt = -1;
  /** The count at which a debugger's probe ends this run. */
  haltAt = Infinity;
  readonly #count: Segment;
  #isRunning = false;

  constructor(owner: TreeNode) {
    this.#count = new Segment(new ClockRegisters(owner, this), "instructions", { size: 8 });
  }

  /** The count, during a run or between runs. */
  get instructions(): number {
    return this.#isRunning
      ? this.now
      : this.#count.readUint32(0) + this.#count.readUint32(4) * 2 ** 32;
  }

  /** Ends the stretch after this instruction, which may have caused an interrupt or a stop. */
  endStretch(): void {
    this.horizon = 0;
  }

  /** Refuses a call from within an instruction, which is where a bus observer runs. */
  checkStopped(action: string): void {
    if (!this.#isRunning) return;
    throw new TickbackError(
      "MACHINE_RUNNING",
      `the machine is in the middle of instruction ${this.now} and cannot ${action}; wait until run returns`,
    );
  }

  start(): void {
    this.now = this.instructions;
    this.#isRunning = true;
  }

  stop(): void {
    this.#count.writeUint32(0, this.now >>> 0);
    this.#count.writeUint32(4, Math.floor(this.now / 2 ** 32));
    this.#isRunning = false;
  }
}
