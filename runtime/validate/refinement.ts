import { isThenable } from "../async.js";
import type { Key } from "../wire/values.js";

interface ZodIssue {
  readonly path?: readonly PropertyKey[];
  readonly message?: string;
  readonly inst?: { readonly _zod: { readonly def: { readonly error?: (issue: ZodIssue) => unknown } } };
}

/** A `refine` or `superRefine` of the design, as Zod keeps it. */
export interface Refinement {
  readonly _zod: { check(payload: { value: unknown; issues: ZodIssue[] }): unknown };
}

function wording(issue: ZodIssue): string | undefined {
  const given = issue.message ?? issue.inst?._zod.def.error?.(issue);
  return typeof given === "string" ? given : (given as { message?: string } | null | undefined)?.message;
}

/** Gives the value too, since a `.check()` may assign `ctx.value`. */
export function runRefinement(
  refinement: Refinement | undefined,
  value: unknown,
): { value: unknown; issues: { path: Key[]; message: string | undefined }[] } {
  if (!refinement) throw new Error("A refinement is missing from the design. Run goats gen again.");
  const payload = { value, issues: [] as ZodIssue[] };
  const outcome = refinement._zod.check(payload);
  if (isThenable(outcome)) {
    outcome.then(undefined, () => undefined);
    throw new Error("A refinement of the design returned a promise. Make it synchronous, or check in the service.");
  }
  const issues = payload.issues.map((issue) => ({
    path: (issue.path ?? []).map((key) => (typeof key === "number" ? key : String(key))),
    message: wording(issue),
  }));
  return { value: payload.value, issues };
}
