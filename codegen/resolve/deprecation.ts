import type { Deprecation } from "../model/api.js";
import type { At } from "./diagnostics/at.js";
import { either, flag, options, text, when, type Read } from "./options/rules.js";

function isDate(value: unknown): boolean {
  if (typeof value !== "string" || !/^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/.test(value))
    return false;
  // Date.parse reads 30 February as a day in March.
  return !Number.isNaN(Date.parse(value)) && new Date(value.slice(0, 10)).toISOString().startsWith(value.slice(0, 10));
}

const date = when<string>('an ISO date, such as "2027-06-30" or "2027-06-30T12:00:00Z"', isDate);

export const deprecatedRule = either(either(flag, text), options({ since: date, sunset: date, use: text }));

/** A method's dates, if it has any, and the words for its documents and comments. */
export function resolveDeprecation(
  given: Read<typeof deprecatedRule> | undefined,
  at: At,
): { deprecation?: Deprecation; notice: true | string | undefined } {
  if (typeof given !== "object") return { notice: given === "" ? true : given || undefined };
  const { since, sunset, use } = given;
  if (since && sunset && Date.parse(sunset) < Date.parse(since)) {
    const remedy = "A method is deprecated before it ends. Correct one of the dates.";
    at.report("conflicting-options", { first: `since "${since}"`, second: `the earlier sunset "${sunset}"`, remedy });
  }
  const sentences = [
    since && `Since ${since}.`,
    sunset && `It may stop working on ${sunset}.`,
    use && `Use ${use.replace(/\.$/, "")} instead.`,
  ];
  return { ...((since ?? sunset) && { deprecation: given }), notice: sentences.filter(Boolean).join(" ") || true };
}
