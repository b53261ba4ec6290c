import { createHash } from "node:crypto";
import { basename, dirname, join } from "node:path";
import { StorageError } from "@tickback/checkpoint-storage";
import { errnoOf } from "../file-system/file-failure.js";
import { readExactly } from "../file-system/file-io.js";
import { isLink, readingFile, statusOf } from "../file-system/file-replacement.js";
import type { FileSystem } from "../file-system/file-system.js";
import { byAge, MAX_COUNTER_BYTES, parseCounter, slotOf } from "./tumbler-counter.js";
import type { Counter, Limits, Slot } from "./tumbler-counter.js";

const READ_BYTES = 1 << 20;

/** A checkpoint file. `digest` is the MD5 in its name. */
export interface SlotFile extends Slot {
  readonly name: string;
  readonly digest: string | undefined;
}

/** An empty file whose name tells of a commit under way: its counter, and its content's MD5. */
export interface Intent extends Counter {
  readonly name: string;
  readonly digest: string;
}

/** A commit whose file is in its slot, though the counter may not say so yet. */
export interface Landing {
  readonly intent: Intent;
  readonly name: string;
}

/** What one listing of the directory shows of a tumbler. It changes nothing. */
export class TumblerFiles {
  readonly intents: Intent[] = [];
  #files: SlotFile[] = [];
  readonly #fs: FileSystem;
  readonly #prefix: string;
  readonly #limits: Limits;

  private constructor(fs: FileSystem, prefix: string, limits: Limits, names: string[]) {
    this.#fs = fs;
    this.#prefix = prefix;
    this.#limits = limits;
    const base = basename(prefix);
    for (const name of names.filter((name) => name.startsWith(base)).sort()) {
      const rest = name.slice(base.length);
      const file = /^_([ab])([1-9]\d{0,14})(?:-([0-9a-f]{32}))?\.ckpt$/.exec(rest);
      const intent = /^\.ckpt\.(\d{1,15})-(\d{1,15})-([0-9a-f]{32})\.next$/.exec(rest);
      if (file) {
        const letter = file[1] === "a" ? "a" : "b";
        this.#files.push({ name, letter, number: Number(file[2]), digest: file.at(3) });
      } else if (intent) {
        this.intents.push({ name, a: Number(intent[1]), b: Number(intent[2]), digest: intent[3] });
      }
    }
  }

  static async list(fs: FileSystem, prefix: string, limits: Limits): Promise<TumblerFiles> {
    const names = await fs.readdir(dirname(prefix)).catch(ifMissing([]));
    return new TumblerFiles(fs, prefix, limits, names);
  }

  inSlot({ letter, number }: Slot): SlotFile[] {
    return this.#files.filter((file) => file.letter === letter && file.number === number);
  }

