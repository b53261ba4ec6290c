import { toAddress } from "../isa/architecture.js";
import type { Branch } from "./branch.js";
import { PC } from "./hart-view.js";
import { ARRIVED, BUDGET, type Goal, type ReplayStop, START, type Watchpoint } from "./motion.js";
import type { Hit, Targets, Verdict } from "./probe.js";
import { type Query, ReverseSearch } from "./reverse-search.js";
import { INTERVAL, type BranchingTimeline } from "./branching-timeline.js";

/** A long jump passes through this point short of its goal, so that there is a way back from it. */
const RUN_UP = 2 ** 16;
const NONE: ReadonlySet<number> = new Set();

/** Does as much of a motion as the timeline's fuel allows. */
export type Slice = () => ReplayStop;

/** Turns runs, steps and searches into slices of work on a timeline. */
export class Navigator {
  /** It is replaced, never changed, so a probe can tell when to aim again. */
  targets: Targets = { breakpoints: NONE, watchpoints: [] };
  readonly #timeline: BranchingTimeline;
  /** The access that the last motion stopped at. The next motion the same way passes it. */
  #reported: { isForward: boolean; version: number } | undefined;
  /**
   * Whose breakpoint a run passes at the position: that of the hart that last stopped there, since
   * the user knows of it. At the start of history it is that of whichever hart is next.
   */
  #stoppedHart: number | "next" | undefined = "next";
  /** Only the newest search holds captures, so one that is dropped leaks nothing. */
  #search: ReverseSearch | undefined;

  constructor(timeline: BranchingTimeline) {
    this.#timeline = timeline;
  }

  /** Says that the machine has come to a place where no hart has stopped. */
  forgetStop(): void {
    this.#stoppedHart = undefined;
  }

  goTo(branch: Branch, target: number): Slice {
    const timeline = this.#timeline;
    const isFar = Math.abs(target - timeline.now) > INTERVAL;
    let runUp = isFar ? Math.max(timeline.start, target - RUN_UP) : undefined;
    return () => {
      this.dropSearch();
      this.forgetStop();
      if (runUp !== undefined) {
        const stop = timeline.seek(branch, runUp);
        if (stop !== ARRIVED) return stop;
        timeline.mark(target);
        runUp = undefined;
      }
      return timeline.seek(branch, target);
    };
  }

  /** A run, or with `step`, a run until that hart has done one instruction. */
  forward(step?: Targets["step"]): Slice {
    const timeline = this.#timeline;
    const origin = timeline.now;
    const passed = this.#hasReported(true) ? origin : -1;
    const stoppedHart = this.#stoppedHart;
    const stepTargets = step === undefined ? undefined : this.#stepTargets(step);
    return () => {
      this.dropSearch();
      let found: ReplayStop | undefined;
      let steppedHart: number | undefined;
      const onHit = ({ instructions, hart, isBreakpoint, isStep, watch }: Hit): Verdict => {
        const isKnown = instructions === origin && (stoppedHart === hart || stoppedHart === "next");
        if (isStep) steppedHart = hart;
        if (isBreakpoint && !isKnown) found = { reason: "breakpoint", hart };
        else if (watch && instructions !== passed) found = watch;
        else return isStep ? "halt after" : "go on";
        return "halt";
      };
      const targets = stepTargets ?? this.targets;
      const stop = timeline.runTo(Infinity, { targets, onHit });
      this.#stoppedHart = steppedHart;
      return this.#note(found ?? stop, true);
    };
  }

