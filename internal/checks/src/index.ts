export { describeBriefly, describeValue } from "./description.js";
export { checkOptionKeys } from "./option-keys.js";
