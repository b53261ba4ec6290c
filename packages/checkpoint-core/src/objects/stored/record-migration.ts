import { isIndex, type Key, type ObjectRecord, spelledOut } from "../object-record.js";
import { keyStep } from "../property-path.js";
import { readRecord } from "./restoration.js";
import type { Slot } from "./skeleton-match.js";

type Properties = Map<string, { key: Key; value: unknown; flags: number }>;

function propertiesOf(record: ObjectRecord | undefined): Properties {
  const { keys = [], values = [], attributes = [] } = record ? spelledOut(record) : {};
  const properties: Properties = new Map();
  keys.forEach((key, i) => {
    let label = keyStep(key);
    for (let n = 2; properties.has(label); n++) label = `${keyStep(key)}#${n}`;
    properties.set(label, { key, value: values[i], flags: attributes[i] });
  });
  return properties;
}

/**
 * What an object of set-up should hold, once properties have been added, dropped and moved. The
 * values of stored records are still words, so that what is dropped is never made.
 */
export function migrateRecord(
  stored: ObjectRecord,
  supplied: ReadonlyMap<string, Slot | undefined> | undefined,
  dropped: ReadonlySet<string> | undefined,
  storedAt: (node: number) => ObjectRecord | undefined,
  valueOf: (word: unknown) => unknown,
): ObjectRecord {
  const properties = propertiesOf(stored);
  for (const label of dropped ?? []) properties.delete(label);
  for (const property of properties.values()) property.value = valueOf(property.value);
  const live = propertiesOf(readRecord(stored));
  for (const [label, source] of supplied ?? []) {
    const present = live.get(label);
    if (!present || properties.has(label)) continue;
    const moved = source && propertiesOf(storedAt(source[0])).get(source[1]);
    properties.set(label, moved ? { ...present, value: valueOf(moved.value) } : present);
  }
  const length = Array.isArray(stored.target) ? properties.get(".length") : undefined;
  if (length) {
    let count = length.value as number;
    while (dropped?.has(`[${count - 1}]`) && !properties.has(`[${count - 1}]`)) count--;
    for (const { key } of properties.values())
      if (isIndex(key)) count = Math.max(count, Number(key) + 1);
    length.value = count;
  }
  const { entries, ...rest } = spelledOut(stored);
  const kept = [...properties.values()];
  return {
    ...rest,
    keys: kept.map(({ key }) => key),
    values: kept.map(({ value }) => value),
    attributes: kept.map(({ flags }) => flags),
    entries: entries.map(valueOf),
  };
}
