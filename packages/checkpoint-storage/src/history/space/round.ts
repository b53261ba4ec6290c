import type { StorageError } from "../../storage-error.js";
import { damaged, hasCode, isDamage, orDamage } from "../format/damage.js";
import { encodeExcerpts, type Excerpt } from "../format/excerpts.js";
import { type Move, movedKey, PACK_BYTES } from "../format/volume-format.js";
import type { Ledger } from "../log/ledger.js";
import { Pacer } from "../log/pacer.js";
import { recyclePackBuffer, takePackBuffer } from "../log/pack-buffers.js";
import type { VolumeLog } from "../log/volume-log.js";
import { partOf, type VolumeReader } from "../log/volume-reader.js";
import type { VolumeWriter } from "../log/volume-writer.js";
import { type Piece, VALUE_COST, type VolumeUse } from "./survey.js";

/** What one commit copies, unless one volume alone has more. */
const STEP_BYTES = 16 * 2 ** 20;

/** Removing a byte of a file takes about this share of the time that copying one does. */
const REMOVAL_COST = 1 / 8;

/** A step's pieces, from the front of each victim's. A victim goes if the step takes them all. */
type Step = Map<VolumeUse, Piece[]>;

export interface RoundPlan {
  readonly victims: readonly VolumeUse[];
  /** Pieces that stay where they are, to be read afterwards so that a loss does not go unnoticed. */
  readonly checks: Piece[];
  /** Checkpoints that the first commit deletes, and the ledger as it is without them. */
  readonly deleting?: { readonly ids: readonly number[]; readonly ledger: Ledger };
}

/** A piece cannot be read, so its volume must stay. */
class Unmovable extends Error {
  constructor(
    readonly victim: VolumeUse,
    override readonly cause: StorageError,
  ) {
    super();
  }
}

/**
 * Empties some volumes, the victims, in steps. A step is one commit: it copies values that are
 * needed into a new volume, and drops the victims that then hold nothing more.
 */
export class Round {
  /** The first damage that it found in a check, or that made it leave a victim in place. */
  damage: StorageError | undefined;
  readonly #log: VolumeLog;
  readonly #checks: Piece[];
  #victims: readonly VolumeUse[];
  #deleting: RoundPlan["deleting"];

  constructor(log: VolumeLog, { victims, checks, deleting }: RoundPlan) {
    this.#log = log;
    this.#victims = victims;
    this.#checks = checks;
    this.#deleting = deleting;
  }

  get isDone(): boolean {
    return this.#victims.length + this.#checks.length === 0;
  }

  /** Copies about `budget` bytes, which may be a part of a victim. The last step also checks as many. */
  async advance(budget: number): Promise<void> {
    if (this.#victims.length > 0) await this.#take(this.#choose(budget, true));
    if (this.#victims.length === 0) await this.#check(budget);
  }

  /**
   * The rest, a whole victim at a time, so that a step which lacks room leaves nothing behind. The
   * victims that need the least room then go first, and make room for the others.
   */
  async complete(): Promise<void> {
    for (let budget = STEP_BYTES; this.#victims.length > 0;) {
      const step = this.#choose(budget, false);
      try {
        await this.#take(step);
        budget = Math.min(STEP_BYTES, 2 * Math.max(budget, VALUE_COST));
      } catch (error) {
        if (!hasCode(error, "NO_SPACE") || budget === 0) throw error;
        this.#victims = this.#victims.toSorted((a, b) => a.neededBytes - b.neededBytes);
        const copied = [...step.values()].filter((pieces) => pieces.length > 0);
        const cost = copied.flat().reduce((sum, piece) => sum + this.#costOf(piece), 0);
        budget = copied.length > 1 ? Math.floor(Math.min(cost, budget) / 4) : 0;
      }
    }
    await this.#check(Infinity);
  }

  async #check(budget: number): Promise<void> {
    const [pacer, spare] = [new Pacer(), takePackBuffer()];
    await this.#log.read(async (reader) => {
      for (let piece; budget > 0 && (piece = this.#checks.pop());) {
        const read = await orDamage(readPiece(reader, piece, spare));
        if (isDamage(read)) this.damage ??= read;
        budget -= this.#costOf(piece);
        if (piece.rawBytes > PACK_BYTES / 8 || pacer.isDue()) await pacer.rest();
      }
    });
    recyclePackBuffer(spare);
  }

  /** In bytes copied. A pack is read whole, however little of it is needed. */
  #costOf({ origin, key, rawBytes, spans }: Piece): number {
    const readBytes = spans ? this.#log.ledger.volumes.boundOnPack(origin, key) : rawBytes;
    return VALUE_COST + (rawBytes + readBytes) / 2;
  }

