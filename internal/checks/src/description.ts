/** A value, shown so that `"8"`, `8` and `8n` can be told apart. An object's content is not shown. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value === "object" && value !== null) return Object.prototype.toString.call(value);
  return String(value);
}

/** As `describeValue`, for a value that may be a long text: that is cut short. */
export function quote(value: unknown, maxLength = 80): string {
  const isLong = typeof value === "string" && value.length > maxLength;
  return describeValue(isLong ? `${value.slice(0, maxLength)}…` : value);
}
