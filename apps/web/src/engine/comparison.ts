import { ArchData } from "@tickback/archdata";
import { nameMembers } from "@tickback/dwarf";
import { listStateFields, RAM_BASE, type Replay, type StateField } from "@tickback/harness";
import { type Comparison, MAX_VALUE_BYTES } from "../protocol.js";
import { countOf, hex, hexOfBytes } from "../text.js";

const MOST_ROWS = 200;
/** Bytes with no name are counted by the page. */
const UNNAMED_BYTES = 4096;

interface Change {
  /** The first byte that differs. */
  readonly offset: number;
  readonly field: StateField | undefined;
  bytes: number;
}

function gather(replay: Replay, variables: unknown, a: number, b: number): Map<string, Change[]> {
  const { ram, program } = replay.machine;
  const ranges = replay.diff(a, b);
  const fieldsByPath = listStateFields(replay.machine);
  const inRam = ranges.filter(({ path }) => path === ram.path);
  const members = nameMembers({ ...program, variables }, fieldsByPath.get(ram.path)!, inRam);
  fieldsByPath.set(ram.path, members);
  const changesByPath = new Map<string, Change[]>();
  let index = 0;
  for (const range of ranges) {
    if (!changesByPath.has(range.path)) {
      changesByPath.set(range.path, []);
      index = 0;
    }
    const changes = changesByPath.get(range.path)!;
    const fields = fieldsByPath.get(range.path) ?? [];
    const rangeEnd = Number(range.offset) + range.size;
    for (let offset = Number(range.offset); offset < rangeEnd;) {
      while (index < fields.length && fields[index].offset + fields[index].size <= offset) index++;
      const next = fields.at(index);
      const field = next && next.offset <= offset ? next : undefined;
      const end = Math.min(rangeEnd, next ? next.offset + (field?.size ?? 0) : Infinity);
      const last = changes.at(-1);
      const continues =
        last && last.field === field && (field || offset - last.offset < UNNAMED_BYTES);
      if (continues) last.bytes += end - offset;
      else changes.push({ offset, field, bytes: end - offset });
      offset = end;
    }
  }
  return changesByPath;
}

/** The values of the small fields in a checkpoint, which it leaves loaded. */
function readValues(
  replay: Replay,
  id: number,
  changed: Map<string, Change[]>,
): Map<Change, string> {
  replay.loadCheckpoint(id);
  const values = new Map<Change, string>();
  for (const state of replay.machine.root.collectStates()) {
    if (!(state instanceof ArchData)) continue;
    for (const change of changed.get(state.path)?.slice(0, MOST_ROWS) ?? []) {
      if (!change.field || change.field.size > MAX_VALUE_BYTES) continue;
      const bytes = new Uint8Array(change.field.size);
      state.read(change.field.offset, bytes);
      values.set(change, hexOfBytes(bytes));
    }
  }
  return values;
}

/**
 * What differs between two checkpoints, by register, symbol and member. A missing id is the present.
 * `variables` is the layout that the debug information gives.
 */
export function compare(
  replay: Replay,
  variables: unknown,
  a: number | undefined,
  b: number | undefined,
): Comparison {
  const { position } = replay;
  const present = replay.createCheckpoint();
  try {
    const changed = gather(replay, variables, a ?? present, b ?? present);
    const [before, after] = [a, b].map((id) => readValues(replay, id ?? present, changed));
    const paths = Array.from(changed, ([path, changes]) => {
      const rows = changes.slice(0, MOST_ROWS).map((change): [string, string] => {
        const { field, offset, bytes } = change;
        const place = path === replay.machine.ram.path ? hex(RAM_BASE + offset) : `+${offset}`;
        const values = before.has(change) && `${before.get(change)} → ${after.get(change)}`;
        return [field?.name ?? place, values || countOf(bytes, "byte")];
      });
      const rest = changes.length - rows.length;
      if (rest > 0) rows.push(["…", countOf(rest, "more place")]);
      return { path, rows };
    });
    return { bytes: [...changed.values()].flat().reduce((sum, c) => sum + c.bytes, 0), paths };
  } finally {
    // Before a fork, loading the checkpoint would put the position on the parent branch.
    replay.goTo(position).advance(Infinity);
    replay.deleteCheckpoint(present);
  }
}