  /** Those that need no copying, and then others of one group up to the budget. Never none. */
  #choose(budget: number, maySplit: boolean): Step {
    const step: Step = new Map();
    for (const victim of this.#victims) {
      if (victim.pieces.length > 0 || (maySplit && budget <= 0 && step.size > 0)) continue;
      step.set(victim, []);
      if (maySplit) budget -= REMOVAL_COST * victim.storedBytes;
    }
    let group: number | undefined;
    for (const victim of this.#victims) {
      if (budget <= 0 && step.size > 0) break;
      if (victim.pieces.length === 0 || victim.group !== (group ??= victim.group)) continue;
      let count = 0;
      do budget -= this.#costOf(victim.pieces[count++]);
      while (count < victim.pieces.length && (budget > 0 || !maySplit));
      step.set(victim, victim.pieces.slice(0, count));
    }
    return step;
  }

  async #take(step: Step): Promise<void> {
    const log = this.#log;
    const { ledger = log.ledger, ids: deleted } = this.#deleting ?? {};
    const emptied = [...step].filter(([{ pieces }, taken]) => taken.length === pieces.length);
    const dropped = new Set(emptied.map(([{ volume }]) => volume));
    let { garbageBytes } = ledger;
    for (const [{ storedBytes, neededBytes }] of emptied) garbageBytes -= storedBytes - neededBytes;
    garbageBytes = Math.max(0, Math.round(garbageBytes));
    const group = [...step].find(([, taken]) => taken.length > 0)?.[0].group;
    // A group must not lose its records with the file of another.
    const catalog = { ledger, dropped, garbageBytes, isWhole: ledger.volumes.hasGroups };
    try {
      await log.read((reader) =>
        log.append(async (writer) => {
          return {
            moves: await copy(step, reader, writer),
            deleted,
            catalog,
            group,
          };
        }),
      );
    } catch (error) {
      if (!(error instanceof Unmovable)) throw error;
      this.damage ??= error.cause;
      this.#victims = this.#victims.filter((victim) => victim !== error.victim);
      return;
    }
    this.#deleting = undefined;
    this.#victims = this.#victims.filter(({ volume }) => !dropped.has(volume));
    for (const [{ pieces }, taken] of step) pieces.splice(0, taken.length);
    await log.removeLeftovers();
  }
}

async function copy(step: Step, reader: VolumeReader, writer: VolumeWriter): Promise<Move[]> {
  const [moves, pacer, spare] = [[] as Move[], new Pacer(), takePackBuffer()];
  for (const [victim, pieces] of step) {
    for (const piece of pieces) {
      const parts = await orDamage(readPiece(reader, piece, spare));
      if (isDamage(parts)) throw new Unmovable(victim, parts);
      const { origin, key } = piece;
      moves.push([origin, key, parts.reduce((sum, part) => sum + part.length, 0)]);
      await writer.send(movedKey(origin, key), parts);
      if (piece.rawBytes > PACK_BYTES / 8 || pacer.isDue()) await pacer.rest();
    }
  }
  recyclePackBuffer(spare);
  await writer.finishData();
  return moves;
}

/** The value as it is to be stored from now on, in parts. */
async function readPiece(
  reader: VolumeReader,
  { origin, key, pack, spans, ids }: Piece,
  spare: Uint8Array,
): Promise<Uint8Array[]> {
  if (spans && pack !== undefined) {
    const read = await reader.readPack(origin, pack, spare);
    const startOf = (offset: number): number => Math.max(0, offset - pack * PACK_BYTES);
    return encodeExcerpts(spans.map((span) => [startOf(span.offset), partOf(span, pack, read)]));
  }
  if (!ids) return [(await reader.readValue(origin, key)).content];
  const { content, table, where } = await reader.readIndexes(origin);
  const excerptOf = (id: number): Excerpt => {
    const bytes = table.get(content, id);
    if (bytes) return [id, bytes];
    throw damaged(where, `lacks the index of checkpoint ${id}`);
  };
  return encodeExcerpts(ids.map(excerptOf));
}
