import type { Parameter } from "../../../model/http.js";
import type { NamedTypes } from "../../../model/types.js";
import { deref } from "../../../model/walk.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { token } from "../../../resolve/options/shared.js";
import { isBroken } from "../../../resolve/types/reading.js";
import { listProblem, pairsProblem } from "./text-fit.js";

export type Side = "request" | "response";

const reservedHeaders: Readonly<Record<Side, RegExp>> = {
  request: /^(connection|transfer-encoding|upgrade|cookie)$/i,
  response: /^(connection|transfer-encoding|upgrade|set-cookie|goa-error|goa-view)$/i,
};

function nameProblem({ in: place, name, field }: Parameter, side: Side): string | undefined {
  if (name === "") return "is empty";
  if (place === "path" || place === "query") return undefined;
  if (!token.test(name)) return "has a character that HTTP does not allow there";
  if (place === "cookie" || !reservedHeaders[side].test(name)) return undefined;
  // Under this name a field is the header's whole line, for a cookie whose name the design does not know.
  if (/^set-?cookie$/i.test(field.name) && /^set-cookie$/i.test(name)) return undefined;
  return /cookie/i.test(name) ? "belongs to the option cookies" : "is set by HTTP or by goats itself";
}

/** Checks that each can travel as text, under a name of its own. */
export function checkParameters(
  parameters: readonly Parameter[],
  side: Side,
  types: NamedTypes,
  at: At,
  objectFormat?: "json",
): void {
  const owners = new Map<string, string>();
  for (const parameter of parameters) {
    const { in: place, name, field } = parameter;
    const typeProblem =
      place === "query" && !parameter.separator
        ? pairsProblem(field.type, types, objectFormat)
        : listProblem(field.type, types);
    if (typeProblem) at.report(typeProblem, { name: field.name, place });
    const target = deref(field.type, types);
    if (
      parameter.separator &&
      !typeProblem &&
      !isBroken(target) &&
      target.kind !== "array" &&
      target.kind !== "tuple"
    ) {
      at.report("wrong-type", { what: `"${field.name}"`, expected: "an array, or remove its separator" });
    }
    const problem = nameProblem(parameter, side);
    if (problem) at.report("invalid-wire-name", { place, name, problem });
    const key = `${place} ${place === "header" ? name.toLowerCase() : name}`;
    const other = owners.get(key);
    if (other !== undefined) {
      const [what, remedy] = [`the field "${field.name}"`, "Map one of them to another name."];
      at.report("name-clash", { kind: `${place} name`, name, what, other: `the field "${other}"`, remedy });
    }
    owners.set(key, field.name);
  }
}

/** Reports fields that are given more than one place. */
export function checkPlacedOnce(placed: readonly (readonly [field: string, place: string])[], at: At): void {
  const places = new Map<string, string>();
  for (const [name, second] of placed) {
    const first = places.get(name);
    if (first !== undefined) at.report("placed-twice", { name, first, second });
    places.set(name, second);
  }
}
