export {
  GUEST_NAMES,
  guestHarts,
  type GuestName,
  guestPath,
  guestSourcePath,
  guestXlen,
} from "./catalog.js";
export { compileFreestanding, COMPILER, COMPILER_PACKAGE, SEMIHOST_FLAGS } from "./compiler.js";
