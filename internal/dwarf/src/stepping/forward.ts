import { holds } from "../address-range.js";
import { isOtherLine, type Location, sharedDepth } from "../code/location.js";
import { type Instruction, isCall, isReturn, targetOf } from "../code/instruction.js";
import { SP } from "../hart.js";
import type { Route, Stepper, Visit } from "./stepper.js";

/** The location of a function that was just entered, where any statement is news. */
const NOWHERE: Location = { scopes: [], lines: [] };

/** The jumps at which a step must look where they lead, by address. */
function jumpsToWatch(stepper: Stepper, visits: Visit[], kind: string): Map<number, Instruction> {
  const [{ routine }] = visits;
  const instructions = routine ? stepper.unwinder.instructionsOf(routine) : [];
  const isWatched = (instruction: Instruction): boolean => {
    // With no caller known, only the way out tells where the step goes on.
    const isAlone = visits.length === 1;
    if (instruction.kind === "trap return") return isAlone || kind === "into";
    if (instruction.kind !== "jump") return false;
    if (isReturn(instruction)) return isAlone;
    if (isCall(instruction)) return kind === "into";
    const isLocal = instruction.base === 0 && holds(routine!.ranges, instruction.offset);
    return !isLocal && (kind === "into" || (isAlone && kind === "over"));
  };
  return new Map(instructions.filter(isWatched).map((jump) => [jump.start, jump]));
}

/** Where the jump that the hart stands at leads, if the step is to follow it there. */
function destinationOf(stepper: Stepper, visit: Visit, jump: Instruction): number | undefined {
  const target = targetOf(stepper.hart, jump);
  if (target === undefined || jump.kind === "trap return" || isReturn(jump)) return target;
  const routine = stepper.unwinder.code.routines.find(target);
  if (routine === visit.routine && !isCall(jump)) return undefined;
  return stepper.statementsOf(routine).size > 0 ? target : undefined;
}

/** Goes to the next line of the first visit, or of one of its callers. */
export function* stepToNextLine(stepper: Stepper, visits: Visit[], kind: "into" | "over"): Route {
  const { hart } = stepper;
  /** The frame to show, if the step ends at a statement that has `location`. */
  const frameAt = ({ location: from }: Visit, location: Location): number | undefined => {
    const hidden = location.scopes.length - sharedDepth(from, location);
    if (isOtherLine(from, location)) return hidden;
    return kind === "into" && hidden > 0 ? hidden - 1 : undefined;
  };
  const endsOf = (visit: Visit): number[] =>
    [...stepper.statementsOf(visit.routine)]
      .filter(([, location]) => frameAt(visit, location) !== undefined)
      .map(([address]) => address);

  for (let hasMoved = false; ; hasMoved = true) {
    const isInside = stepper.indexOf(visits) === 0;
    const location = hasMoved && stepper.statementsOf(visits[0].routine).get(hart.pc);
    const frame = location ? frameAt(visits[0], location) : undefined;
    if (frame !== undefined) return frame;

    const jumps = jumpsToWatch(stepper, visits, kind);
    const jump = isInside && jumps.get(hart.pc);
    const target = jump ? destinationOf(stepper, visits[0], jump) : undefined;
    if (jump && target !== undefined) {
      const stop = yield follow(stepper, target);
      if (stop.reason !== "arrived") return stop;
      visits = stepper.look();
      if (!visits.some(({ routine }) => stepper.statementsOf(routine).size > 0)) return 0;
      visits[0] = { ...visits[0], location: NOWHERE };
    } else {
      const stop = yield stepper.runToVisit("forward", visits, (visit, index) => [
        ...endsOf(visit),
        ...(index === 0 ? jumps.keys() : []),
        ...(index > 0 || !isInside ? resumptionOf(visit) : []),
      ]);
      if (stop.reason !== "arrived") return stop;
      visits = visits.slice(Math.max(0, stepper.indexOf(visits)));
    }
  }
}

/** An interrupt may come between a jump and its target, so this is no single step. */
function follow(stepper: Stepper, target: number): ReturnType<Stepper["run"]> {
  const sp = stepper.hart.register(SP);
  return stepper.run("forward", [target], (_, register) => register(SP) === sp);
}

/** Where a caller goes on. After a call that never returns, that is outside its code. */
function resumptionOf({ routine, pc }: Visit): number[] {
  return !routine || holds(routine.ranges, pc) ? [pc] : [];
}

/** Goes to where the first visit returns to, or to where a `longjmp` lands in one of its callers. */
export function* stepToCaller(stepper: Stepper, visits: Visit[]): Route {
  const { hart } = stepper;
  const exits = jumpsToWatch(stepper, visits, "out");
  if (stepper.indexOf(visits) !== 0 || !exits.has(hart.pc)) {
    const stop = yield stepper.runToVisit("forward", visits, (visit, index) =>
      index === 0
        ? exits.keys()
        : [...resumptionOf(visit), ...stepper.statementsOf(visit.routine).keys()],
    );
    if (stop.reason !== "arrived") return stop;
  }
  const index = stepper.indexOf(visits);
  if (index > 0) {
    const location = stepper.locate(visits[index].routine, hart.pc);
    return location.scopes.length - sharedDepth(visits[index].location, location);
  }
  const exit = exits.get(hart.pc);
  const target = exit && targetOf(hart, exit);
  return target === undefined ? 0 : yield follow(stepper, target);
}
