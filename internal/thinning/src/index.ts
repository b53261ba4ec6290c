export { findLeastUseful, type Stretch } from "./thinning.js";
