// The server's steps are annotations on wire types. Only what is generated for the server needs these questions.
import type { Check, Conversion, NamedTypes, Step, Type } from "./types.js";
import { contains, walk } from "./walk.js";

export function stepOf(check: Check): Step | undefined {
  return check.kind === "refine" ? check.step : undefined;
}

/** The type's own steps, in the order in which they run. */
export function stepsOf({ checks }: Type): Step[] {
  return checks?.some(stepOf) ? checks.flatMap((check) => stepOf(check) ?? []) : [];
}

/** The last step that gives the value another type. */
export function conversionOf(type: Type): Conversion | undefined {
  return stepsOf(type).findLast((step) => step.kind === "convert");
}

/** Whether a step is anywhere in the type, through references too. */
export function leadsToStep(root: Type, types: NamedTypes, kind?: Step["kind"]): boolean {
  for (const type of walk([root], types))
    if (stepsOf(type).some((step) => step.kind === (kind ?? step.kind))) return true;
  return false;
}

/** Whether a service has another type here than its callers, given the named types for which it does. */
export function hasServerForm(type: Type, isNamedSo: (name: string) => boolean): boolean {
  return contains(type, (part) => conversionOf(part) !== undefined || (part.kind === "ref" && isNamedSo(part.name)));
}