  /** Where the tumblers stand, and the interrupted commit that put them there, if one did. */
  async locate(): Promise<{ counter: Counter; landing?: Landing }> {
    const stored = await this.#readCounter();
    if (!stored) this.#files = await this.#withoutDangling(this.#files);
    // A finished commit's intent can outlast a power cut, beside that of the next.
    const isDone = ({ a, b }: Counter): number => Number(a === stored?.a && b === stored.b);
    for (const intent of this.intents.toSorted((x, y) => isDone(x) - isDone(y))) {
      const candidates = await this.#withoutDangling(this.inSlot(slotOf(intent)));
      for (const { name, digest = intent.digest } of candidates) {
        if (digest !== intent.digest || (await this.digestOf(name)) !== digest) continue;
        return { counter: intent, landing: { intent, name } };
      }
    }
    return { counter: stored ?? (await this.#inferCounter()) };
  }

  /** Every file, the newest first. */
  async *newestFirst(counter: Counter): AsyncGenerator<SlotFile> {
    const sorted = this.#files.toSorted(byAge(counter, this.#limits));
    for (let at = 0; at < sorted.length;) {
      const rivals = this.inSlot(sorted[at]);
      at += rivals.length;
      // The Go package never removes a file that has a digest, so its slots hold many.
      const times = rivals.length > 1 ? await this.#timesOf(rivals) : [0n];
      const order = rivals.map((_, index) => index).sort((x, y) => Number(times[y] - times[x]));
      for (const index of order) yield rivals[index];
    }
  }

  digestOf(name: string): Promise<string> {
    return readingFile(this.#fs, this.#pathOf(name), async (file) => {
      const hash = createHash("md5");
      const chunk = new Uint8Array(Math.min(await file.size(), READ_BYTES));
      for (let at = 0, length; (length = await file.read(chunk, at)) > 0; at += length) {
        hash.update(chunk.subarray(0, length));
      }
      return hash.digest("hex");
    });
  }

  #pathOf(name: string): string {
    return join(dirname(this.#prefix), name);
  }

  /** A link that leads to no file is a slot that has yet to be written. */
  async #withoutDangling(files: SlotFile[]): Promise<SlotFile[]> {
    const kept: SlotFile[] = [];
    for (const file of files) {
      const path = this.#pathOf(file.name);
      if (!isLink(this.#fs, path) || (await statusOf(this.#fs, path))) kept.push(file);
    }
    return kept;
  }

  #readCounter(): Promise<Counter | undefined> {
    const path = `${this.#prefix}.ckpt`;
    return readingFile(this.#fs, path, async (file) => {
      const bytes = new Uint8Array(Math.min(await file.size(), MAX_COUNTER_BYTES + 1));
      await readExactly(file, bytes, 0);
      return parseCounter(bytes, path);
    }).catch(ifMissing(undefined));
  }

  /** Until a tumbler has been round once, its highest file is its newest. Then only times tell. */
  async #inferCounter(): Promise<Counter> {
    const { aMax, bMax } = this.#limits;
    if (this.#files.length === 0) return { a: aMax, b: bMax };
    const [as, bs] = ["a", "b"].map((letter) =>
      this.#files.filter((file) => file.letter === letter).sort((x, y) => x.number - y.number),
    );
    const isFirstRound = (files: SlotFile[], max: number): boolean =>
      files.length < max && files.every((file, index) => file.number === index + 1);
    const a = isFirstRound(as, aMax) ? as.at(-1) : await this.#newestOf(as);
    const isFirstDay = as.length === 1 && a?.number === 1 && isFirstRound(bs, bMax + +(aMax > 1));
    const last = isFirstDay ? bs.at(-1) : await this.#newestOf(a ? [a, ...bs] : bs);
    return { a: a?.number ?? 0, b: last?.letter === "b" ? last.number : 0 };
  }

  /** `ring` is in the order of writing, so of a run of equal times the last is the newest. */
  async #newestOf(ring: SlotFile[]): Promise<SlotFile | undefined> {
    if (ring.length <= 1) return ring.at(0);
    const times = await this.#timesOf(ring);
    const newest = times.reduce((x, y) => (x > y ? x : y));
    const ends = ring.filter(
      (_, index) => times[index] === newest && times[(index + 1) % ring.length] !== newest,
    );
    if (ends.length !== 1) throw this.#unknownOrder(ring);
    return ends[0];
  }

  async #timesOf(files: SlotFile[]): Promise<bigint[]> {
    const times: bigint[] = [];
    for (const { name } of files) {
      if (!this.#fs.modifiedAt) throw this.#unknownOrder(files);
      times.push(await this.#fs.modifiedAt(this.#pathOf(name)));
    }
    return times;
  }

  #unknownOrder(files: SlotFile[]): StorageError {
    return new StorageError(
      "DAMAGED",
      `${this.#prefix}: nothing tells which of ${files[0].name} to ${files.at(-1)?.name} is the newest; ` +
        `keep one file in each slot, and write the last "a b" in ${this.#prefix}.ckpt`,
    );
  }
}

function ifMissing<T>(value: T): (error: unknown) => T {
  return (error) => {
    if (errnoOf(error) === "ENOENT") return value;
    throw error;
  };
}
