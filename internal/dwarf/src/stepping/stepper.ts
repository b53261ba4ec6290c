import type { Motion, ReplayStop } from "@tickback/harness";
import { holds } from "../address-range.js";
import { type Location, locate } from "../code/location.js";
import { isMillicode } from "../code/millicode.js";
import type { Routine } from "../code/routines.js";
import type { Activation, Unwinder } from "../code/unwinder.js";
import type { Hart } from "../hart.js";

export type Direction = "forward" | "reverse";

/** A step, as the runs that make it up. It ends with the index of the frame to show, or with a stop. */
export type Route<T = number | ReplayStop> = Generator<Motion, T, ReplayStop>;

/** An activation, and where it was in the source when the step met it. */
export interface Visit extends Activation {
  readonly location: Location;
}

/**
 * What steps in both directions share. A step never goes instruction by instruction: it runs to
 * addresses in the functions on the stack, and counts one only in the activation that it was set
 * for. So calls, recursion, interrupts and other harts all pass at full speed.
 */
export class Stepper {
  readonly unwinder: Unwinder;
  readonly hart: Hart;
  readonly #options: { pauseWhenIdle?: boolean };
  readonly #statements = new Map<Routine | undefined, Map<number, Location>>();

  constructor(unwinder: Unwinder, pauseWhenIdle: boolean | undefined) {
    this.unwinder = unwinder;
    this.hart = unwinder.hart;
    this.#options = { pauseWhenIdle };
  }

  /** The stack, innermost first. */
  look(): Visit[] {
    return this.unwinder.walk().map((activation) => ({
      ...activation,
      location: this.locate(activation.routine, activation.site),
    }));
  }

  locate(routine: Routine | undefined, address: number): Location {
    return locate(this.unwinder.code, routine, address);
  }

  /** Where a step can end in a routine: at each statement, but for those of the prologue. */
  statementsOf(routine: Routine | undefined): ReadonlyMap<number, Location> {
    let statements = this.#statements.get(routine);
    if (statements) return statements;
    this.#statements.set(routine, (statements = new Map<number, Location>()));
    if (!routine || isMillicode(routine)) return statements;
    const { routines } = this.unwinder.code;
    const prologue = [{ start: routine.entry, end: routines.bodyOf(routine) }];
    for (const { start } of routines.statementsOf(routine)) {
      const location = this.locate(routine, start);
      if (location.isStatement && !holds(prologue, start)) statements.set(start, location);
    }
    return statements;
  }

  /** The index of the visit that the hart is in, or -1. */
  indexOf(visits: readonly Visit[]): number {
    const { pc } = this.hart;
    const routine = this.unwinder.code.routines.find(pc);
    const { register, offset } = this.unwinder.ruleAt(pc);
    const now = register === undefined ? undefined : this.hart.register(register) + offset;
    return visits.findIndex(
      ({ routine: own, base }) =>
        own === routine && (base === undefined || now === undefined || base === now),
    );
  }

  /** Runs until one of the visits is at one of its addresses. */
  runToVisit(
    direction: Direction,
    visits: readonly Visit[],
    addressesOf: (visit: Visit, index: number) => Iterable<number>,
  ): Motion {
    type Goal = { register?: number; offset: number; bases: Set<number | undefined> };
    const goals = new Map<number, Goal>();
    visits.forEach((visit, index) => {
      for (const address of addressesOf(visit, index)) {
        if (!goals.has(address)) {
          const { register, offset } = this.unwinder.ruleAt(address);
          goals.set(address, { register, offset, bases: new Set() });
        }
        goals.get(address)!.bases.add(visit.base);
      }
    });
    return this.run(direction, goals.keys(), (pc, read) => {
      const { register, offset, bases } = goals.get(pc)!;
      return register === undefined || bases.has(undefined) || bases.has(read(register) + offset);
    });
  }

  /** With no addresses, every instruction of the hart is put to `accepts`. */
  run(
    direction: Direction,
    addresses?: Iterable<number>,
    accepts: (pc: number, register: (index: number) => number) => boolean = () => true,
  ): Motion {
    const { replay, id } = this.hart;
    const goal = { hart: id, addresses: addresses && new Set(addresses), accepts };
    return replay.runUntil(direction, goal, this.#options);
  }
}
