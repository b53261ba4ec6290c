import type { OpenFile } from "../file-system/file-system.js";
import { damaged } from "../store/container-table.js";
import { type Label, piecesOf, SECTOR_BYTES, type Stripe, stripeAt } from "./sector-layout.js";
import {
  describeSectors,
  type Inspection,
  inspectStripe,
  sectorOf,
  tryRead,
} from "./sector-repair.js";

/** Enough for the checksums and the edges of the reads that are under way together. */
const MAX_KEPT_SECTORS = 32;

/**
 * Reads the content of a container that heals. What it gives has passed a checksum, and
 * parity is read only after one has failed. Calls may overlap.
 */
export class SectorReader {
  readonly #file: OpenFile;
  readonly #subject: string;
  readonly #label: Label;
  readonly #onMend: (inspection: Inspection) => void;
  /** Checked data shards by their position, the least recently used first. */
  readonly #kept = new Map<number, Promise<Uint8Array | undefined>>();
  #inspected: { position: number; inspection: Promise<Inspection> } | undefined;

  constructor(
    file: OpenFile,
    subject: string,
    label: Label,
    onMend: (inspection: Inspection) => void,
  ) {
    this.#file = file;
    this.#subject = subject;
    this.#label = label;
    this.#onMend = onMend;
  }

  /**
   * Fills `into` from a position in the content. Fails with `DAMAGED` if any of it is lost. With
   * `isUnchecked`, what can be read at all is given as it is.
   */
  async read(into: Uint8Array, position: number, isUnchecked = false): Promise<void> {
    for (const { index, offset, piece } of piecesOf(into, position)) {
      const stripe = stripeAt(index, this.#label.id, this.#label.contentBytes);
      const isSuspect = this.#inspected?.position === stripe.position;
      const start = stripe.position + SECTOR_BYTES + offset;
      if (isUnchecked && !isSuspect && (await tryRead(this.#file, piece, start))) continue;
      if (isSuspect || !(await this.#readSound(stripe, offset, piece))) {
        await this.#readMended(stripe, offset, piece);
      }
    }
  }

  /** Whole shards go straight into the caller's bytes. Gives false on meeting any damage. */
  async #readSound(stripe: Stripe, offset: number, into: Uint8Array): Promise<boolean> {
    const { code, seed } = stripe;
    const headBytes = Math.min(into.length, -offset & (SECTOR_BYTES - 1));
    const first = Math.ceil(offset / SECTOR_BYTES);
    const numWhole = Math.floor((into.length - headBytes) / SECTOR_BYTES);
    const whole = into.subarray(headBytes, headBytes + numWhole * SECTOR_BYTES);
    const copyEdge = async (edge: Uint8Array, shard: number, start: number): Promise<boolean> => {
      if (edge.length === 0) return true;
      const bytes = await this.#shard(stripe, shard);
      if (bytes) edge.set(bytes.subarray(start, start + edge.length));
      return bytes !== undefined;
    };
    const checksums = this.#shard(stripe, code.numData - 1);
    // All are waited for, so that none writes to `into` after this has failed.
    const reads = await Promise.allSettled([
      checksums,
      tryRead(this.#file, whole, stripe.position + (first + 1) * SECTOR_BYTES),
      copyEdge(into.subarray(0, headBytes), first - 1, offset % SECTOR_BYTES),
      copyEdge(into.subarray(headBytes + whole.length), first + numWhole, 0),
    ]);
    for (const read of reads) {
      if (read.status === "rejected") throw read.reason;
      if (!read.value) return false;
    }
    const last = (await checksums)!;
    for (let index = 0; index < numWhole; index++) {
      if (!code.matches(sectorOf(whole, index), first + index, last, seed)) return false;
    }
    return true;
  }

  /** A data shard, or `undefined` if it cannot be vouched for. */
  #shard(stripe: Stripe, index: number): Promise<Uint8Array | undefined> {
    const { code, seed } = stripe;
    const position = stripe.position + (index + 1) * SECTOR_BYTES;
    const read = async (): Promise<Uint8Array | undefined> => {
      const bytes = new Uint8Array(SECTOR_BYTES);
      const [isRead, last] = await Promise.all([
        tryRead(this.#file, bytes, position),
        index === code.numData - 1 ? bytes : this.#shard(stripe, code.numData - 1),
      ]);
      return isRead && last && code.matches(bytes, index, last, seed) ? bytes : undefined;
    };
    const forget = (error: unknown): never => {
      this.#kept.delete(position);
      throw error;
    };
    const shard = this.#kept.get(position) ?? read().catch(forget);
    this.#kept.delete(position);
    this.#kept.set(position, shard);
    if (this.#kept.size > MAX_KEPT_SECTORS) this.#kept.delete(this.#kept.keys().next().value!);
    return shard;
  }

  async #readMended(stripe: Stripe, offset: number, into: Uint8Array): Promise<void> {
    const inspection = await this.#inspect(stripe);
    const [start, end] = [SECTOR_BYTES + offset, SECTOR_BYTES + offset + into.length];
    const lost = inspection.lost.filter(
      (index) => index * SECTOR_BYTES < end && (index + 1) * SECTOR_BYTES > start,
    );
    if (lost.length > 0) {
      throw damaged(this.#subject, `${describeSectors(inspection, lost)}, beyond repair`);
    }
    into.set(inspection.bytes.subarray(start, end));
    this.#onMend(inspection);
  }

  /** Only the latest is kept: values are mostly read in the order of the file. */
  #inspect(stripe: Stripe): Promise<Inspection> {
    if (this.#inspected?.position !== stripe.position) {
      const inspection = inspectStripe(this.#file, stripe);
      this.#inspected = { position: stripe.position, inspection };
      inspection.catch(() => (this.#inspected = undefined));
    }
    return this.#inspected.inspection;
  }
}
