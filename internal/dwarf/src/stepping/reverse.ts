import type { ReplayStop } from "@tickback/harness";
import { cutLocation, isOtherLine, type Location, sharedDepth } from "../code/location.js";
import {
  findCallBefore,
  type Instruction,
  isCall,
  isDirectJump,
  readInstruction,
} from "../code/instruction.js";
import { isSameLine } from "../code/line-table.js";
import { isMillicode } from "../code/millicode.js";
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

function callsOf(stepper: Stepper, { routine }: Visit): Instruction[] {
  if (!routine || stepper.statementsOf(routine).size === 0) return [];
  return stepper.unwinder.instructionsOf(routine).filter(isCall);
}

/** The branches and direct jumps of a visit. The `offset` of each is its target. */
function jumpsOf(stepper: Stepper, { routine }: Visit): Instruction[] {
  return (routine ? stepper.unwinder.instructionsOf(routine) : []).filter(
    (instruction) => instruction.kind === "branch" || isDirectJump(instruction),
  );
}

/**
 * If one of `jumps` loops to the first visit's entry, then being there does not show that the visit
 * has just begun. This gives the address of its caller's call, which does.
 */
function callBeforeLoop(
  { hart }: Stepper,
  visits: readonly Visit[],
  jumps: readonly Instruction[],
): number | undefined {
  const [{ routine }, caller] = [visits[0], visits.at(1)];
  if (!caller || caller.isInterrupted) return undefined;
  const isLoop = jumps.some(({ offset }) => offset === routine?.entry);
  return isLoop ? findCallBefore(hart, caller.pc)?.start : undefined;
}

/** The addresses at which a visit may have begun. */
function entriesOf(stepper: Stepper, { routine }: Visit): number[] {
  if (!routine) return [];
  if (!isMillicode(routine)) return [routine.entry];
  return stepper.unwinder.instructionsOf(routine).map(({ start }) => start);
}

/** Goes back to the last statement that ran, and gives its visit with that of each caller. */
function* stepToLastStatement(
  stepper: Stepper,
  visits: Visit[],
  isInto: boolean,
): Route<Visit[] | ReplayStop> {
  const { hart } = stepper;
  /** From these addresses, the way back leads into another function. */
  const doorsOf = (visit: Visit): number[] => [
    ...entriesOf(stepper, visit),
    ...(isInto ? callsOf(stepper, visit).map(({ end }) => end) : []),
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
  visits: Visit[],
  isInto: boolean,
): Route<ReplayStop | "call"> {
  const { hart } = stepper;
  const [visit] = visits;
  const { routine, location: line } = visit;
  const depth = line.scopes.length;
  const isOnLine = (other: Location): boolean =>
    sharedDepth(line, other) === depth &&
    !isOtherLine(line, other) &&
    (!isInto || other.scopes.length === depth);
  const isOwn = ({ start }: Instruction): boolean => isOnLine(stepper.locate(routine, start));
  const jumps = jumpsOf(stepper, visit).filter(isOwn);
  const outerCall = callBeforeLoop(stepper, visits, jumps);
  const [starts, calls] = [new Set<number>(), new Set<number>()];
  const signs = new Set(outerCall === undefined ? entriesOf(stepper, visit) : []);
  for (const [address, at] of stepper.statementsOf(routine))
    (isOnLine(at) ? starts : signs).add(address);
  for (const call of callsOf(stepper, visit)) {
    // The end of a call is the nearer sign, unless the line itself can jump there.
    const isJoin = jumps.some(({ offset }) => offset === call.end);
    if (!isOwn(call)) signs.add(isJoin ? call.start : call.end);
    else if (isInto) calls.add(call.end);
  }

  if (!signs.has(hart.pc) && !calls.has(hart.pc)) {
    const stop = yield stepper.runToVisit("reverse", visits.slice(0, 2), (_, index) =>
      index === 0 ? [...signs, ...calls] : outerCall === undefined ? [] : [outerCall],
    );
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
  if (stepper.indexOf(visits) === 0) {
    // Another line can start where a call ends, and then it ran after that call.
    if (calls.has(hart.pc) && !signs.has(hart.pc)) return "call";
    if (starts.has(hart.pc)) return { reason: "arrived" };
  }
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
    const stop = yield* stepToLineStart(stepper, visits.with(0, visit), isInto);
    if (stop !== "call") return stop.reason === "arrived" ? here().scopes.length - depth : stop;
  }
}

/** Goes back to the instruction that called the first visit, or that jumped to it. */
export function* stepToCall(stepper: Stepper, visits: Visit[]): Route {
  const [visit, caller] = visits;
  const isInside = (): boolean => stepper.indexOf([visit]) === 0;
  const call = callBeforeLoop(stepper, visits, jumpsOf(stepper, visit));
  if (call !== undefined) return yield stepper.runToVisit("reverse", [caller], () => [call]);
  const entries = entriesOf(stepper, visit);
  // With no caller known, a loop to the entry is undone turn by turn.
  for (;;) {
    let stop: ReplayStop = { reason: "arrived" };
    if (!isInside() || !entries.includes(stepper.hart.pc)) {
      stop = yield stepper.runToVisit("reverse", [visit], () => entries);
    }
    if (stop.reason === "arrived") stop = yield* stepToPredecessor(stepper);
    if (stop.reason !== "arrived" || !isInside()) return stop;
  }
}
