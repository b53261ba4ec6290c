export { PROMPT } from "./initrd.js";
export { ensureLinux, type LinuxSystem, OPENSBI, U_BOOT } from "./system.js";
