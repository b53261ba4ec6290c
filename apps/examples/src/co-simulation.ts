// A co-simulator checkpoints every instruction in memory, goes back on a pipeline flush, and
// commits the surviving branch to disk every hundred instructions.
// Usage: node co-simulation.js STORE [INSTRUCTIONS]
import { ArchData, MemoryObject, Segment, TreeNode } from "@tickback/archdata";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { FileStorage } from "@tickback/checkpoint-file";
import { keepLast, PersistentCheckpointer } from "@tickback/checkpoint-storage";

const [folder = "co-simulation", count = "1000000"] = process.argv.slice(2);
const RAM_BYTES = 2 ** 16;

const top = new TreeNode(null, "top");
const total = new Segment(new ArchData(top, "cpu"), "total", { size: 4, initial: 0 });
const ram = new MemoryObject(top, "ram", { blockSize: 512, size: RAM_BYTES, fill: 0 });
top.finalize();
const scheduler = {
  currentTick: 0,
  restartAt(tick: number): void {
    this.currentTick = tick;
  },
};

const memory = new FastCheckpointer(top, { scheduler });
const storage = await FileStorage.open(folder);
// An open store keeps a record of each checkpoint, so constant memory takes a retention policy.
const store = await PersistentCheckpointer.open(top, {
  storage,
  scheduler,
  retention: keepLast(10_000),
});
await store.loadLatest();
memory.createHead();

/** Stores a value, adds it to the total, and takes a checkpoint. */
function execute(value: number): number {
  ram.writeUint32((4 * 997 * scheduler.currentTick++) % RAM_BYTES, value);
  total.writeUint32((total.readUint32() + value) >>> 0);
  return memory.createCheckpoint();
}

let mostInMemory = 0;
let lastSave: Promise<unknown> = Promise.resolve();
while (scheduler.currentTick < Number(count)) {
  const retired = execute(1);
  if (scheduler.currentTick % 37 === 0) {
    // A mispredicted branch: these instructions never reach the store.
    for (let i = 0; i < 3; i++) execute(1000);
    memory.loadCheckpoint(retired);
  }
  if (scheduler.currentTick % 100 !== 0 && scheduler.currentTick < Number(count)) continue;
  mostInMemory = Math.max(mostInMemory, memory.numCheckpoints);
  await lastSave;
  lastSave = store.saveBranch(memory);
  memory.moveHead(retired);
}
await lastSave;
console.log(`${scheduler.currentTick} instructions, at most ${mostInMemory} checkpoints in memory`);

// Step through the end of the stored run, one instruction at a time.
for (const id of store.getCheckpoints().slice(-3)) {
  await store.loadCheckpoint(id);
  console.log(`tick ${scheduler.currentTick}: total ${total.readUint32()}`);
}
await store.close();