  reverse(step?: Targets["step"]): Slice {
    const timeline = this.#timeline;
    const { now, start, branch } = timeline;
    if (step === "any" && this.targets.watchpoints.length === 0) {
      if (now === start) return () => this.#note(START, false);
      const slice = this.goTo(branch, now - 1);
      return () => this.#note(slice(), false);
    }
    return this.#searchFor(() => {
      const passed = this.#hasReported(false) ? timeline.now - 1 : -1;
      return {
        targets: step === undefined ? this.targets : this.#stepTargets(step),
        judge: ({ instructions, hart, isBreakpoint, isStep, watch }) => {
          if (watch && instructions !== passed)
            return { instructions: instructions + 1, stop: watch };
          if (isBreakpoint) return { instructions, stop: { reason: "breakpoint", hart } };
          return isStep ? { instructions, stop: ARRIVED } : undefined;
        },
      };
    });
  }

  /** `origin` is the pc of the goal's hart. */
  forwardTo(goal: Goal, origin: number): Slice {
    const timeline = this.#timeline;
    const passed = this.#hasReported(true) ? timeline.now : -1;
    const known = this.#stoppedHart === undefined ? -1 : timeline.now;
    const stoppedHart = this.#stoppedHart;
    let isAtOrigin = true;
    let aim: { own: Targets; all: Targets } | undefined;
    return () => {
      this.dropSearch();
      if (aim?.own !== this.targets) aim = { own: this.targets, all: this.#goalTargets(goal) };
      let found: ReplayStop | undefined;
      const onHit = ({ instructions, hart, watch }: Hit): Verdict => {
        let isKnown = instructions === known && (stoppedHart === hart || stoppedHart === "next");
        if (hart === goal.hart) {
          isKnown ||= isAtOrigin && this.#readAddress(hart, PC) === origin;
          isAtOrigin = false;
        }
        if (!isKnown) found = this.#judgeGoal(goal, hart);
        if (instructions !== passed) found ??= watch;
        return found ? "halt" : "go on";
      };
      const stop = timeline.runTo(Infinity, { targets: aim.all, onHit });
      this.#stoppedHart = found === ARRIVED ? goal.hart : undefined;
      return this.#note(found ?? stop, true);
    };
  }

  reverseTo(goal: Goal): Slice {
    return this.#searchFor(() => {
      const passed = this.#hasReported(false) ? this.#timeline.now - 1 : -1;
      return {
        targets: this.#goalTargets(goal),
        judge: ({ instructions, hart, watch }) => {
          if (watch && instructions !== passed)
            return { instructions: instructions + 1, stop: watch };
          const stop = this.#judgeGoal(goal, hart);
          return stop && { instructions, stop };
        },
      };
    });
  }

  findLastWrite(watchpoint: Watchpoint): Slice {
    return this.#searchFor(() => ({
      targets: { breakpoints: NONE, watchpoints: [watchpoint] },
      judge: ({ instructions, watch }) => ({ instructions, stop: watch! }),
      staysPut: true,
    }));
  }

  dropSearch(): void {
    this.#search?.dispose();
    this.#search = undefined;
  }

  /** If the machine or the targets have changed between two slices, the search starts afresh. */
  #searchFor(ask: () => Query): Slice {
    const timeline = this.#timeline;
    let last:
      { search: ReverseSearch; query: Query; version: number; targets: Targets } | undefined;
    return () => {
      const { targets } = this;
      if (
        !last ||
        last.search !== this.#search ||
        last.version !== timeline.version ||
        last.targets !== targets
      ) {
        this.dropSearch();
        const query = ask();
        this.#search = new ReverseSearch(timeline, query);
        last = { search: this.#search, query, version: -1, targets };
      }
      const before = timeline.now;
      const stop = last.search.advance();
      last.version = timeline.version;
      if (stop !== BUDGET) this.dropSearch();
      if (timeline.now !== before) this.forgetStop();
      if (!last.query.staysPut) return this.#note(stop, false);
      if ("hart" in stop) this.#stoppedHart = stop.hart;
      return stop;
    };
  }

  #stepTargets(step: Targets["step"]): Targets {
    return { breakpoints: NONE, watchpoints: this.targets.watchpoints, step };
  }

  #goalTargets({ hart, addresses }: Goal): Targets {
    const { breakpoints, watchpoints } = this.targets;
    if (!addresses) return { breakpoints, watchpoints, step: hart };
    return { breakpoints: new Set([...breakpoints, ...addresses]), watchpoints };
  }

  /** Within a hit: whether a breakpoint or the goal is met. */
  #judgeGoal(goal: Goal, hart: number): ReplayStop | undefined {
    const pc = this.#readAddress(hart, PC);
    if (this.targets.breakpoints.has(pc)) return { reason: "breakpoint", hart };
    if (hart !== goal.hart || goal.addresses?.has(pc) === false) return undefined;
    return goal.accepts(pc, (n) => this.#readAddress(hart, n)) ? ARRIVED : undefined;
  }

  #readAddress(hart: number, register: number): number {
    const { debugPort, xlen } = this.#timeline.machine;
    return toAddress(debugPort.readRegister(hart, register), xlen);
  }

  #hasReported(isForward: boolean): boolean {
    const reported = this.#reported;
    return reported?.isForward === isForward && reported.version === this.#timeline.version;
  }

  #note(stop: ReplayStop, isForward: boolean): ReplayStop {
    const { version } = this.#timeline;
    if (stop.reason === "watchpoint") this.#reported = { isForward, version };
    if ("hart" in stop) this.#stoppedHart = stop.hart;
    // After a step back, the hart that stepped is the next to run.
    else if (!isForward && stop !== BUDGET) this.#stoppedHart = "next";
    return stop;
  }
}
