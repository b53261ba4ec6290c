export { badOption } from "./bad-option.js";
export { describeValue, quote } from "./description.js";
export { checkOptionKeys } from "./option-keys.js";
