import type { GraphBytes } from "./graph-bytes.js";
import { UNREAD } from "./object-layout.js";
import { EMPTY_PAGE, type Page, recordsOf } from "./object-page.js";
import type { ObjectRecord } from "./object-record.js";

/** The objects that `page` enters. */
function enteredBy({ targets, layouts }: Page): object[] {
  return targets.filter((_, slot) => layouts[slot].reading !== UNREAD) as object[];
}

/** An object graph at one moment. It never changes. */
export class Graph {
  /** The first slot of the first page holds the root. */
  readonly pages: readonly Page[];
  readonly bytes: GraphBytes;
  /** For an undo, the graph whose objects it holds. They may refer to others, which it lacks. */
  readonly origin: Graph | undefined;

  constructor(pages: readonly Page[], bytes: GraphBytes, origin?: Graph) {
    this.pages = pages;
    this.bytes = bytes;
    this.origin = origin;
  }

  /** The list or record of roots. */
  get root(): object {
    return this.pages[0].targets[0]!;
  }

  /** The entered objects, breadth first from the root. Each call unpacks them all. */
  records(): ObjectRecord[] {
    const unseen = new Map<unknown, ObjectRecord>();
    for (const page of this.pages) {
      for (const record of recordsOf(page)) unseen.set(record.target, record);
    }
    const records: ObjectRecord[] = [];
    const visit = (value: unknown): void => {
      const record = Object(value) === value ? unseen.get(value) : undefined;
      if (record && unseen.delete(value)) records.push(record);
    };
    visit(this.root);
    for (const { values, entries } of records) {
      values.forEach(visit);
      entries.forEach(visit);
    }
    return records;
  }

  /** The records that are new or may differ from `base`'s, and the objects no longer entered. */
  changesSince(base: Graph): { changed: ObjectRecord[]; removed: object[] } {
    const changed: ObjectRecord[] = [];
    const [before, after] = [new Set<object>(), new Set<object>()];
    for (let i = 0; i < Math.max(this.pages.length, base.pages.length); i++) {
      const [page, old] = [this.pages.at(i) ?? EMPTY_PAGE, base.pages.at(i) ?? EMPTY_PAGE];
      if (page === old) continue;
      for (const record of recordsOf(page, old)) changed.push(record);
      if (page.targets === old.targets && page.layouts === old.layouts) continue;
      for (const target of enteredBy(old)) before.add(target);
      for (const target of enteredBy(page)) after.add(target);
    }
    return { changed, removed: [...before].filter((target) => !after.has(target)) };
  }
}
