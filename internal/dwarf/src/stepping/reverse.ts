import type { ReplayStop } from "@tickback/harness";
import { cutLocation, isOtherLine, type Location, sharedDepth } from "../code/location.js";
import { isCall, readInstruction } from "../code/instruction.js";
import { isSameLine } from "../code/line-table.js";
import { SP } from "../hart.js";
import type { Route, Stepper, Visit } from "./stepper.js";

/** Goes back one instruction of the hart, and past any trap handler that ran in between. */
function* stepToPredecessor(stepper: Stepper): Route<ReplayStop> {
  const { hart, unwinder } = stepper;
  const sp = hart.register(SP);
  for (;;) {
    let stop = yield stepper.run("reverse");
    if (stop.reason !== "arrived") return stop;
    const isTrapReturn = readInstruction(hart, hart.pc)?.kind === "trap return";
    if (!isTrapReturn || !unwinder.walk().at(1)?.isInterrupted) return stop;
    stop = yield stepper.run("reverse", unwinder.vectors, (_, register) => register(SP) === sp);
    if (stop.reason !== "arrived") return stop;
  }
}

/** The address after each call that a visit can make, with the location of that call. */
function returnsOf(stepper: Stepper, { routine }: Visit): Map<number, Location> {
  if (!routine || stepper.statementsOf(routine).size === 0) return new Map();
  const calls = stepper.unwinder.instructionsOf(routine).filter(isCall);
  return new Map(calls.map(({ end }) => [end, stepper.locate(routine, end - 1)]));
}

const entryOf = ({ routine }: Visit): number[] => (routine ? [routine.entry] : []);

/** Goes back to the last statement that ran, and gives its visit with that of each caller. */
function* stepToLastStatement(
  stepper: Stepper,
  visits: Visit[],
  isInto: boolean,
): Route<Visit[] | ReplayStop> {
  const { hart } = stepper;
  /** From these addresses, the way back leads into another function. */
  const doorsOf = (visit: Visit): number[] => [
    ...entryOf(visit),
    ...(isInto ? returnsOf(stepper, visit).keys() : []),
  ];
  for (;;) {
    const isAtDoor = stepper.indexOf(visits) === 0 && doorsOf(visits[0]).includes(hart.pc);
    const stop = isAtDoor
      ? yield* stepToPredecessor(stepper)
      : yield stepper.runToVisit("reverse", visits, (visit) => [
          ...stepper.statementsOf(visit.routine).keys(),
          ...doorsOf(visit),
        ]);
    if (stop.reason !== "arrived") return stop;
    const index = stepper.indexOf(visits);
    visits = index < 0 ? stepper.look() : visits.slice(index);
    if (stepper.statementsOf(visits[0].routine).has(hart.pc)) return visits;
    if (!visits.some(({ routine }) => stepper.statementsOf(routine).size > 0)) return stop;
  }
}

/**
 * From a statement, goes back to the first of those that ran on its line in a row. Only going too
 * far shows which that is, so this stops at the first sign of an earlier line and then comes forward.
 * Gives "call" if it comes to the end of a call that the line made, and the step goes into calls.
 */
function* stepToLineStart(
  stepper: Stepper,
  visit: Visit,
  isInto: boolean,
): Route<ReplayStop | "call"> {
  const { hart } = stepper;
  const { routine, location: line } = visit;
  const depth = line.scopes.length;
  const isOnLine = (other: Location): boolean =>
    sharedDepth(line, other) === depth &&
    !isOtherLine(line, other) &&
    (!isInto || other.scopes.length === depth);
  const [starts, calls, signs] = [new Set<number>(), new Set<number>(), new Set(entryOf(visit))];
  for (const [address, at] of stepper.statementsOf(routine))
    (isOnLine(at) ? starts : signs).add(address);
  for (const [address, at] of returnsOf(stepper, visit)) {
    if (!isOnLine(at)) signs.add(address);
    else if (isInto) calls.add(address);
  }

  if (!signs.has(hart.pc) && !calls.has(hart.pc)) {
    const stop = yield stepper.runToVisit("reverse", [visit], () => [...signs, ...calls]);
    if (stop.reason !== "arrived") {
      // A breakpoint or a watchpoint on an earlier line lies beyond the end of this step.
      const stack = stepper.look();
      const now = stack.find((other) => other.routine === routine && other.base === visit.base);
      const own = now && stepper.unwinder.code.lines.spanAt(now.site)?.own;
      const isBeyond = now && !isOnLine(now.location) && !isSameLine(own, line.lines[depth]);
      if (stop.reason === "start" || !isBeyond) return stop;
      return yield stepper.runToVisit("forward", [visit], () => starts);
    }
  }
  if (calls.has(hart.pc)) return "call";
  if (starts.has(hart.pc)) return { reason: "arrived" };
  return yield stepper.runToVisit("forward", [visit], () => starts);
}

/** Goes back to the start of the line that ran last, in the first visit or in one of its callers. */
export function* stepToPreviousLine(
  stepper: Stepper,
  visits: Visit[],
  kind: "into" | "over",
): Route {
  const isInto = kind === "into";
  for (;;) {
    const found = yield* stepToLastStatement(stepper, visits, isInto);
    if (!Array.isArray(found)) return found;
    visits = found;
    const [{ routine, location: from }] = visits;
    const here = (): Location => stepper.locate(routine, stepper.hart.pc);
    const depth = isInto ? here().scopes.length : sharedDepth(from, here());
    const visit = { ...visits[0], location: cutLocation(here(), depth) };
    const stop = yield* stepToLineStart(stepper, visit, isInto);
    if (stop !== "call") return stop.reason === "arrived" ? here().scopes.length - depth : stop;
  }
}

/** Goes back to the instruction that called the first visit, or that jumped to it. */
export function* stepToCall(stepper: Stepper, [visit]: Visit[]): Route {
  const isInside = (): boolean => stepper.indexOf([visit]) === 0;
  // A loop can start at a function's first instruction.
  for (;;) {
    let stop: ReplayStop = { reason: "arrived" };
    if (!isInside() || stepper.hart.pc !== visit.routine?.entry) {
      stop = yield stepper.runToVisit("reverse", [visit], entryOf);
    }
    if (stop.reason === "arrived") stop = yield* stepToPredecessor(stepper);
    if (stop.reason !== "arrived" || !isInside()) return stop;
  }
}
