export { layOutRows, type TreeRow } from "./rows.js";
