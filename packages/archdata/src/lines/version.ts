/** Node 0 has no children and is never written, so a walk needs no test for a missing node. */
export const EMPTY = 0;

/** One tree of a forest, in a row with all the trees that it may share nodes with. */
export class Version {
  root = EMPTY;
  before: Version | undefined = undefined;
  after: Version | undefined = undefined;

  /** Makes this empty version equal to `source`, and its neighbour on one side. */
  join(source: Version, side: "before" | "after"): void {
    this.root = source.root;
    this.before = side === "before" ? source.before : source;
    this.after = side === "before" ? source : source.after;
    if (this.before) this.before.after = this;
    if (this.after) this.after.before = this;
  }

  /** Leaves the row, and is empty again. Only the forest may call it, which frees the nodes. */
  leave(): void {
    if (this.before) this.before.after = this.after;
    if (this.after) this.after.before = this.before;
    this.root = EMPTY;
    this.before = this.after = undefined;
  }
}
