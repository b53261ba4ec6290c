import { setImmediate as nextTurn } from "node:timers/promises";
import { type Motion, type Position, Replay, type ReplayStop } from "@tickback/harness";
import { type ForegroundRun, saveOnWarning } from "../foreground-run.js";
import type { GuestInput } from "../guest-input.js";
import { takeWarning } from "../interruption.js";
import { StoreTrail } from "./store-trail.js";

/** The most instructions between two turns of the event loop, which is where Ctrl-C is heard. */
const STRIDE = 2 ** 18;
const HELD: ReplayStop = { reason: "budget" };

/** Why a journey ended: as the replay says, at `--max-instructions`, or on request. */
export type Halt =
  | Exclude<ReplayStop, { reason: "budget" }>
  | { readonly reason: "limit" }
  | { readonly reason: "interrupted" };

/** Asked between the slices of a journey. */
export type ShouldHalt = () => boolean;

/** A run under a debugger: its replay, held to the run's limit and joined to its console and store. */
export class Debuggee {
  readonly replay: Replay;
  readonly trail: StoreTrail;
  readonly #run: ForegroundRun;
  readonly #input: GuestInput;
  #isTravelling = false;

  constructor(run: ForegroundRun, input: GuestInput) {
    this.#input = input;
    this.#run = run;
    this.replay = new Replay(run.machine);
    this.trail = new StoreTrail(this.replay, run.history);
  }

  /** Whether a signal, or a failure of the console or the store, has ended the run. */
  get mustEnd(): boolean {
    const { interruption, output, history } = this.#run;
    return interruption?.aborted === true || (output.failure ?? history?.failure) !== undefined;
  }

  /** The furthest count that the current branch has reached. */
  get present(): number {
    const { branches, position } = this.replay;
    return branches.find(({ id }) => id === position.branch)!.end;
  }

  /** Answers a warning signal while the guest is halted. A forward journey does so by itself. */
  async heedWarningIfHalted(): Promise<void> {
    // With no save pending, the capture comes before the debugger's next packet.
    if (!this.#isTravelling && !this.#run.history?.isSaving) await this.#heedWarning();
  }

  /** Steps a hart, or with none, runs. */
  move(
    direction: "forward" | "reverse",
    hart: number | undefined,
    shouldHalt: ShouldHalt,
  ): Promise<Halt> {
    const { replay } = this;
    const options = { pauseWhenIdle: this.#input.pausesWhenIdle };
    const motion =
      hart === undefined ? replay.run(direction, options) : replay.step(direction, hart, options);
    if (direction === "reverse") return this.#revisit(motion, shouldHalt);
    return this.#travel(() => this.#goForward(motion, shouldHalt));
  }

  async #travel(journey: () => Promise<Halt>): Promise<Halt> {
    this.#isTravelling = true;
    return journey().finally(() => (this.#isTravelling = false));
  }

  async #heedWarning(): Promise<void> {
    const warning = takeWarning();
    if (warning) await saveOnWarning(warning, this.#run.history, () => this.trail.save());
  }

  /** Follows a forward motion, in slices that end at each save and at the limit. */
  async #goForward(motion: Motion, shouldHalt: ShouldHalt): Promise<Halt> {
    const { machine, output, limit = Infinity } = this.#run;
    const { replay } = this;
    const input = this.#input;
    // A step mostly takes one slice, and then does not wait for input.
    for (let mayNap = false; ; mayNap = true) {
      const start = machine.instructions;
      if (start >= limit) return this.exit ?? { reason: "limit" };
      if (this.mustEnd || shouldHalt()) return { reason: "interrupted" };
      const isFed = this.#canTakeInput;
      if (isFed) await input.feed(replay, mayNap);
      // The motion would wait for ever for input that has ended. One with no pause says so.
      if (!input.pausesWhenIdle && replay.idleSeconds === Infinity) motion = replay.run("forward");
      const { nextSave } = this.trail;
      const budget = Math.min(start + STRIDE, nextSave, limit) - start;
      const stop = isFed && input.isHolding ? HELD : motion.advance(budget);
      // Output goes first: a resumed guest does not print again what came before its checkpoint.
      await output.flush();
      if (machine.instructions >= nextSave) await this.trail.save();
      if (stop.reason !== "budget") return stop;
      await this.#heedWarning();
      await nextTurn();
    }
  }

  /** Follows a motion that stays within what has already run. */
  #revisit(motion: Motion, shouldHalt: ShouldHalt): Promise<Halt> {
    return this.#travel(async () => {
      while (!this.mustEnd && !shouldHalt()) {
        const stop = motion.advance(STRIDE);
        if (stop.reason !== "budget") return stop;
        await nextTurn();
      }
      return { reason: "interrupted" };
    });
  }

  /** Goes to a count on a branch, past any breakpoint. Beyond the present, the guest runs on. */
  async goTo({ branch, instructions }: Position, shouldHalt: ShouldHalt): Promise<Halt> {
    const { replay } = this;
    const known = { branch, instructions: Math.min(instructions, this.present) };
    const halt = await this.#revisit(replay.goTo(known), shouldHalt);
    if (halt.reason === "interrupted" || known.instructions === instructions) return halt;
    return this.#travel(() => this.#goForward(replay.goTo({ branch, instructions }), shouldHalt));
  }

  /** The guest's exit, if that is where it stands. */
  get exit(): Extract<Halt, { reason: "exit" }> | undefined {
    const stop = this.#run.machine.run(0);
    return stop.reason === "exit" ? stop : undefined;
  }

  /**
   * Input would start a branch in the past, and where a branch or a kept checkpoint stands. It may
   * do the latter if the guest cannot leave that place without it.
   */
  get #canTakeInput(): boolean {
    if (this.replay.idleSeconds === Infinity) return true;
    const { branch, instructions } = this.replay.position;
    return (
      instructions === this.present &&
      !this.replay.branches.some(
        ({ parent, from }) => parent === branch && from === instructions,
      ) &&
      !this.replay.checkpoints.some(
        (kept) =>
          kept.label !== undefined && kept.branch === branch && kept.instructions === instructions,
      )
    );
  }
}
