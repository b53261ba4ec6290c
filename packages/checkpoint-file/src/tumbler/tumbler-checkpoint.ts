import { basename, dirname, join } from "node:path";
import { checkOptions, ConfigurationError } from "@tickback/archdata";
import { StorageError } from "@tickback/checkpoint-storage";
import { badOption } from "@tickback/checks";
import type { AtomicFile } from "../file-system/atomic-file.js";
import { fileFailure } from "../file-system/file-failure.js";
import { copyAll, writeAll } from "../file-system/file-io.js";
import { inTurn, isLink, removeFile, replaceFile } from "../file-system/file-replacement.js";
import {
  startReplacement,
  statusToKeep,
  temporaryPrefix,
} from "../file-system/file-replacement.js";
import type { FileSystem } from "../file-system/file-system.js";
import { checkPath, toPath } from "../file-system/given-path.js";
import { underClaim } from "../file-system/lock-claim.js";
import { nodeFileSystem } from "../file-system/node-file-system.js";
import { type DirectorySyncOptions, checkType, fileSystemOf } from "../file-system/options.js";
import { advance, formatCounter, type Limits, slotOf } from "./tumbler-counter.js";
import { type Landing, TumblerFiles } from "./tumbler-files.js";
import { TumblerStream, type TumblerWriter } from "./tumbler-writer.js";

/** How a `TumblerCheckpoint` names its files. */
export interface TumblerCheckpointOptions extends DirectorySyncOptions {
  /** How many `a` files are kept: 1 or more. */
  readonly aMax: number;
  /** How many `b` files follow each `a` file: 0 or more. */
  readonly bMax: number;
  /** Puts each file's MD5 in its name, which lets `latest` notice damage. */
  readonly md5?: boolean;
  /** The file system to use in place of the real one. */
  readonly fs?: FileSystem;
}

const MAX_LIMIT = 2 ** 31 - 1;

function checkLimit(value: number, least: number, option: string, prefix: string): void {
  if (Number.isInteger(value) && value >= least && value <= MAX_LIMIT) return;
  const rule = `a whole number from ${least} to 2^31 - 1`;
  throw badOption(ConfigurationError, prefix, option, value, rule);
}

/**
 * Checkpoint files that take turns in a fixed set of names: a1, b1 … bMax, a2, b1 … The threads
 * and processes of one machine commit one at a time.
 */
export class TumblerCheckpoint {
  /** The prefix, as it was given, or the path of the URL. */
  readonly prefix: string;
  readonly #path: string;
  readonly #limits: Limits;
  readonly #md5: boolean;
  readonly #fs: FileSystem;
  readonly #isOnRealDisk: boolean;

  /** Touches no file. `prefix` is a directory and the start of a name, such as `saves/run`. */
  constructor(prefix: string | URL, options: TumblerCheckpointOptions) {
    prefix = toPath(prefix);
    checkPath(prefix);
    checkOptions(options, ["aMax", "bMax", "md5", "fs", "directorySync"], prefix);
    const { aMax, bMax, md5 = false } = options;
    checkLimit(aMax, 1, "aMax", prefix);
    checkLimit(bMax, 0, "bMax", prefix);
    checkType(md5, "boolean", "md5", prefix);
    if (/_[ab][1-9]\d*(-[0-9a-f]{32})?$/.test(prefix)) {
      throw new ConfigurationError(
        "BAD_NAME",
        `${prefix}: a prefix cannot end like a slot, or its counter would be another tumbler's checkpoint`,
      );
    }
    this.prefix = prefix;
    this.#path = checkPath(`${prefix}.ckpt`).slice(0, -".ckpt".length);
    this.#limits = { aMax, bMax };
    this.#md5 = md5;
    this.#fs = fileSystemOf(options, prefix);
    this.#isOnRealDisk = (options.fs ?? nodeFileSystem) === nodeFileSystem;
  }

