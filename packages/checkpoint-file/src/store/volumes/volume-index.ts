import { StorageError } from "@tickback/checkpoint-storage";
import { errnoOf, ignoreFailure } from "../../file-system/file-failure.js";
import { ContainerReader } from "../container.js";
import {
  LAST_VOLUME,
  type LogName,
  logFileName,
  logNameOf,
  MARKER_NAME,
  ownFileName,
  ownVolumeOf,
  RESERVE_NAME,
} from "../file-names.js";
import type { StoreDirectory } from "../store-directory.js";
import type { LogRecord } from "./log-record.js";
import { Log } from "./log.js";
import { Marker } from "./marker.js";
import { OpenLogs } from "./open-logs.js";
import { Reserve } from "./reserve.js";

/** Files that are opened at once. */
const BATCH = 32;
/** A reader starts again when a writer takes a file from under it, but not for ever. */
const MAX_TRIES = 20;

async function inBatches<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  for (let at = 0; at < items.length; at += BATCH) {
    for (const result of await Promise.allSettled(items.slice(at, at + BATCH).map(work))) {
      if (result.status === "rejected") throw result.reason;
    }
  }
}

/** Which volumes a folder holds, and in which files. It writes nothing. */
export class VolumeIndex {
  readonly marker: Marker;
  readonly reserve: Reserve;
  readonly files: OpenLogs;
  /** Oldest first. */
  logs: Log[] = [];
  /** The volumes that have a file of their own, with its length once that is known. */
  readonly own = new Map<number, number | undefined>();
  /** Volumes that the marker lists and no file holds. */
  missing = new Set<number>();
  /** Logs that a rewrite has replaced, and that are still there. */
  superseded: string[] = [];
  /** Whether the marker's name is taken by a version 1 file of the last possible volume. */
  isMarkerAVolume = false;
  /** Rises when a file is found gone or short. */
  numLosses = 0;
  readonly #directory: StoreDirectory;
  readonly #isWriter: boolean;
  /** The log of each volume that is in one. */
  #logged = new Map<number, Log>();
  /** For a log, its live records by volume. Made on demand: most logs are never read. */
  readonly #records = new WeakMap<Log, Map<number, LogRecord>>();
  #ownBytes = 0;
  #areOwnMeasured = true;
  #hasRead = false;

  constructor(directory: StoreDirectory, isWriter: boolean) {
    this.#directory = directory;
    this.#isWriter = isWriter;
    this.marker = new Marker(directory);
    this.reserve = new Reserve(directory);
    this.files = new OpenLogs((name) => directory.openAs(name, isWriter ? "r+" : "r"));
  }

  /** What the files take, as far as their lengths are known. */
  get numBytes(): number {
    const others = this.#ownBytes + (this.marker.size ?? 0) + (this.reserve.size ?? 0);
    return this.logs.reduce((sum, log) => sum + log.size, others);
  }

