import { equal } from "node:assert/strict";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { FileStorage } from "@tickback/checkpoint-file";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { type Row, type Sample, type Settings, summarize } from "../measurement.js";
import { createState, Xorshift } from "../random-state.js";
import { inScratchDirectory } from "../scratch-disk.js";

const BRANCH_LENGTH = 100;

async function time(work: () => Promise<unknown>): Promise<number> {
  const start = process.hrtime.bigint();
  await work();
  return Number(process.hrtime.bigint() - start);
}

export function measure({ stateBytes, lineBytes, isShort }: Settings): Promise<Row[]> {
  return inScratchDirectory(async (folder) => {
    const random = new Xorshift();
    const { root, memory } = createState(random.bytes(stateBytes), lineBytes);
    const inMemory = new FastCheckpointer(root);
    const storage = await FileStorage.open(folder);
    const store = await PersistentCheckpointer.open(root, { storage });
    inMemory.createHead();
    await store.saveBranch(inMemory);
    const written: [address: number, value: number][] = [];
    const writeWord = (): void => {
      const address = 4 * random.below(stateBytes / 4);
      memory.writeUint32(address, ~memory.readUint32(address) >>> 0);
      written.push([address, memory.readUint32(address)]);
    };
    const [saves, steps]: Sample[][] = [[], []];
    for (let round = 0; round < (isShort ? 2 : 200); round++) {
      for (let i = 0; i < BRANCH_LENGTH; i++) {
        writeWord();
        inMemory.createCheckpoint();
      }
      const subject = await time(() => store.saveBranch(inMemory));
      inMemory.moveHead(inMemory.currentId!);
      writeWord();
      saves.push({ subject, floor: await time(() => store.createCheckpoint()) });
    }
    const ids = store.getCheckpoints().slice(1);
    await store.loadCheckpoint(0);
    for (const [round, { floor }] of saves.entries()) {
      const first = round * (BRANCH_LENGTH + 1);
      const subject = await time(async () => {
        for (let i = first; i <= first + BRANCH_LENGTH; i++) {
          await store.loadCheckpoint(ids[i]);
          equal(memory.readUint32(written[i][0]), written[i][1]);
        }
      });
      steps.push({ subject: subject / (BRANCH_LENGTH + 1), floor });
    }
    await store.close();
    const floor = "a save of one word";
    const work = `Store ${BRANCH_LENGTH} checkpoints of one word each, as a branch`;
    return [
      summarize({ work, floor, target: 3 }, "ns", saves),
      summarize({ work: "Step to the next stored checkpoint", floor }, "ns", steps),
    ];
  });
}
