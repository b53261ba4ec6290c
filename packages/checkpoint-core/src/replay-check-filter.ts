import { checkSynchronous, ConfigurationError, describeValue } from "@tickback/archdata";

const STARTS_STEP = /^[.[]/;

/** Whether `steps` is a run of whole steps of `path`, as "a.b" is of "top.a.b[3]" but not "top.a.bc". */
function hasSteps(path: string, steps: string): boolean {
  for (let at = path.indexOf(steps); at >= 0; at = path.indexOf(steps, at + 1)) {
    const rest = path.slice(at + steps.length);
    const startsWhole = at === 0 || path[at - 1] === "." || STARTS_STEP.test(steps);
    if (startsWhole && (rest === "" || STARTS_STEP.test(rest))) return true;
  }
  return false;
}

/** Turns the `ignore` option of the check named `where` into a test of what it finds. */
export function ignoreTest<T>(
  where: string,
  ignore: readonly (string | RegExp)[] | ((found: T) => boolean) = [],
  pathOf: (found: T) => string,
): (found: T) => boolean {
  checkSynchronous(ignore, "the replay check: ignore");
  if (typeof ignore === "function") return ignore;
  const refuse = (what: string, value: unknown, rule: string): never => {
    const message = `${where}: ${what} is ${describeValue(value)}; it must be ${rule}`;
    throw new ConfigurationError("BAD_OPTION", message);
  };
  if (!Array.isArray(ignore)) refuse("ignore", ignore, "an array of paths or a function");
  const tests = Array.from(ignore, (pattern: unknown, index): ((path: string) => boolean) => {
    // Unlike `test`, `search` does not depend on where a global pattern last matched.
    if (pattern instanceof RegExp) return (path) => path.search(pattern) >= 0;
    if (typeof pattern === "string" && pattern !== "") return (path) => hasSteps(path, pattern);
    return refuse(`ignore[${index}]`, pattern, "a path or a RegExp");
  });
  return (found) => tests.some((test) => test(pathOf(found)));
}
