// A writer in a process or a thread of its own. It loads the built packages.
import console from "node:console";
import { once } from "node:events";
import Module from "node:module";
import { Server } from "node:net";
import process from "node:process";
import { createInterface } from "node:readline";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import {
  FileStorage,
  nodeFileSystem,
  saveSnapshotFile,
  TumblerCheckpoint,
} from "@tickback/checkpoint-file";

const [job, path, setting] = process.argv.slice(2);
const lines = createInterface({ input: process.stdin });

/** Prints a line, and waits for one. */
function report(text) {
  console.log(text);
  return once(lines, "line");
}

if (job === "lock") {
  if (setting !== "addon") {
    const load = Module._load;
    Module._load = (name, ...rest) =>
      load(name === "fs-native-extensions" ? "absent" : name, ...rest);
  }
  if (setting === "no sockets") {
    Server.prototype.listen = () => {
      throw new Error("this file system has no sockets");
    };
  }
  await report("ready");
  const storage = await FileStorage.open(path).catch((error) => error);
  await report(storage.code ?? "open");
  await storage.close?.();
} else if (job === "tumble") {
  const tumbler = new TumblerCheckpoint(path, { aMax: 99, bMax: 0, md5: true });
  await report("ready");
  for (let count = 0; count < 5; count++) {
    const writer = await tumbler.create();
    writer.write(`${setting} ${count}`);
    await writer.commit();
  }
} else {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize: 16, size: 16 });
  top.finalize();
  ram.writeUint8(0, Number(setting));
  const rename = (from, to) => report("written").then(() => nodeFileSystem.rename(from, to));
  await saveSnapshotFile(path, top, { fs: { ...nodeFileSystem, rename } });
}
console.log("done");
