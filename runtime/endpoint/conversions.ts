// Runs a design's codecs on a result: from a service's value to the one that callers have, or back.
import { runRefinement, stepPart, type Refinement } from "../validate/refinement.js";
import { ShapeError } from "../wire/convert.js";
import type { Scalar } from "../wire/shape.js";
import { isRecord, own, type Key, type Values } from "../wire/values.js";

/** A union's member. `when` lists its required fields, each with its values where it is an enum. */
interface Member {
  readonly when: Readonly<Record<string, unknown>>;
  readonly plan: Plan;
}

/** Where the codecs are in a type. `null` is for a part that has none, and a function refers to a named type. */
export type Plan =
  | null
  | (() => Plan)
  | { readonly codec: number }
  | { readonly nullable: Plan }
  | { readonly items: Plan[]; readonly rest: Plan }
  /** Each field is a `Plan`. Saying so would refuse a field named `toString`. */
  | { readonly fields: Readonly<Record<string, unknown>>; readonly rest: Plan }
  | { readonly union: Member[] };

interface Outcome {
  readonly value: unknown;
  /** How many codecs ran. */
  readonly count: number;
}

function mayBe(value: unknown, { when }: Member): boolean {
  return Object.entries(when).every(([name, values]) => {
    const field = isRecord(value) ? own(value, name) : undefined;
    return values === null ? field !== undefined : (values as Scalar[]).includes((field ?? null) as Scalar);
  });
}

/** Leaves all else as it is, for the encoder to judge. Throws a `ShapeError` where a codec refuses or throws. */
export function runCodecs(
  root: unknown,
  rootPlan: Plan,
  steps: readonly Refinement[],
  direction: "encode" | "decode",
): unknown {
  let count = 0;
  /** Without it, a recursive union would take time in 2 to its depth. */
  let tried: Map<Member, Map<unknown, Outcome | ShapeError>> | undefined;

  function runCodec(value: unknown, index: number): unknown {
    let outcome;
    try {
      outcome = runRefinement(stepPart(steps[index], direction === "encode" ? "reverse" : "whole"), value);
    } catch (cause) {
      throw Object.assign(new ShapeError(`made its codec throw ${String(cause)}`), { cause });
    }
    const [issue] = outcome.issues;
    if (issue)
      throw new ShapeError(`does not fit its codec: ${issue.message ?? issue.detail ?? "invalid"}`, issue.path);
    count++;
    return outcome.value;
  }

  function visitAt(key: Key, value: unknown, plan: Plan): unknown {
    try {
      return visit(value, plan);
    } catch (error) {
      if (error instanceof ShapeError) error.path.unshift(key);
      throw error;
    }
  }

  function attempt(value: unknown, member: Member): Outcome | ShapeError {
    tried ??= new Map<Member, Map<unknown, Outcome | ShapeError>>();
    const known = tried.get(member) ?? new Map<unknown, Outcome | ShapeError>();
    tried.set(member, known);
    let outcome = known.get(value);
    if (outcome) return outcome;
    const before = count;
    try {
      outcome = { value: visit(value, member.plan), count: count - before };
    } catch (error) {
      if (!(error instanceof ShapeError)) throw error;
      outcome = error;
    }
    count = before;
    known.set(value, outcome);
    return outcome;
  }

  /** As the member whose codecs take most of the value. */
  function visitUnion(value: unknown, members: readonly Member[]): unknown {
    const candidates = members.filter((member) => mayBe(value, member));
    if (candidates.length < 2) return visit(value, candidates[0]?.plan ?? null);
    const outcomes = candidates.map((member) => attempt(value, member));
    const best = outcomes.reduce((one, other) =>
      "count" in other && (!("count" in one) || other.count > one.count) ? other : one,
    );
    if (best instanceof ShapeError)
      throw Object.assign(new ShapeError(best.message, [...best.path]), { cause: best.cause });
    count += best.count;
    return best.value;
  }

  function visit(value: unknown, plan: Plan): unknown {
    if (plan === null || value === undefined) return value;
    if (typeof plan === "function") return visit(value, plan());
    if ("codec" in plan) return runCodec(value, plan.codec);
    if ("nullable" in plan) return value === null ? null : visit(value, plan.nullable);
    if ("union" in plan) return visitUnion(value, plan.union);
    if ("items" in plan) {
      if (!Array.isArray(value)) return value;
      return value.map((item, index) =>
        visitAt(index, item, index < plan.items.length ? (plan.items[index] ?? null) : plan.rest),
      );
    }
    if (!isRecord(value) || value instanceof Map) return value;
    const result: Values = {};
    // Declared fields are read by name, since an instance of a class may have them as getters.
    for (const name of new Set([...Object.keys(plan.fields), ...Object.keys(value)])) {
      const part = Object.hasOwn(plan.fields, name) ? (plan.fields[name] as Plan) : plan.rest;
      const field = name === "__proto__" ? undefined : visitAt(name, own(value, name), part);
      if (field !== undefined) result[name] = field;
    }
    return result;
  }

  return visit(root, rootPlan);
}

export type Converter = (value: unknown, steps: readonly Refinement[], direction: "encode" | "decode") => unknown;

/** Generated code calls it, so that a server with no codec does not bundle this module. */
export function converter(plan: Plan): Converter {
  return (value, steps, direction) => runCodecs(value, plan, steps, direction);
}
