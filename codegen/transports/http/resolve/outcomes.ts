import type { NamedTypes, Scalar, Type } from "../../../model/types.js";
import { alternatives, deref } from "../../../model/walk.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { quoted } from "../../../resolve/diagnostics/wording.js";
import { findField } from "../../../resolve/fields.js";

/** One thing that a result may be, with its status. */
export interface Outcome {
  readonly status: number;
  readonly type: Type;
  readonly when?: Scalar;
}

/** Each value of the field, with the type that the result then has. Undefined after a report. */
function choicesOf(result: Type, by: string, types: NamedTypes, at: At): { when: Scalar; type: Type }[] | undefined {
  const target = deref(result, types);
  const choices: { when: Scalar; type: Type }[] = [];
  for (const type of target.kind === "union" ? target.members : [result]) {
    const field = findField(type, by, "the result", types, at);
    if (!field) return undefined;
    const options = alternatives(field.type, types);
    if (field.optional || options.some((option) => option.kind !== "enum")) {
      at.report("wrong-type", { what: `"${by}"`, expected: "an enum that is not optional, or the tag of a union" });
      return undefined;
    }
    const values = options.flatMap((option) => (option.kind === "enum" ? option.values : []));
    choices.push(...values.map((when) => ({ when, type })));
  }
  return choices;
}

function problemOf(values: readonly string[], cases: ReadonlyMap<string, number>): string | undefined {
  const missing = values.filter((value) => !cases.has(value));
  const unknown = [...cases.keys()].filter((value) => !values.includes(value));
  if (unknown.length > 0) return `name ${quoted(unknown)}, but its values are ${quoted(values)}`;
  if (missing.length > 0) return `lack ${quoted(missing)}`;
  if (new Set(values).size < values.length) return "cannot tell apart members that share a value";
  if (new Set(cases.values()).size < cases.size) return "share a status, so the client could not tell them apart";
  return undefined;
}

/** The outcomes of a result whose field `by` chooses the status, in the order of the cases. */
export function outcomesBy(
  result: Type,
  by: string,
  cases: ReadonlyMap<string, number>,
  types: NamedTypes,
  at: At,
): Outcome[] {
  const choices = choicesOf(result, by, types, at);
  if (!choices) return [];
  const problem = problemOf(
    choices.map(({ when }) => String(when)),
    cases,
  );
  if (problem && !at.isFaulty()) at.report("invalid-status-cases", { by, problem });
  return [...cases].flatMap(([value, status]) =>
    choices.filter(({ when }) => String(when) === value).map((choice) => ({ ...choice, status })),
  );
}
