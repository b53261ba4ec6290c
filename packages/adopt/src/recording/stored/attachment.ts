import { BytesState, StateMismatchError, TreeNode } from "@tickback/archdata";
import { TrackedValue } from "@tickback/checkpoint-core";
import { type CheckpointStorage, StoredHistory } from "@tickback/checkpoint-storage";
import { Serializer } from "@tickback/serialization";
import { damaged } from "./stored-fields.js";

const NODE_NAME = "tickback-recording";

/** What a stored checkpoint holds beside the program's state. */
export class Attachment {
  readonly node = new TreeNode(null, NODE_NAME);
  inputs: Uint8Array = new Uint8Array(0);
  index: unknown;

  constructor() {
    new BytesState(this.node, "inputs", {
      kind: "input-journal",
      save: () => this.inputs,
      restore: (bytes) => (this.inputs = bytes),
    });
    new TrackedValue(this.node, "index", {
      save: () => this.index,
      restore: (index) => (this.index = index),
    });
    this.node.finalize();
  }
}

export interface LatestAttachment {
  readonly id: number;
  /** The newer checkpoints, which are damaged. Newest first. */
  readonly passedOver: number[];
  readonly inputs: Uint8Array;
  readonly index: unknown;
}

/** Reads the attachment of the newest whole checkpoint, with no program. The store has one or more. */
export async function readLatestAttachment(storage: CheckpointStorage): Promise<LatestAttachment> {
  // It holds nothing open between calls, and to close it would close the storage.
  const history = await StoredHistory.open(storage);
  const found = await history.verify();
  const id = found.whole.at(-1);
  if (id === undefined) {
    throw damaged(`no save is whole, of ${found.damaged.length}; ${found.errors.at(-1)?.message}`);
  }
  const shapes = await history.getShapes(id);
  const read = async (name: string): Promise<Uint8Array> => {
    const path = `${NODE_NAME}.${name}`;
    if (!shapes.has(path)) {
      const message = `checkpoint ${id} is not a save of a recording: it lacks ${path}; nothing was loaded`;
      throw new StateMismatchError("SHAPE", message);
    }
    const state = await history.readState(id, path);
    return orDamaged(path, () => {
      const bytes = new Uint8Array(Number(state.size));
      state.read(0, bytes);
      return bytes;
    });
  };
  const [inputs, indexBytes] = [await read("inputs"), await read("index")];
  const index = orDamaged("its index", () => new Serializer().restoreCheckpoint(indexBytes)[0]);
  return { id, passedOver: found.damaged.filter((other) => other > id).reverse(), inputs, index };
}

function orDamaged<T>(what: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw damaged(`${what} cannot be read (${(error as Error).message})`);
  }
}
