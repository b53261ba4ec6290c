import { checkOptions } from "@tickback/archdata";
import { checkType } from "../file-system/options.js";
import { PositionCheckpoint, toPosition } from "./position-checkpoint.js";

/** Settings of an `InMemoryCheckpoint`. */
export interface InMemoryCheckpointOptions {
  /** What messages call it. The default is `memory`. */
  readonly name?: string;
  /** The position to start from. The default is 0. */
  readonly initialValue?: bigint | number;
}

/** The twin of `FileCheckpoint` for tests. It is not durable. */
export class InMemoryCheckpoint extends PositionCheckpoint {
  constructor(options: InMemoryCheckpointOptions = {}) {
    checkOptions(options, ["name", "initialValue"], "InMemoryCheckpoint");
    const { name = "memory", initialValue = 0 } = options;
    checkType(name, "string", "name", "InMemoryCheckpoint");
    super(name, toPosition(initialValue, name));
  }

  /** @internal */
  protected store(): void {
    // The remembered position is all there is.
  }

  /** @internal */
  protected fetch(): undefined {
    return undefined;
  }

  /** @internal */
  protected release(): void {
    // It holds nothing.
  }
}
