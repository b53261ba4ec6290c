export { describeValue, quote } from "./description.js";
export { checkOptionKeys } from "./option-keys.js";
