import { createHash } from "node:crypto";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { TrackedValue } from "@tickback/checkpoint-core";
import { MemoryStorage, PersistentCheckpointer } from "../src/index.js";
import { withParity } from "../src/parity/with-parity.js";

/** A store that outlives its checkpointers, counts what moves, and can be tampered with. */
export class Shelf {
  inner = new MemoryStorage();
  bytesPut = 0;
  bytesGot = 0;
  loads = 0;
  /** Called with the name of each step; what it throws is the step's failure. */
  hook = async (_step, _name) => {};

  get storage() {
    const { inner } = this;
    return {
      list: (prefix) => inner.list(prefix),
      close: async () => {},
      remove: async (name) => {
        await this.hook("remove", name);
        await inner.remove(name);
      },
      create: async (name) => {
        await this.hook("create", name);
        const target = await inner.create(name);
        return {
          name,
          abort: () => target.abort(),
          put: async (key, bytes) => {
            await this.hook("put", name);
            this.bytesPut += bytes.length;
            await target.put(key, bytes);
          },
          commit: async () => {
            await this.hook("commit", name);
            await target.commit();
            await this.hook("committed", name);
          },
        };
      },
      load: async (name) => {
        await this.hook("load", name);
        const source = await inner.load(name);
        this.loads++;
        return {
          close: () => source.close(),
          keys: () => source.keys(),
          get: async (...args) => {
            await this.hook("get", name);
            const bytes = await source.get(...args);
            this.bytesGot += bytes?.length ?? 0;
            return bytes;
          },
        };
      },
    };
  }

  /** The values as the history wrote them. `write` gives them new parity, so a change is a loss. */
  async entries(name, storage = withParity(this.inner)) {
    const source = await storage.load(name);
    const entries = new Map();
    for (const key of await source.keys()) entries.set(key, await source.get(key));
    await source.close();
    return entries;
  }

  async write(name, entries, storage = withParity(this.inner)) {
    if ((await this.inner.list(name)).includes(name)) await this.inner.remove(name);
    const target = await storage.create(name);
    for (const [key, bytes] of entries) await target.put(key, bytes);
    await target.commit();
  }

  /** Damages a value beyond repair, or given `this.inner`, within what its parity mends. */
  async flip(volume, key, storage = undefined) {
    const name = `volume-${String(volume).padStart(12, "0")}`;
    const entries = await this.entries(name, storage);
    entries.get(key)[20] ^= 1;
    await this.write(name, entries, storage);
  }

  async copy() {
    const copy = new Shelf();
    for (const name of await this.inner.list()) {
      await copy.write(name, await this.entries(name, this.inner), copy.inner);
    }
    return copy;
  }

  async size() {
    let size = 0;
    for (const name of await this.inner.list()) {
      for (const bytes of (await this.entries(name, this.inner)).values()) size += bytes.length;
    }
    return size;
  }
}

/** A sparse 64-bit memory, a value and a clock. */
export class Rig {
  top = new TreeNode(null, "top");
  value = "";
  scheduler = {
    currentTick: 0,
    restartAt(tick) {
      this.currentTick = tick;
    },
  };

  constructor(blockSize = 512) {
    this.ram = new MemoryObject(this.top, "ram", { blockSize, size: 2n ** 64n });
    const restore = (value) => (this.value = value);
    new TrackedValue(this.top, "value", { save: () => this.value, restore });
    this.top.finalize();
  }

  open(shelf, options = {}) {
    const { top, scheduler } = this;
    return PersistentCheckpointer.open(top, { storage: shelf.storage, scheduler, ...options });
  }

  fillLines(random, first, count) {
    const { blockSize } = this.ram;
    for (let i = first; i < first + count; i++)
      this.ram.write(i * blockSize, random.bytes(blockSize));
  }

  /** The whole state, with which lines are allocated, taken from the live objects alone. */
  digest() {
    const hash = createHash("sha256").update(`${this.scheduler.currentTick} ${this.value}`);
    for (const [index, line] of this.ram.lineMap) {
      const bytes = new Uint8Array(line.size);
      line.read(bytes);
      hash.update(`${index}:`).update(bytes);
    }
    return hash.digest("hex");
  }
}
