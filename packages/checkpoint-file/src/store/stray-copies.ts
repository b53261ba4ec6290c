// A sync tool keeps both sides of a conflict by adding to a file's name. Most additions, such as
// " 2", give a name that no checkpoint has. One like "-laptop" does not, and only the name inside
// the file tells such a copy from a checkpoint.

const VOLUME = /^volume-\d{12}$/;
const HOLDS_VOLUME = /volume-\d{12}/;

/** The names that `name` could be a copy of: its starts, up to each separator. */
function originalsOf(name: string): string[] {
  return [...name.matchAll(/[-._]/g)].map(({ index }) => name.slice(0, index));
}

/** Whether it is worth opening the file. A long series such as `step-1`, `step-2` is not. */
export function mayBeCopy(name: string, names: ReadonlySet<string>): boolean {
  if (VOLUME.test(name)) return false;
  if (HOLDS_VOLUME.test(name) || /[-._][a-z]/.test(name)) return true;
  return originalsOf(name).some((original) => names.has(original));
}

/** @param inside The name in the file, or `undefined` if it is damaged, as half a copy is. */
export function isCopy(name: string, inside: string | undefined): boolean {
  // A program may put a prefix of its own before a volume's name, and its damage must show.
  if (inside === undefined) return /^volume-\d{12}/.test(name);
  return HOLDS_VOLUME.test(name) ? inside !== name : originalsOf(name).includes(inside);
}
