export { CONTRACT_CASES, historyCases, runContractCase } from "./contract.js";
export { describeFullDisk, mountSmallDisk } from "./full-disk.js";
export { jam, startJob } from "./job.js";
export { library } from "./library.js";
export type { ContractCase, Subject } from "./subject.js";
export { describeStorageContract } from "./vitest-adapter.js";
