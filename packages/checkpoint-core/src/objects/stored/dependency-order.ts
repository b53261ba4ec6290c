/**
 * Visits `start` and all that it needs, each after its own needs, however long the chain is.
 * `needsOf` leaves out what has been visited. `onCycle` gets an item that needs itself.
 */
export function visitInOrder<T>(
  start: T,
  needsOf: (item: T) => T[],
  visit: (item: T) => void,
  onCycle: (item: T) => void,
): void {
  const isDone = new Map([[start, false]]);
  const stack: [T, T[]][] = [[start, needsOf(start).reverse()]];
  while (stack.length > 0) {
    const [item, needs] = stack[stack.length - 1];
    if (needs.length === 0) {
      stack.pop();
      visit(item);
      isDone.set(item, true);
      continue;
    }
    const next = needs.pop()!;
    if (isDone.get(next) === false) onCycle(next);
    if (isDone.has(next)) continue;
    isDone.set(next, false);
    stack.push([next, needsOf(next).reverse()]);
  }
}
