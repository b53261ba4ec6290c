import { describeStorageContract } from "@tickback/storage-suite";
import { S3Storage } from "../src/index.js";
import { describeFaults } from "./fault-suite.js";
import { describeGarbage } from "./garbage-suite.js";
import { describeHealing } from "./healing-suite.js";
import { useEnv } from "./loopback.js";
import { BUCKET, newPrefix } from "./site.js";
import { describeTransfers } from "./transfer-suite.js";

/** What must hold on any server. `server` gives one that has `BUCKET`. */
export function describeStore(server) {
  describeStorageContract("the storage contract", async () => {
    useEnv(server().env);
    const prefix = newPrefix();
    const reopen = () => S3Storage.open({ bucket: BUCKET, prefix });
    return { storage: await reopen(), reopen };
  });

  describeTransfers(server);
  describeFaults(server);
  describeGarbage(server);
  describeHealing(server);
}
