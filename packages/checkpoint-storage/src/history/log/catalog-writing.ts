import { countLabels, encodePage, encodeRoot, pageKey } from "../format/catalog-format.js";
import { CATALOG_KEY } from "../format/volume-format.js";
import type { Ledger } from "./ledger.js";
import type { VolumeWriter } from "./volume-writer.js";

/** Opening reads the headers since the last catalog. */
const CATALOG_INTERVAL = 48;
/** Labels of this many characters fit in a page, though JSON may take six bytes for each. */
const MAX_PAGE_LABELS = 2 ** 26;

/** A catalog to write. */
export interface CatalogOrder {
  readonly ledger: Ledger;
  /** Volumes that it leaves out, and that are leftovers from then on. */
  readonly dropped: ReadonlySet<number>;
  readonly garbageBytes: number;
  /** Whether it names no page of another volume. */
  readonly isWhole: boolean;
}

/** The catalog that a volume should have if nothing else asks for one. */
export function catalogDue(ledger: Ledger, isIndependent: boolean): CatalogOrder | undefined {
  if (!isIndependent && ledger.lastVolume - ledger.catalogVolume < CATALOG_INTERVAL) return;
  const { stalePages, garbageBytes } = ledger;
  // The headers say all that a catalog would, so one that might not fit is left out.
  if ([...stalePages].some((key) => countLabels(ledger.rowsOf(key)) > MAX_PAGE_LABELS)) return;
  return { ledger, dropped: new Set(), garbageBytes, isWhole: isIndependent };
}

/** Puts the pages that have changed or must move, and the root. Gives where all pages then are. */
export async function writeCatalog(
  writer: VolumeWriter,
  { ledger, dropped, garbageBytes, isWhole }: CatalogOrder,
): Promise<Ledger["pages"]> {
  const pages = new Map(ledger.pages);
  const keys = new Set(ledger.stalePages);
  for (const volume of dropped) keys.add(pageKey("volumes", volume));
  for (const [key, [volume]] of pages) if (isWhole || dropped.has(volume)) keys.add(key);
  for (const key of keys) {
    const rows = ledger.rowsOf(key);
    const volumes = new Map([...rows.volumes].filter(([volume]) => !dropped.has(volume)));
    pages.delete(key);
    if (volumes.size + rows.checkpoints.length === 0) continue;
    const text = encodePage({ ...rows, volumes });
    await writer.putText(key, text);
    pages.set(key, [writer.volume, writer.tag, text.length]);
  }
  await writer.putText(CATALOG_KEY, encodeRoot({ garbageBytes, pages }));
  return pages;
}
