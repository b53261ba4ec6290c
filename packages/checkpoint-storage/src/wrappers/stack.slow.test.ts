import { describeStorageContract } from "@tickback/storage-suite";
import { MemoryStorage } from "../memory-storage.js";
import { withChecksum } from "./checksum.js";
import { withCompression } from "./compression.js";
import { withGuard } from "./guard.js";
import { withHmac } from "./hmac.js";

const WRAPPERS = {
  checksum: withChecksum,
  hmac: (storage) => withHmac(storage, new Uint8Array(32).fill(7)),
  guard: withGuard,
  compression: withCompression,
};
const NAMES = Object.keys(WRAPPERS);

function orders(names) {
  if (names.length === 0) return [[]];
  return names.flatMap((first) =>
    orders(names.filter((name) => name !== first)).map((rest) => [first, ...rest]),
  );
}

/** Keeps its checkpoints when closed, so that new wrappers can read what the old ones wrote. */
class LastingStorage extends MemoryStorage {
  async close() {}
}

for (const stack of [...NAMES.map((name) => [name]), [...NAMES, ...NAMES], ...orders(NAMES)]) {
  describeStorageContract(`memory under ${stack.join(", ")}`, async () => {
    const memory = new LastingStorage();
    const reopen = async () => stack.reduce((inner, name) => WRAPPERS[name](inner), memory);
    return { storage: await reopen(), reopen, backEnd: memory };
  });
}
