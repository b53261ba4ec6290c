import { describe } from "../serialization-error.js";

/** A container that is being written. In "fields" and "entries", keys and values alternate. */
export interface Level {
  readonly kind: "elements" | "fields" | "entries" | "members" | "state";
  readonly items: readonly unknown[];
  /** How many items have been started. */
  next: number;
}

/** A longer path keeps this many steps at each end. */
const END_STEPS = 8;

/** The way from the arguments to the item that is being written. */
export function formatPath(levels: readonly Level[]): string {
  const join = (part: readonly Level[]): string => part.map(formatStep).join("");
  const omitted = levels.length - 2 * END_STEPS;
  if (omitted <= END_STEPS) return `values${join(levels)}`;
  const [first, last] = [levels.slice(0, END_STEPS), levels.slice(-END_STEPS)];
  return `values${join(first)} …${omitted} more… ${join(last)}`;
}

function formatStep({ kind, items, next }: Level): string {
  const index = next - 1;
  if (index < 0 || kind === "state") return "";
  if (kind === "elements") return `[${index}]`;
  if (kind === "members") return `.values()[${index}]`;
  const key = items[index - (index % 2)];
  if (kind === "fields") {
    const name = key as string;
    if (/^[A-Za-z_$][\w$]{0,59}$/.test(name)) return `.${name}`;
    return `[${/^(0|[1-9]\d{0,9})$/.test(name) ? name : describe(name)}]`;
  }
  if (index % 2 === 0) return `.keys()[${index / 2}]`;
  return Object(key) === key ? `.values()[${index >>> 1}]` : `.get(${describe(key)})`;
}
