import { quote } from "@tickback/checks";
import { badArgument, isStorage } from "../arguments.js";
import { BaseStorage } from "../base-storage.js";
import type { CheckpointStorage } from "../storage.js";
import type { VolumeUpkeep } from "../upkeep.js";

/** A storage that keeps its checkpoints in another, under the same names, and closes it. */
export abstract class Wrapper extends BaseStorage {
  protected readonly inner: CheckpointStorage;

  constructor(inner: CheckpointStorage, location: string) {
    super({ location });
    this.inner = checkStorage(inner);
  }

  get isExclusive(): boolean {
    return this.inner.isExclusive ?? false;
  }

  get upkeep(): VolumeUpkeep | undefined {
    return this.inner.upkeep;
  }

  protected override listNames(prefix: string): Promise<string[]> {
    return this.inner.list(prefix);
  }

  protected override async removeName(name: string): Promise<boolean> {
    await this.inner.remove(name);
    return true;
  }

  protected override release(): Promise<void> {
    return this.inner.close();
  }
}

export function checkStorage(storage: CheckpointStorage): CheckpointStorage {
  if (isStorage(storage)) return storage;
  throw badArgument(`the storage to wrap is ${quote(storage)}; it must be a CheckpointStorage`);
}
