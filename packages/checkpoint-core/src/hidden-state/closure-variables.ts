import { ConfigurationError, describeValue } from "@tickback/archdata";
import { Inspection, variableIn } from "./inspection.js";

/**
 * The variables that a function or class closes over, by name, with their present values. They
 * include those of its module that any function uses, exported or not, and no globals. An inner
 * variable hides an outer one of the same name. It works under Node only.
 */
export function closureVariables(fn: object): Record<string, unknown> {
  if (typeof fn !== "function") {
    const message = `closureVariables: ${describeValue(fn)} is not a function or a class`;
    throw new ConfigurationError("BAD_OPTION", message);
  }
  return Inspection.during("closureVariables", (inspection) => {
    let internals = inspection.read(fn);
    while (internals.bound) internals = inspection.read(internals.bound[0]);
    const variables = Object.create(null) as Record<string, unknown>;
    for (const scope of internals.scopes.toReversed()) {
      if (scope.description === "Global") continue;
      for (const name of Object.keys(scope.object)) variables[name] = variableIn(scope, name);
    }
    return variables;
  });
}
