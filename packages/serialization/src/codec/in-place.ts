import { builtinName, prototypeOf } from "../values/builtins.js";
import { Decoder } from "./decoder.js";
import type { ClassTable, KnownClass } from "../values/known-class.js";
import type { SerializerLimits } from "../limits.js";
import { describe, SerializationError, wrapFailure } from "../serialization-error.js";
import { bytesOf, isInBounds, isViewName } from "../values/views.js";

/** Puts the content that it holds into a container of the same kind. */
type Refill = (target: object) => void;

const FIELD_KINDS = ["Object", "Array"];
const BUFFER_KINDS = ["ArrayBuffer", "SharedArrayBuffer"];
const OTHER_KINDS = ["Map", "Set", "Date"];

/** Restores sealed `bytes` into `targets`, or leaves them as they were. Gives the values. */
export function restoreInPlace(
  bytes: Uint8Array,
  targets: readonly unknown[],
  classes: ClassTable,
  limits: SerializerLimits,
): unknown[] {
  let decoder = new Decoder(bytes, classes, limits);
  let values = decoder.run();
  checkTargets(values, targets, classes);

  // Whatever refers to a saved value must come to refer to its target, so read again with those.
  const pair = (): Map<unknown, object> =>
    new Map(targets.flatMap((target, at) => (target ? [[values[at], target] as const] : [])));
  let targetOf = pair();
  const standIns = new Map<number, object>();
  for (const [number, value] of decoder.shared.entries()) {
    const target = targetOf.get(value);
    if (target) standIns.set(number, target);
  }
  if (standIns.size > 0) {
    decoder = new Decoder(bytes, classes, limits, standIns);
    values = decoder.run();
    targetOf = pair();
    for (const [number, target] of standIns) {
      targetOf.delete(target);
      targetOf.set(decoder.shared[number], target);
    }
  }
  commit(decoder, targetOf, classes);
  return values.map((value, index) => targets[index] ?? value);
}

/** Containers are filled before any hook runs, because a hook may read them. */
function commit(decoder: Decoder, targetOf: Map<unknown, object>, classes: ClassTable): void {
  const undo: (() => void)[] = [];
  try {
    const restorers = new Map(
      Array.from(targetOf.values(), (target) => [target, snapshot(target, classes)]),
    );
    const touch = (target: object): void => void undo.push(restorers.get(target) as () => void);
    for (const [value, target] of targetOf) {
      if (classes.byPrototype.get(prototypeOf(target))?.hasHooks) continue;
      touch(target);
      contentOf(value as object, classes)(target);
    }
    for (const { known, instance, saved } of decoder.pending) {
      const target = targetOf.get(instance);
      if (target && known.hasHooks) touch(target);
      known.restore(target ?? instance, saved.state, saved.version);
    }
  } catch (cause) {
    const failures: unknown[] = [];
    for (const step of undo.reverse()) {
      try {
        step();
      } catch (failure) {
        failures.push(failure);
      }
    }
    if (failures.length > 0) {
      const both = new AggregateError([cause, ...failures], "a target is left half restored");
      throw wrapFailure("ROLLBACK_FAILED", "undoing a failed restore", both);
    }
    if (cause instanceof SerializationError) throw cause;
    throw wrapFailure("RESTORE_FAILED", "filling the targets", cause);
  }
}

/** Gives a function that puts `target` back as it is now. */
function snapshot(target: object, classes: ClassTable): () => void {
  const known = classes.byPrototype.get(prototypeOf(target));
  if (known?.hasHooks) {
    const state = known.save(target);
    const kept = keepParts(state, classes);
    return () => {
      for (const [part, refill] of kept) refill(part);
      known.restore(target, state, known.version);
    };
  }
  const refill = contentOf(target, classes, true);
  return () => refill(target);
}

/** A hook may hand out its instance's own containers, and later overwrite them in place. */
function keepParts(state: unknown, classes: ClassTable): Map<object, Refill> {
  const kept = new Map<object, Refill>();
  const parts = new Set([state]);
  for (const part of parts) {
    if (typeof part !== "object" || part === null) continue;
    const kind = kindOf(part, classes);
    if (typeof kind !== "string" || whyNotWritable(part, kind)) continue;
    kept.set(part, contentOf(part, classes, true));
    if (kind === "Map" || kind === "Set") (part as Set<unknown>).forEach((item) => parts.add(item));
    else if (FIELD_KINDS.includes(kind)) for (const item of Object.values(part)) parts.add(item);
  }
  return kept;
}

