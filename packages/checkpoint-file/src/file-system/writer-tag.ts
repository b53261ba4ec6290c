import { createHash, randomBytes } from "node:crypto";
import { readFileSync, readlinkSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { threadId } from "node:worker_threads";
import { errnoOf } from "./file-failure.js";

// A tag goes in a file's name, and tells others whether the file's writer still runs. It is
// SCOPE-ID-BIRTH-RANDOM. An id means something only within its scope: one boot of one container.
// With Linux's /proc, ID is a thread and BIRTH its start time, since ids are used again. Elsewhere,
// ID is a process and BIRTH is Node's number for the thread.

const TAG = /^([0-9a-f]{12})-(\d{1,10})-(\d{1,20})-[0-9a-f]{12}$/;

interface Writer {
  readonly scope: string;
  readonly id: string;
  readonly birth: string;
  readonly hasProc: boolean;
}

let self: Writer | undefined;

/** The tags that this thread still uses. Every copy of this package in the thread shares the set. */
function tagsInUse(): Set<string> {
  const shared = globalThis as Record<symbol, Set<string> | undefined>;
  return (shared[Symbol.for("tickback.writerTags")] ??= new Set());
}

/** When a thread started, or `undefined` if it has ended and waits for its parent. */
function birthOf(id: string): string | undefined {
  const status = readFileSync(`/proc/${id}/stat`, "latin1");
  const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
  return fields[0] === "Z" ? undefined : fields[19];
}

function identify(): Writer {
  const hash = (...parts: unknown[]): string =>
    createHash("sha256").update(parts.join()).digest("hex").slice(0, 12);
  try {
    const id = readlinkSync("/proc/thread-self").replace(/.*\//, "");
    const boot = readFileSync("/proc/sys/kernel/random/boot_id", "latin1");
    const scope = hash(boot, readlinkSync("/proc/self/ns/pid"), statSync("/proc").dev);
    return { scope, id, birth: birthOf(id) ?? "0", hasProc: true };
  } catch {
    return { scope: hash(hostname()), id: `${process.pid}`, birth: `${threadId}`, hasProc: false };
  }
}

/** Whether a process of this container has the id. */
export function hasProcess(id: number): boolean {
  try {
    return process.kill(id, 0);
  } catch (error) {
    return errnoOf(error) === "EPERM";
  }
}

/** A fresh tag, which counts as running until `releaseTag` or the end of this thread. */
export function takeTag(): string {
  const { scope, id, birth } = (self ??= identify());
  const tag = `${scope}-${id}-${birth}-${randomBytes(6).toString("hex")}`;
  tagsInUse().add(tag);
  return tag;
}

export function releaseTag(tag: string): void {
  tagsInUse().delete(tag);
}

export function isTag(text: string): boolean {
  return TAG.test(text);
}

/** Whether a tag's writer still runs, or `undefined` if that cannot be told from here. */
export function isRunning(tag: string): boolean | undefined {
  const [, scope, id, birth] = TAG.exec(tag) ?? [];
  self ??= identify();
  if (scope !== self.scope) return undefined;
  if (id === self.id && birth === self.birth) return tagsInUse().has(tag);
  try {
    if (self.hasProc) return birthOf(id) === birth;
  } catch {
    // The thread has ended, or /proc hides those of other users.
  }
  return hasProcess(Number(id)) ? undefined : false;
}
