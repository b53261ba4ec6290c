import { StorageError } from "@tickback/checkpoint-storage";
import { PC } from "../cpu/hart.js";
import { InputLog } from "../devices/input-log.js";
import type { Branch, Edit } from "./branch.js";

const VERSION = 1;

/** One of a replay's checkpoints, and the id of its state in the store. */
export interface JournalCheckpoint {
  readonly id: number;
  readonly branch: number;
  readonly label?: string;
  readonly stored: number;
}

/** All of a replay but its states. The position is the state that is stored with the journal. */
export interface Journal {
  readonly branches: readonly Branch[];
  readonly branch: number;
  /** The start of history, then the user's. It is empty if this state is itself the start. */
  readonly checkpoints: readonly JournalCheckpoint[];
  readonly nextId: number;
}

/** The bytes that docs/formats/run.md defines. */
export function encodeJournal(journal: Journal): Uint8Array {
  const text = JSON.stringify({ version: VERSION, ...journal }, (_, value: unknown) =>
    value instanceof Uint8Array ? Array.from(value) : value,
  );
  return new TextEncoder().encode(text);
}

function isBelow(value: unknown, limit = Infinity): boolean {
  return Number.isSafeInteger(value) && (value as number) >= 0 && (value as number) < limit;
}

function isEdit(edit: Edit, least: number, most: number, harts: number): boolean {
  if (!isBelow(edit.instructions, most + 1) || edit.instructions < least) return false;
  if (edit.kind === "memory") return isBelow(edit.address) && edit.bytes instanceof Uint8Array;
  const limit = edit.kind === "csr" ? 0x1000 : edit.kind === "register" ? PC + 1 : 0;
  return isBelow(edit.hart, harts) && isBelow(edit.index, limit) && Number.isInteger(edit.value);
}

function isWhole({ branches, branch, checkpoints, nextId }: Journal, harts: number): boolean {
  const isBranch = (
    { id, parent, from, end, cause, edits, input, delivered }: Branch,
    i: number,
  ): boolean =>
    id === i &&
    (i === 0 ? parent === undefined : isBelow(parent, i) && branches[parent!].from <= from) &&
    isBelow(end) &&
    isBelow(from, end + 1) &&
    isBelow(delivered) &&
    typeof cause === "string" &&
    edits.every((edit, k) =>
      isEdit(edit, edits[k - 1]?.instructions ?? branches[0].from, end, harts),
    ) &&
    Array.isArray(input) &&
    new InputLog(input).entries.length === input.length;
  const isCheckpoint = ({ id, branch, label, stored }: JournalCheckpoint, i: number): boolean =>
    (i === 0 ? id === 0 : id > checkpoints[i - 1].id && typeof label === "string") &&
    isBelow(id, nextId) &&
    isBelow(branch, branches.length) &&
    isBelow(stored);
  return (
    isBelow(nextId) &&
    nextId > 0 &&
    isBelow(branch, branches.length) &&
    branches.every(isBranch) &&
    checkpoints.every(isCheckpoint)
  );
}

/** Reads and checks the journal of a machine with so many harts. */
export function decodeJournal(bytes: Uint8Array, harts: number): Journal {
  let version: unknown;
  let cause: unknown;
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    const journal = JSON.parse(text, (key, value: unknown) =>
      key === "bytes" && Array.isArray(value) && value.every((byte) => isBelow(byte, 256))
        ? Uint8Array.from(value as number[])
        : value,
    ) as Journal & { version: unknown };
    ({ version } = journal);
    if (version === VERSION && isWhole(journal, harts)) return journal;
  } catch (error) {
    cause = error;
  }
  if (typeof version === "number" && version > VERSION) {
    const message = `the replay has format version ${version}, not ${VERSION}; use a later release of Tickback`;
    throw new StorageError("NEWER_FORMAT", message);
  }
  throw new StorageError("WRONG_FORMAT", "the replay's journal breaks its format", { cause });
}
