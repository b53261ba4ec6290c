import { IndexedDbStorage } from "@tickback/checkpoint-storage";
import { type Guest, IMAGES } from "../protocol.js";

const DATABASE = "tickback-last-program";
const NAME = "program";
const FILES = ["bytes", ...IMAGES] as const;

/** A failure here costs only the choice of program, and the archive reports the cause. */
async function tryStorage<T>(
  use: (storage: IndexedDbStorage) => Promise<T>,
): Promise<T | undefined> {
  try {
    const storage = await IndexedDbStorage.open(DATABASE);
    return await use(storage).finally(() => storage.close());
  } catch {
    return undefined;
  }
}

/** Notes the program for the next visit to open. */
export function rememberProgram(guest: Guest): Promise<void> {
  return tryStorage(async (storage) => {
    if ((await storage.list()).includes(NAME)) await storage.remove(NAME);
    const entry = await storage.create(NAME);
    const details = JSON.stringify(guest, (_, value: unknown) =>
      value instanceof Uint8Array ? undefined : value,
    );
    await entry.put("details", new TextEncoder().encode(details));
    for (const key of FILES) if (guest[key]) await entry.put(key, guest[key]);
    await entry.commit();
  });
}

/** The program of the last visit, if there was one. */
export function recallProgram(): Promise<Guest | undefined> {
  return tryStorage(async (storage) => {
    const entry = await storage.load(NAME);
    let guest = JSON.parse(new TextDecoder().decode(await entry.get("details"))) as Guest;
    for (const key of FILES) {
      const bytes = await entry.get(key);
      if (bytes) guest = { ...guest, [key]: new Uint8Array(bytes) };
    }
    await entry.close();
    return guest.bytes && guest;
  });
}
