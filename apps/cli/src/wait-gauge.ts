import { type Machine, TIMEBASE_HZ } from "@tickback/harness";

/** Empty polls in a row that mean a wait. A guest that prints looks once or twice for each byte. */
const WAITING_POLLS = 16;
/** A guest that polls at least once in this many instructions does nothing but wait. */
const IDLE_LOOP = { basic: 64, virt: 1024 };
/** A guest that listens for this many instructions and never waits gets input all the same. */
const PATIENCE = 20_000_000;
/** How long a guest on `basic` that only polls is left to wait each time. */
const BASIC_MILLISECONDS = 100;
/** Polling is slow to simulate. The host rests this many times as long, even if the clock then lags. */
const REST_FACTOR = 4;
const LONGEST_REST_MILLISECONDS = 500;
/** The most time that is carried from one wait to the next: owed for work, or overslept. */
const CARRY_MILLISECONDS = 50;

type Gauged = Pick<
  Machine,
  "kind" | "instructions" | "numEmptyPolls" | "wantsInput" | "idleSeconds"
>;

/**
 * Tells when a guest is ready for input, and how long it would wait for it in real time. Holding it
 * for that long keeps its clock from running ahead of the host's. All times are in milliseconds.
 */
export class WaitGauge {
  readonly #machine: Gauged;
  /** Whether the guest did nothing but wait at the last `measure`. */
  #isWaiting = false;
  #last:
    { readonly polls: number; readonly instructions: number; readonly now: number } | undefined;
  #busySince = 0;
  /** The host's time at which the wait is over. */
  #dueAt = -Infinity;
  /** The guest's time at which it is over, counting only the jumps that were seen here. */
  #alarm = 0;
  #jumped = 0;
  #pendingJump = 0;
  /** The last wait that input cut short. Typing must not put off its timer again and again. */
  #cut = { alarm: NaN, dueAt: 0 };

  constructor(machine: Gauged) {
    this.#machine = machine;
  }

  /** The time left to wait, or `undefined` if input would come too early. Call it between runs. */
  measure(now: number): number | undefined {
    const { kind, instructions, numEmptyPolls: polls, wantsInput } = this.#machine;
    const last = this.#last;
    this.#last = { polls, instructions, now };
    const ran = instructions - (last?.instructions ?? instructions);
    const isSpinning = (polls - (last?.polls ?? 0)) * IDLE_LOOP[kind] >= ran;
    const wasWaiting = this.#isWaiting;
    this.#isWaiting = false;
    if (!wantsInput || !last) this.#busySince = instructions;
    if (!wantsInput) return undefined;
    if (kind === "basic") return isSpinning ? BASIC_MILLISECONDS : 0;
    const isPolling = polls >= WAITING_POLLS;
    const { idleSeconds } = this.#machine;
    if (idleSeconds === undefined && !(isSpinning && isPolling)) {
      return isPolling || instructions - this.#busySince >= PATIENCE ? 0 : undefined;
    }
    this.#isWaiting = true;
    if (ran !== 0 || !wasWaiting) {
      const spent = wasWaiting ? now - Math.max(last!.now, this.#dueAt) : 0;
      this.#startWait(now, ran, 1000 * (idleSeconds ?? 0));
      if (idleSeconds === undefined) {
        this.#dueAt = Math.max(
          this.#dueAt,
          now + Math.min(REST_FACTOR * spent, LONGEST_REST_MILLISECONDS),
        );
      }
    }
    return Math.max(0, this.#dueAt - now);
  }

  /** Says that the guest got input, which ends its wait before time jumps. */
  noteInput(): void {
    if (this.#isWaiting) this.#cut = { alarm: this.#alarm, dueAt: this.#dueAt };
    this.#dueAt = -Infinity;
    this.#pendingJump = 0;
    this.#busySince = this.#machine.instructions;
    this.#isWaiting = false;
  }

  #startWait(now: number, ran: number, idle: number): void {
    const timeOf = (instructions: number): number => (1000 * instructions) / TIMEBASE_HZ;
    this.#busySince = this.#machine.instructions;
    this.#jumped += this.#pendingJump;
    this.#pendingJump = idle === Infinity ? 0 : idle;
    this.#alarm = timeOf(this.#machine.instructions) + this.#jumped + idle;
    const isCarried = Math.abs(this.#dueAt - now) <= CARRY_MILLISECONDS;
    const work = Math.min(Math.abs(timeOf(ran)), CARRY_MILLISECONDS);
    const isSameTimer = Math.abs(this.#alarm - this.#cut.alarm) < 1;
    this.#dueAt = isSameTimer ? this.#cut.dueAt : (isCarried ? this.#dueAt : now) + work + idle;
  }
}
