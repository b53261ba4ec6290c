import { join } from "node:path";
import { describeFullDisk } from "@tickback/storage-suite";
import { FileStorage } from "../index.js";

describeFullDisk("a folder on a small disk", (folder) => FileStorage.open(join(folder, "store")));
