export { type Mending, StripeCode } from "./stripe-code.js";
export { foldRows } from "./xor.js";