  volumes(): number[] {
    return [...this.#logged.keys(), ...this.own.keys(), ...this.missing];
  }

  get isEmpty(): boolean {
    return this.#logged.size + this.own.size + this.missing.size === 0;
  }

  has(volume: number): boolean {
    return this.#logged.has(volume) || this.own.has(volume) || this.missing.has(volume);
  }

  find(volume: number): { log: Log; record: LogRecord } | undefined {
    const log = this.#logged.get(volume);
    if (!log) return undefined;
    let records = this.#records.get(log);
    if (!records) {
      records = new Map();
      for (const record of log.live()) records.set(record.volume, record);
      this.#records.set(log, records);
    }
    return { log, record: records.get(volume)! };
  }

  fileNameOf(volume: number): string {
    return volume === LAST_VOLUME && this.isMarkerAVolume ? MARKER_NAME : ownFileName(volume);
  }

  /** Notes the record that was last appended to a log, which may be a new log. */
  addLast(log: Log): void {
    const record = log.records.at(-1)!;
    if (this.logs.at(-1) !== log) this.logs.push(log);
    this.#logged.set(record.volume, log);
    this.#records.get(log)?.set(record.volume, record);
  }

  setOwn(volume: number, size: number | undefined): void {
    this.#ownBytes += (size ?? 0) - (this.own.get(volume) ?? 0);
    this.own.set(volume, size);
    if (size === undefined) this.#areOwnMeasured = false;
  }

  deleteOwn(volume: number): void {
    this.setOwn(volume, 0);
    this.own.delete(volume);
  }

  /** Stops listing a volume that is in a log or missing. */
  forget(volume: number): void {
    const found = this.find(volume);
    found?.log.forget(found.record);
    this.#logged.delete(volume);
    this.missing.delete(volume);
  }

  /** Undoes `forget`, if the log still has the record. */
  recall(log: Log, record: LogRecord): void {
    if (!this.logs.includes(log) || !log.forgotten.has(record.volume)) return;
    log.recall(record);
    this.#adopt(this.logs);
  }

  /** Puts `next` in the place of a log, or just takes the log out. */
  replace(log: Log, next: Log | undefined): void {
    this.logs = this.logs.flatMap((other) => (other === log ? (next ?? []) : other));
    for (const { volume } of next?.records ?? []) this.#logged.set(volume, next!);
  }

  /** Finds the lengths that are not known yet, or all of them anew. */
  async measureOwn(anew = false): Promise<void> {
    if (!anew && this.#areOwnMeasured) return;
    const volumes = [...this.own].filter(([, size]) => anew || size === undefined);
    await inBatches(volumes, async ([volume, known]) => {
      const size = await this.#directory.sizeOf(this.fileNameOf(volume));
      if (size === undefined || size < (known ?? 0)) this.numLosses++;
      if (size === undefined) this.deleteOwn(volume);
      else this.setOwn(volume, size);
    });
    this.#areOwnMeasured = true;
  }

  /** Agrees with the folder again, and gives the names in it. It reads only the logs that changed. */
  async refresh(): Promise<string[]> {
    for (let numTries = 1; ; numTries++) {
      try {
        return await this.#refresh();
      } catch (cause) {
        if (errnoOf(cause) !== "ENOENT" || numTries === MAX_TRIES) throw cause;
      }
    }
  }

  async #refresh(): Promise<string[]> {
    const { marker } = this;
    let fileNames = await this.#directory.fileNames();
    if (!fileNames.includes(MARKER_NAME)) {
      await marker.clear();
      if (!this.#isWriter) marker.volumes.clear();
      this.isMarkerAVolume = false;
    } else if (!this.#isWriter || !this.#hasRead || marker.size === undefined) {
      await this.readMarker();
      // Listed after the marker was read, the folder has all that the marker names.
      if (!this.#isWriter) fileNames = await this.#directory.fileNames();
    }
    const hasReserve = fileNames.includes(RESERVE_NAME);
    this.reserve.size = hasReserve ? await this.#directory.sizeOf(RESERVE_NAME) : undefined;

    const logs = await this.#readLogs(fileNames);
    const own = new Set(fileNames.flatMap((name) => ownVolumeOf(name) ?? []));
    if (this.isMarkerAVolume) own.add(LAST_VOLUME);
    let hasChanged =
      logs.length !== this.logs.length || logs.some((log, at) => log !== this.logs[at]);
    for (const volume of this.own.keys()) {
      if (own.has(volume)) continue;
      this.deleteOwn(volume);
      this.numLosses++;
    }
    for (const volume of own) {
      hasChanged ||= !this.own.has(volume);
      if (!this.own.has(volume)) this.setOwn(volume, undefined);
    }
    const old = this.logs;
    if (hasChanged) this.#adopt(logs);
    const isHeld = (volume: number): boolean => this.#logged.has(volume) || this.own.has(volume);
    const missing = [...marker.volumes].filter((volume) => !isHeld(volume));
    // A writer may have removed them since the marker was read.
    if (missing.length > 0 && !this.#isWriter) await this.readMarker();
    this.missing = new Set(missing.filter((volume) => marker.volumes.has(volume)));
    const kept = new Set(logs.map((log) => log.fileName));
    for (const log of old) if (!kept.has(log.fileName)) await this.files.drop(log.fileName);
    this.#hasRead = true;
    return fileNames;
  }

  /** A writer knows better than the file which volumes it has acknowledged, once it has read it. */
  async readMarker(): Promise<void> {
    const { marker } = this;
    const known = marker.volumes;
    try {
      await marker.read();
    } finally {
      if (this.#isWriter && this.#hasRead) marker.volumes = known;
    }
    this.isMarkerAVolume = marker.isDamaged && marker.isBlank && (await this.#isContainer());
    if (this.isMarkerAVolume) await marker.clear();
  }

  async #isContainer(): Promise<boolean> {
    const file = await this.#directory.openAs(MARKER_NAME, "r");
    try {
      return !(await ContainerReader.open(file, { subject: MARKER_NAME })).heals;
    } catch (error) {
      if (error instanceof StorageError || errnoOf(error) === "EIO") return false;
      throw error;
    } finally {
      await file.close().catch(ignoreFailure);
    }
  }

  async #readLogs(fileNames: readonly string[]): Promise<Log[]> {
    const logNames = fileNames.filter((name) => name.startsWith("log-")).sort();
    const names = logNames.flatMap((name) => logNameOf(name) ?? []);
    const keyOf = ({ number, id }: LogName): string => `${number}-${id}`;
    const current = new Map(names.map((name) => [keyOf(name), name]));
    this.superseded = names.filter((name) => current.get(keyOf(name)) !== name).map(logFileName);
    const logs = [...current.values()].map((name) => new Log(this.#directory, this.files, name));
    const known = new Map(this.logs.map((log) => [keyOf(log.name), log]));
    await inBatches([...logs.entries()], async ([at, log]) => {
      const old = known.get(keyOf(log.name));
      known.delete(keyOf(log.name));
      if (old?.fileName === log.fileName) {
        const size = await this.#directory.sizeOf(log.fileName);
        // A writer may put another record in the place of one that was torn or that failed.
        const isSettled = this.#isWriter || !(old.hasRemains || old.unconfirmed);
        const isOwnFailure = this.#isWriter && old.hasRemains && size! >= old.size;
        if (isOwnFailure || (size === old.size && isSettled)) return void (logs[at] = old);
        await this.files.drop(log.fileName);
      }
      await log.read(this.marker.volumes);
      if (old?.fileName === log.fileName && log.size < old.size) {
        log.isShort = true;
        this.numLosses++;
      }
      for (const record of log.records) if (old?.forgotten.has(record.volume)) log.forget(record);
    });
    this.numLosses += known.size;
    return logs;
  }

  /** If a volume is in two places, a file of its own counts, or else the later record. */
  #adopt(logs: Log[]): void {
    const logged = new Map<number, Log>();
    for (const log of logs) {
      this.#records.delete(log);
      for (const record of log.live()) {
        const earlier = logged.get(record.volume);
        if (earlier && earlier !== log) {
          earlier.forget(earlier.records.find(({ volume }) => volume === record.volume)!);
        }
        if (this.own.has(record.volume)) log.forget(record);
        else logged.set(record.volume, log);
      }
    }
    this.logs = logs;
    this.#logged = logged;
  }
}
