import { describeValue } from "./description.js";

/** The error for an option whose value breaks `rule`, which reads on from "it must be". */
export function badOption<E>(
  ErrorClass: new (code: "BAD_OPTION", message: string) => E,
  where: string,
  option: string,
  value: unknown,
  rule: string,
): E {
  const message = `${where}: ${option} is ${describeValue(value)}; it must be ${rule}`;
  return new ErrorClass("BAD_OPTION", message);
}