function kindOf(value: object, classes: ClassTable): KnownClass | string | undefined {
  const prototype = prototypeOf(value);
  if (prototype === null) return "Object";
  const kind = classes.byPrototype.get(prototype) ?? builtinName(prototype);
  return kind === "Buffer" ? "Uint8Array" : kind;
}

function holdsBytes(kind: unknown): boolean {
  return typeof kind === "string" && (isViewName(kind) || BUFFER_KINDS.includes(kind));
}

function contentOf(source: object, classes: ClassTable, willChange = false): Refill {
  const kind = kindOf(source, classes);
  if (holdsBytes(kind)) {
    const live = bytesOf(source as ArrayBuffer);
    const bytes = willChange ? live.slice() : live;
    return (target) => bytesOf(target as ArrayBuffer).set(bytes);
  }
  if (kind === "Date") {
    const time = (source as Date).getTime();
    return (target) => (target as Date).setTime(time);
  }
  if (kind === "Map" || kind === "Set") {
    const entries = [...(source as Map<unknown, unknown>).entries()];
    return (target) => {
      (target as Set<unknown>).clear();
      for (const [key, value] of entries) {
        if (kind === "Map") (target as Map<unknown, unknown>).set(key, value);
        else (target as Set<unknown>).add(key);
      }
    };
  }
  const fields = Object.keys(source).map(
    (key) => [key, Object.getOwnPropertyDescriptor(source, key) as PropertyDescriptor] as const,
  );
  const length = Array.isArray(source) ? source.length : undefined;
  return (target) => {
    if (length !== undefined) (target as unknown[]).length = 0;
    // Removing every key first gives the saved order. Last to first is the engine's fast way.
    for (const key of Object.keys(target).reverse()) Reflect.deleteProperty(target, key);
    for (const [key, field] of fields) Object.defineProperty(target, key, field);
    if (length !== undefined) (target as unknown[]).length = length;
  };
}

function checkTargets(values: unknown[], targets: readonly unknown[], classes: ClassTable): void {
  if (values.length !== targets.length) {
    const message = `the checkpoint holds ${values.length} values, but ${targets.length} targets were given`;
    throw new SerializationError("TARGET_MISMATCH", message);
  }
  const valueOf = new Map<unknown, unknown>();
  const targetOf = new Map<unknown, unknown>();
  for (const [index, target] of targets.entries()) {
    if (target === undefined) continue;
    const value = values[index];
    const isPairedOtherwise =
      (valueOf.get(target) ?? value) !== value || (targetOf.get(value) ?? target) !== target;
    const problem =
      findMismatch(value, target, classes) ??
      (isPairedOtherwise && "must repeat an earlier target exactly when its saved value repeats");
    if (problem) {
      const message = `target ${index} ${problem}; nothing was restored`;
      throw new SerializationError("TARGET_MISMATCH", message);
    }
    valueOf.set(target, value);
    targetOf.set(value, target);
  }
}

function findMismatch(value: unknown, target: unknown, classes: ClassTable): string | undefined {
  if (typeof target !== "object" || target === null) {
    return `is ${describe(target)}, not a container (pass undefined to take a value from the result)`;
  }
  if (typeof value !== "object" || value === null) {
    return `is a container, but the saved value is ${describe(value)}`;
  }
  const [kind, savedKind] = [kindOf(target, classes), kindOf(value, classes)];
  if (kind === undefined || kind !== savedKind) {
    const [name, savedName] = [kind, savedKind].map((each) =>
      typeof each === "object" ? each.name : (each ?? "an unknown class"),
    );
    return `is of type ${name}, but the saved value is of type ${savedName}`;
  }
  if (typeof kind === "object") return kind.hasHooks ? undefined : whyNotWritable(target, "Object");
  const problem = whyNotWritable(target, kind);
  if (problem || !holdsBytes(kind)) return problem;
  const [size, savedSize] = [target, value].map((each) => (each as ArrayBuffer).byteLength);
  return size === savedSize ? undefined : `has ${size} bytes, but ${savedSize} were saved`;
}

function whyNotWritable(target: object, kind: string): string | undefined {
  if (ArrayBuffer.isView(target) && !isInBounds(target)) return "has lost its buffer";
  if (holdsBytes(kind) || OTHER_KINDS.includes(kind)) return undefined;
  if (!FIELD_KINDS.includes(kind)) return `is a ${kind}, which cannot be filled in place`;
  const isFixed = (key: string): boolean =>
    !Object.getOwnPropertyDescriptor(target, key)?.configurable;
  const isLocked = !Object.isExtensible(target) || Object.keys(target).some(isFixed);
  return isLocked ? "is frozen or sealed, or has a field that cannot be removed" : undefined;
}
