export { type Mending, StripeCode } from "./stripe-code.js";
