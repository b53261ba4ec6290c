import { describeValue } from "@tickback/archdata";
import { CheckpointError } from "@tickback/checkpoint-core";
import { InputLog, type Moment } from "./input-log.js";

/** A branch has a whole log of its own, so a change to one branch never reaches another. */
export interface Branch {
  readonly id: number;
  readonly parentId: number | undefined;
  readonly forkFrame: number;
  readonly log: InputLog;
}

/** The branches of a recording, and the place in them where the program stands. */
export class BranchSet {
  current: Branch = { id: 0, parentId: undefined, forkFrame: 0, log: new InputLog() };
  frame = 0;
  nextId = 1;
  /** By ascending id. */
  all: Branch[] = [this.current];

  get present(): Moment {
    return this.current.log.momentAt(this.frame);
  }

  get(id: number): Branch {
    const branch = this.all.find((one) => one.id === id);
    if (branch) return branch;
    const ids = this.all.map((one) => one.id).join(", ");
    const message = `there is no branch ${describeValue(id)}; the branches are ${ids}`;
    throw new CheckpointError("BAD_ID", message);
  }

  /** A branch that leads through `moment`, the current one if that does. */
  findThrough(moment: Moment): Branch | undefined {
    if (this.current.log.passes(moment)) return this.current;
    return this.all.find(({ log }) => log.passes(moment));
  }

  /** Makes a branch that ends at the present frame the current one. */
  fork(): void {
    const { current, frame } = this;
    const log = current.log.copy(frame);
    this.current = { id: this.nextId++, parentId: current.id, forkFrame: frame, log };
    this.all.push(this.current);
  }

  delete(id: number): void {
    const branch = this.get(id);
    if (branch === this.current) {
      const message = `branch ${id} is the current one; switch to another before deleting it`;
      throw new CheckpointError("BAD_ID", message);
    }
    this.all.splice(this.all.indexOf(branch), 1);
  }
}
