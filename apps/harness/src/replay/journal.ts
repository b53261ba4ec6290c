import { StorageError } from "@tickback/checkpoint-storage";
import { InputLog } from "../devices/input-log.js";
import type { Machine } from "../machine.js";
import type { Branch, Edit } from "./branch.js";
import { countRegisters, widthOf } from "./hart-view.js";

const VERSION = 2;
const HEX = /^0x[0-9a-f]{1,16}$/;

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
  const text = JSON.stringify({ version: VERSION, ...journal }, (_, value: unknown) => {
    if (typeof value === "bigint") return `0x${value.toString(16)}`;
    return value instanceof Uint8Array ? Array.from(value) : value;
  });
  return new TextEncoder().encode(text);
}

function isBelow(value: unknown, limit = Infinity): boolean {
  return Number.isSafeInteger(value) && (value as number) >= 0 && (value as number) < limit;
}

function isEdit(edit: Edit, least: number, most: number, { harts, debugPort }: Machine): boolean {
  if (!isBelow(edit.instructions, most + 1) || edit.instructions < least) return false;
  if (edit.inputs !== undefined && !isBelow(edit.inputs)) return false;
  if (edit.kind === "memory") return isBelow(edit.address) && edit.bytes instanceof Uint8Array;
  const { kind, hart, index, value } = edit;
  const limit = kind === "csr" ? 0x1000 : kind === "register" ? countRegisters(debugPort) : 0;
  const width = kind === "csr" ? debugPort.xlen : widthOf(debugPort, index);
  const fits = typeof value === "bigint" && value === BigInt.asUintN(width, value);
  return isBelow(hart, harts) && isBelow(index, limit) && fits;
}

function isWhole({ branches, branch, checkpoints, nextId }: Journal, machine: Machine): boolean {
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
      isEdit(edit, edits[k - 1]?.instructions ?? branches[0].from, end, machine),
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

/** Version 1 has each value as a number of 32 bits, signed or not. */
function revive(key: string, value: unknown, version: unknown): unknown {
  if (key === "value" && version === 1) {
    return Number.isInteger(value) ? BigInt((value as number) >>> 0) : value;
  }
  if (key === "value") return typeof value === "string" && HEX.test(value) ? BigInt(value) : value;
  return key === "bytes" && Array.isArray(value) && value.every((byte) => isBelow(byte, 256))
    ? Uint8Array.from(value as number[])
    : value;
}

/** Reads the journal of a machine, and checks it. */
export function decodeJournal(bytes: Uint8Array, machine: Machine): Journal {
  let version: unknown;
  let cause: unknown;
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    ({ version } = JSON.parse(text) as { version: unknown });
    const journal = JSON.parse(text, (key, value) => revive(key, value, version)) as Journal;
    if ((version === 1 || version === VERSION) && isWhole(journal, machine)) {
      const { branches, branch, checkpoints, nextId } = journal;
      return { branches, branch, checkpoints, nextId };
    }
  } catch (error) {
    cause = error;
  }
  if (typeof version === "number" && version > VERSION) {
    const message = `the replay has format version ${version}, not ${VERSION}; use a later release of Tickback`;
    throw new StorageError("NEWER_FORMAT", message);
  }
  throw new StorageError("WRONG_FORMAT", "the replay's journal breaks its format", { cause });
}
