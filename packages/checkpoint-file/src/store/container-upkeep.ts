import { type Flaw, StorageError } from "@tickback/checkpoint-storage";
import { writeAll } from "../file-system/file-io.js";
import type { OpenFile } from "../file-system/file-system.js";
import { countStripes, fileBytesFor, SECTOR_BYTES, stripeAt } from "../sectors/sector-layout.js";
import {
  flawsOf,
  type Inspection,
  inspectLabels,
  inspectStripe,
  sectorOf,
} from "../sectors/sector-repair.js";
import { type ContainerOptions, damaged } from "./container-table.js";
import { ContainerReader } from "./container.js";

/** A table of a few keys. */
const USUAL_TABLE_BYTES = 256;

/** About the length of a container that heals, if its values have this many bytes. */
export function containerFootprint(valueBytes: number): number {
  return fileBytesFor(valueBytes + USUAL_TABLE_BYTES);
}

/** Checks every sector of the container of `name`. Of version 1, it can check only the table. */
export function scanContainer(
  file: OpenFile,
  options: ContainerOptions,
  name: string,
): Promise<Flaw[]> {
  return inspect(file, options, name, () => Promise.resolve());
}

/**
 * As `scanContainer`, and makes the repairs durable. Only sectors that are wrong already are written,
 * so a crash leaves the file no worse, and readers may carry on.
 */
export async function mendContainer(
  file: OpenFile,
  options: ContainerOptions,
  name: string,
): Promise<Flaw[]> {
  const flaws = await inspect(file, options, name, async ({ position, bytes, mended }) => {
    for (const index of mended) {
      await writeAll(file, sectorOf(bytes, index), position + index * SECTOR_BYTES);
    }
  });
  if (flaws.some((flaw) => flaw.isRepairable)) await file.sync();
  return flaws;
}

async function inspect(
  file: OpenFile,
  { subject, maxTableBytes }: ContainerOptions,
  name: string,
  visit: (inspection: Inspection) => Promise<void>,
): Promise<Flaw[]> {
  let reader: ContainerReader;
  try {
    reader = await ContainerReader.open(file, { subject, maxTableBytes });
    if (reader.name !== name) {
      throw damaged(subject, `its file is that of checkpoint ${JSON.stringify(reader.name)}`);
    }
  } catch (error) {
    if (!(error instanceof StorageError && error.code === "DAMAGED")) throw error;
    return [{ volumes: [name], message: error.message, isRepairable: false }];
  }
  const { label } = reader;
  if (!label) return [];
  const flaws: Flaw[] = [];
  const take = (inspection: Inspection): Promise<void> => {
    flaws.push(...flawsOf(inspection, subject, name));
    return visit(inspection);
  };
  for (let index = 0; index < countStripes(label.contentBytes); index++) {
    await take(await inspectStripe(file, stripeAt(index, label.id, label.contentBytes)));
  }
  for (const inspection of await inspectLabels(file, label)) await take(inspection);
  return flaws;
}
