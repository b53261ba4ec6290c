import { join } from "node:path";
import { describeFullDisk } from "@tickback/storage-suite";
import { SqliteStorage } from "./index.js";

describeFullDisk(
  "a database on a small disk",
  (folder) => SqliteStorage.open(join(folder, "s.db")),
  13 * 2 ** 20,
);
