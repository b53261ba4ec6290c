import type { Inspection, Internals } from "./inspection.js";
import { canBeRoot, isUnchanged } from "./snapshot.js";
import type { Place, Survey } from "./survey.js";

/** The places and the surveyed objects that a step changed. */
export type Changes = ReadonlySet<object>;

/** A change that a load left in place. */
export interface Leftover {
  readonly place: Place;
  readonly path: string;
  /** The object that would put it back if it were tracked, if there is one. */
  readonly value: object | undefined;
  /** Whether something under the place was added, removed or relinked, as in a pool or a queue. */
  readonly isStructural: boolean;
  /** The objects under the place that differ. */
  readonly objects: object[];
}

/** An object as it was surveyed, and what stands in its position now. */
interface Pair extends Pick<Leftover, "place" | "path" | "value"> {
  readonly before: object;
  readonly now: object;
  /** Whether the step changed something on the way here. */
  readonly isTouched: boolean;
}

function readPlaces(inspection: Inspection, { places }: Survey): unknown[] {
  // The places of one function or object are neighbours, so one reading serves them all.
  let last: readonly [object, Internals] | undefined;
  const inspect = (target: object): Internals => {
    if (last?.[0] !== target) last = [target, inspection.read(target)];
    return last[1];
  };
  return places.map((place) => place.read(inspect));
}

/** What is no longer as it was surveyed. */
export function findChanges(inspection: Inspection, survey: Survey): Changes {
  const { places, snapshot } = survey;
  const values = readPlaces(inspection, survey);
  const changes = new Set<object>(places.filter(({ before }, i) => !Object.is(before, values[i])));
  for (const target of snapshot.records.keys()) {
    if (snapshot.compare(target, target)) changes.add(target);
  }
  return changes;
}

/**
 * The changes that remain after a load: one under each place. An object belongs to the place
 * that is nearest to it. A new object with the same content counts as put back, since that is what
 * a `restore` callback or a load listener makes.
 */
export function findLeftovers(
  inspection: Inspection,
  survey: Survey,
  changes: Changes,
): Leftover[] {
  const { records } = survey.snapshot;
  const leftovers = new Map<Place, Leftover>();
  const partners = new Map<unknown, unknown>();
  const pairs: Pair[] = [];

  const match = (
    before: unknown,
    now: unknown,
    path: () => string,
    from: Omit<Pair, "before" | "now">,
  ): boolean => {
    const record = records.get(before as object);
    if (!record) return isUnchanged(before, now);
    const isSame = before === now;
    if (partners.has(before)) return isSame || partners.get(before) === now;
    const { target, prototype } = record;
    if (!isSame && !(survey.isFresh(now) && Reflect.getPrototypeOf(now) === prototype))
      return false;
    const isHolder = from.place.before === target;
    const isStatic = from.place.kind === "static";
    // A function or a class's prototype is a place of its own.
    const isOwnPlace = typeof target === "function" || !canBeRoot(target);
    if (isOwnPlace && !(isStatic && isHolder)) return isSame;
    partners.set(before, now);
    const isHeld = isSame && canBeRoot(target) && (isHolder || isStatic);
    pairs.push({
      place: from.place,
      path: path(),
      value: from.value ?? (isHeld ? target : undefined),
      before: target,
      now: now as object,
      isTouched: from.isTouched || changes.has(target),
    });
    return true;
  };

  readPlaces(inspection, survey).forEach((now, index) => {
    const place = survey.places[index];
    const start = { place, path: place.path, value: undefined, isTouched: changes.has(place) };
    if (!match(place.before, now, () => place.path, start) && start.isTouched) {
      leftovers.set(place, { ...start, isStructural: true, objects: [] });
    }
  });
  for (const pair of pairs) {
    const mismatch = survey.snapshot.compare(pair.before, pair.now, (before, now, step) =>
      match(before, now, () => pair.path + step(), pair),
    );
    if (!mismatch || !pair.isTouched) continue;
    const { place, value } = pair;
    const isStructural = mismatch.isStructural || pair.before !== pair.now;
    const known = leftovers.get(place);
    const objects = known?.objects ?? [];
    objects.push(pair.before);
    if (known && (known.isStructural || !isStructural)) continue;
    leftovers.set(place, { place, path: pair.path + mismatch.step, value, isStructural, objects });
  }
  // The private state of an object that a load replaced is no longer the program's.
  return Array.from(leftovers.values()).filter(
    ({ place: { owner } }) => !partners.has(owner) || partners.get(owner) === owner,
  );
}
