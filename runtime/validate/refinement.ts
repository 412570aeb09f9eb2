import { isThenable } from "../async.js";
import type { Key } from "../wire/values.js";

interface ZodIssue {
  readonly path?: readonly PropertyKey[];
  readonly message?: string;
  readonly inst?: { readonly _zod: { readonly def: { readonly error?: (issue: ZodIssue) => unknown } } };
}

/** Other ways to run a step's schema: all of it, all of it backwards, or only the second half of a pipe. */
export type StepPart = "whole" | "reverse" | "output";

/** A `refine` or `superRefine` of the design, as Zod keeps it, or a step such as a transform in the same form. */
export interface Refinement {
  readonly _zod: { check(payload: { value: unknown; issues: ZodIssue[] }): unknown };
  readonly parts?: Readonly<Record<string, Refinement>>;
  /** Zod's own words for an issue of a step. */
  readonly detailOf?: (issue: object) => string | undefined;
}

export function stepPart(step: Refinement | undefined, part: StepPart | undefined): Refinement | undefined {
  return part ? step?.parts?.[part] : step;
}

function wording(issue: ZodIssue): string | undefined {
  const given = issue.message ?? issue.inst?._zod.def.error?.(issue);
  return typeof given === "string" ? given : (given as { message?: string } | null | undefined)?.message;
}

/** Gives the value too, since a `.check()` may assign `ctx.value`. */
export function runRefinement(
  refinement: Refinement | undefined,
  value: unknown,
): { value: unknown; issues: { path: Key[]; message: string | undefined; detail: string | undefined }[] } {
  if (!refinement) throw new Error("A refinement is missing from the design. Run goats gen again.");
  const payload = { value, issues: [] as ZodIssue[] };
  const outcome = refinement._zod.check(payload);
  if (isThenable(outcome)) {
    outcome.then(undefined, () => undefined);
    throw new Error(
      "A refinement or transform of the design returned a promise. Make it synchronous, or do its work in the service.",
    );
  }
  const issues = payload.issues.map((issue) => ({
    path: (issue.path ?? []).map((key) => (typeof key === "number" ? key : String(key))),
    message: wording(issue),
    detail: refinement.detailOf?.(issue),
  }));
  return { value: payload.value, issues };
}
