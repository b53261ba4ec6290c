export { Dialogue, replyIn } from "./dialogue.js";
export { PROMPT } from "./initrd.js";
export {
  ensureLinux,
  type LinuxSystem,
  OPENSBI,
  qemuArguments,
  tickbackArguments,
  U_BOOT,
} from "./system.js";
