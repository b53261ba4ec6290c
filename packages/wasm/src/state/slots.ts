/** A row of values outside the memories: a table, or all the globals and sizes of a program. */
export interface Slots {
  /** Unique within a program. */
  readonly label: string;
  /** Whether its length is always the same. */
  readonly isFixed?: boolean;
  /** For messages. The default is the label and the slot's number. */
  nameOf?(slot: number): string;
  /** Gives `recent` itself if that is still right. */
  read(recent: readonly unknown[]): readonly unknown[];
  /** `present` is what `read` would give. */
  write(values: readonly unknown[], present: readonly unknown[]): void;
}

/** One value, such as a global. */
export interface Cell {
  readonly label: string;
  get(): unknown;
  set(value: unknown): void;
}

export function slotName(slots: Slots, slot: number): string {
  return slots.nameOf?.(slot) ?? `${slots.label}[${slot}]`;
}

/** Whether `value` has an identity, so that no copy can stand for it. */
export function isReference(value: unknown): boolean {
  return Object(value) === value || typeof value === "symbol";
}

/** Reads `length` slots, and makes a new array only on a difference from `recent`. */
export function readSlots(
  recent: readonly unknown[],
  length: number,
  get: (slot: number) => unknown,
): readonly unknown[] {
  const common = Math.min(length, recent.length);
  let slot = 0;
  while (slot < common && Object.is(get(slot), recent[slot])) slot++;
  if (slot === length && length === recent.length) return recent;
  const values = recent.slice(0, slot);
  for (; slot < length; slot++) values.push(get(slot));
  return values;
}

export function cellSlots(label: string, cells: readonly Cell[]): Slots {
  return {
    label,
    isFixed: true,
    nameOf: (slot) => cells[slot].label,
    read: (recent) => readSlots(recent, cells.length, (slot) => cells[slot].get()),
    write(values, present) {
      cells.forEach((cell, slot) => {
        if (!Object.is(values[slot], present[slot])) cell.set(values[slot]);
      });
    },
  };
}
