import { isBytes } from "@tickback/archdata";
import { restoreCheckpoint, saveCheckpointSync, SerializationError } from "@tickback/serialization";
import type { Branch } from "../branch-set.js";
import { InputLog } from "../input-log.js";
import { isPrimitive, type LoggedInput } from "../logged-input.js";
import { damaged, isCount, toList } from "./stored-fields.js";

const LENGTH_BYTES = 4;
/** A shorter journal is never rewritten, since a save writes a line of this size anyway. */
const SLACK_BYTES = 4096;

/** The log of `branch` becomes the first `keep` inputs of `source`, followed by these runs. */
type Edit = [
  branch: number,
  source: number | null,
  keep: number,
  inputs: LoggedInput[],
  counts: number[],
];

/**
 * The logs of all branches as a series of edits, with one entry for each save. Bytes that are
 * written stay where they are, so a save stores only the end. See docs/formats/recording.md.
 */
export class Journal {
  #buffer: Uint8Array = new Uint8Array(0);
  #size = 0;
  /** The size of the first entry, which holds whole logs. */
  #firstSize = 0;
  /** What the entries add up to. */
  readonly #logs = new Map<number, InputLog>();

  static read(bytes: Uint8Array): Journal {
    const journal = new Journal();
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; at < bytes.length;) {
      const start = at + LENGTH_BYTES;
      const end = start > bytes.length ? Infinity : start + view.getUint32(at, true);
      if (end > bytes.length) throw damaged(`the entry at byte ${at} of its inputs is cut short`);
      for (const edit of readEntry(bytes.subarray(start, end))) journal.#apply(edit);
      journal.#firstSize ||= end;
      at = end;
    }
    journal.#buffer = bytes;
    journal.#size = bytes.length;
    return journal;
  }

  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.#size);
  }

  /** A copy of the log of a branch. */
  logOf(branch: number): InputLog {
    const log = this.#logs.get(branch);
    if (!log) throw damaged(`it has no inputs for branch ${branch}`);
    return log.copy();
  }

  /** The journal of `branches`: this one with an entry added, or a new one once it has doubled. */
  update(branches: readonly Branch[]): Journal {
    if (this.#size > 2 * this.#firstSize + SLACK_BYTES) return new Journal().update(branches);
    const logs = new Map(this.#logs);
    const edits: Edit[] = [];
    for (const { id, log } of branches) {
      const old = logs.get(id);
      if (old?.length === log.length && old.sharedWith(log) === log.length) continue;
      edits.push(describeEdit(id, log, logs));
      logs.set(id, log.copy());
    }
    if (edits.length > 0) this.#append(saveCheckpointSync(edits).bytes);
    this.#logs.clear();
    for (const { id } of branches) this.#logs.set(id, logs.get(id)!);
    return this;
  }

  #append(entry: Uint8Array): void {
    const end = this.#size + LENGTH_BYTES + entry.length;
    if (end > this.#buffer.length) {
      const larger = new Uint8Array(2 * end);
      larger.set(this.bytes);
      this.#buffer = larger;
    }
    const { buffer, byteOffset } = this.#buffer;
    new DataView(buffer, byteOffset).setUint32(this.#size, entry.length, true);
    this.#buffer.set(entry, this.#size + LENGTH_BYTES);
    this.#size = end;
    this.#firstSize ||= end;
  }

  #apply(edit: unknown): void {
    const [branch, source, keep, inputField, countField] = toList(edit, "an edit");
    const [inputs, counts] = [toList(inputField, "inputs"), toList(countField, "counts")];
    const base = source === null ? new InputLog() : this.#logs.get(source as number);
    if (!isCount(branch) || !base || !isCount(keep) || keep > base.length) {
      throw damaged("an edit of its inputs builds on inputs that it does not have");
    }
    if (inputs.length !== counts.length) throw damaged("an edit has not one count for each input");
    const log = source === branch ? base : base.copy(keep);
    log.truncate(keep);
    for (const [at, input] of inputs.entries()) {
      const count = counts[at];
      const isInput = isPrimitive(input) || isBytes(input);
      if (!isInput || !isCount(count) || count === 0 || !isCount(log.length + count)) {
        throw damaged(`the input at frame ${log.length} of branch ${branch} is malformed`);
      }
      log.append(input, count);
    }
    this.#logs.set(branch, log);
  }
}

/** Builds on whichever of `logs` shares the most with `log`. */
function describeEdit(id: number, log: InputLog, logs: ReadonlyMap<number, InputLog>): Edit {
  let keep = logs.get(id)?.sharedWith(log) ?? 0;
  let source = keep > 0 ? id : null;
  for (const [otherId, other] of logs) {
    const shared = other.sharedWith(log);
    if (shared > keep) [source, keep] = [otherId, shared];
  }
  const runs = log.runsFrom(keep);
  return [id, source, keep, runs.map(([input]) => input), runs.map(([, count]) => count)];
}

function readEntry(bytes: Uint8Array): unknown[] {
  try {
    return toList(restoreCheckpoint(bytes)[0], "an entry");
  } catch (error) {
    if (!(error instanceof SerializationError)) throw error;
    throw damaged(`an entry of its inputs cannot be read (${error.message})`, error);
  }
}
