export { type Span, tableReader } from "./table-reader.js";