  /** Starts a checkpoint, and makes the directory if need be. Slots go by the order of commits. */
  async create(): Promise<TumblerWriter> {
    try {
      const replacement = await startReplacement(this.#fs, `${this.#path}.ckpt`);
      return new TumblerStream(this.prefix, replacement, (digest) =>
        this.#alone(() => this.#publish(replacement.atomic, digest)),
      );
    } catch (cause) {
      throw fileFailure(cause, `cannot create a checkpoint of ${this.prefix}`);
    }
  }

  /** The path of the newest good file, or `undefined` if there are none at all. */
  async latest(): Promise<string | undefined> {
    return (await this.findLatest())?.path;
  }

  /** As `latest`, with the damaged files that it passed over. Fails if every file is damaged. */
  async findLatest(): Promise<
    | {
        /** The newest good file. */
        path: string;
        /** The files that were passed over for a wrong MD5, newest first. */
        damaged: string[];
      }
    | undefined
  > {
    try {
      return await inTurn(this.#fs, this.#path, () => this.#findLatest());
    } catch (cause) {
      throw fileFailure(cause, `cannot find the latest checkpoint of ${this.prefix}`);
    }
  }

  async #findLatest(): Promise<{ path: string; damaged: string[] } | undefined> {
    const files = await TumblerFiles.list(this.#fs, this.#path, this.#limits);
    const { counter, landing } = await files.locate();
    const damaged: string[] = [];
    if (landing) return { path: this.#shown(landing.name), damaged };
    let unproven: string | undefined;
    for await (const { name, digest } of files.newestFirst(counter)) {
      const path = this.#shown(name);
      // Among names with digests, one without may be a file that the Go package never finished.
      if (digest === undefined && this.#md5) unproven ??= path;
      else if (!digest || digest === (await files.digestOf(name))) return { path, damaged };
      else damaged.push(path);
    }
    if (unproven) return { path: unproven, damaged };
    if (damaged.length === 0) return undefined;
    throw new StorageError(
      "DAMAGED",
      `${this.prefix}: no file matches the MD5 in its name: ${damaged.join(", ")}`,
    );
  }

  /** Two commits at once would take the same slot, and remove each other's files. */
  #alone<T>(job: () => Promise<T>): Promise<T> {
    const lockPath = join(dirname(this.#path), `${temporaryPrefix(basename(this.#path))}lock`);
    const claimed = (): Promise<T> => underClaim(lockPath, job);
    return inTurn(this.#fs, this.#path, this.#isOnRealDisk ? claimed : job);
  }

  async #publish(atomic: AtomicFile, digest: string): Promise<string> {
    const fs = this.#fs;
    const directory = dirname(this.#path);
    const files = await TumblerFiles.list(fs, this.#path, this.#limits);
    const { counter, landing } = await files.locate();
    if (landing) {
      // The interrupted rename must be durable before the file that it replaces goes.
      await fs.syncDirectory(directory);
      await this.#settle(landing);
    }
    for (const { name } of files.intents) await removeFile(fs, join(directory, name));

    const next = advance(counter, this.#limits);
    const { letter, number } = slotOf(next);
    const base = basename(this.#path);
    const name = `${base}_${letter}${number}${this.#md5 ? `-${digest}` : ""}.ckpt`;
    const intent = { ...next, digest, name: `${base}.ckpt.${next.a}-${next.b}-${digest}.next` };
    const path = join(directory, name);
    const olds = files.inSlot({ letter, number });
    const old = olds.find((file) => file.name === name) ?? olds.at(0);
    const status = old && (await statusToKeep(fs, join(directory, old.name)));
    if (status) await atomic.file.inherit?.(status);
    await (await fs.open(join(directory, intent.name), "wx+")).close();
    // Without its intent, a file that landed just before a crash would pass for the oldest.
    await fs.syncDirectory(directory);
    // A link may lead to another disk, which no rename reaches.
    if (isLink(fs, path)) await replaceFile(fs, path, (file) => copyAll(atomic.file, file));
    else await atomic.commit(name);
    await this.#settle({ intent, name });
    return this.#shown(name);
  }

  /** Leaves the landed file alone in its slot, and the counter pointing at it. */
  async #settle({ intent, name }: Landing): Promise<void> {
    const fs = this.#fs;
    const directory = dirname(this.#path);
    const files = await TumblerFiles.list(fs, this.#path, this.#limits);
    for (const old of files.inSlot(slotOf(intent))) {
      if (old.name !== name) await removeFile(fs, join(directory, old.name));
    }
    await replaceFile(fs, `${this.#path}.ckpt`, (file) => writeAll(file, formatCounter(intent), 0));
    await removeFile(fs, join(directory, intent.name));
  }

  /** The path as the caller spelled the prefix. */
  #shown(name: string): string {
    return this.prefix + name.slice(basename(this.#path).length);
  }
}
