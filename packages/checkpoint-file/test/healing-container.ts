import { Random } from "@tickback/test-kit";
import { expect } from "vitest";
import { SectorWriter } from "../src/sectors/sector-writer.js";
import { mendContainer, scanContainer } from "../src/store/container-upkeep.js";
import { ContainerReader } from "../src/store/container.js";
import { DamagedFile } from "./damaged-file.js";

export type Values = readonly (readonly [string, Uint8Array])[];

export const OPTIONS = { subject: "f" };

export function valuesOf(lengths: readonly number[], seed = 1): Values {
  const random = new Random(seed);
  return lengths.map((length, index) => [`k${index}`, random.bytes(length)]);
}

export async function written(values: Values): Promise<DamagedFile> {
  const file = new DamagedFile();
  const writer = new SectorWriter(file, OPTIONS);
  await Promise.all(values.map(([key, bytes]) => writer.put(key, bytes)));
  await writer.finish("name");
  return file;
}

/** The keys whose values fail with `DAMAGED`. Every other value must be right. */
export async function lostKeys(file: DamagedFile, values: Values): Promise<string[]> {
  const isDamaged = (error: unknown): undefined => {
    expect(error).toMatchObject({ code: "DAMAGED" });
  };
  const reader = await ContainerReader.open(file, OPTIONS).catch(isDamaged);
  const lost = values.map(async ([key, bytes]) => {
    const found = await reader?.get(key).catch(isDamaged);
    if (found) expect(Buffer.compare(found, bytes)).toBe(0);
    return found ? [] : [key];
  });
  return (await Promise.all(lost)).flat();
}

/** Nothing is lost, a scan finds the damage if there is any, and mending gives `original` back. */
export async function expectHeals(
  file: DamagedFile,
  original: Buffer,
  values: Values,
): Promise<void> {
  const isWhole = (): boolean => file.unreadable.size === 0 && file.bytes.equals(original);
  expect(await lostKeys(file, values)).toEqual([]);
  const flaws = await scanContainer(file, OPTIONS, "name");
  expect(flaws.length === 0).toBe(isWhole());
  expect(flaws.filter((flaw) => !flaw.isRepairable)).toEqual([]);
  expect(await mendContainer(file, OPTIONS, "name")).toEqual(flaws);
  expect(isWhole()).toBe(true);
}
