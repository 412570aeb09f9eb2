// Runs a design's codecs on a result: from a service's value to the one that callers have, or back.
import { runRefinement, stepPart, type Refinement } from "../validate/refinement.js";
import { ShapeError } from "../wire/convert.js";
import { listsItsFields } from "../wire/fields.js";
import { roomFor } from "../wire/hidden-classes.js";
import type { Scalar } from "../wire/shape.js";
import { isRecord, keepSparse, own, type Key } from "../wire/values.js";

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
  /** How many codecs ran, or -1 where the value is a refusal. */
  readonly count: number;
}

/** A codec's refusal. It is returned, since a union may meet one for each item, and throwing is slow. */
class Refusal {
  readonly problem: string;
  readonly path: readonly Key[];
  readonly cause: unknown;

  constructor(problem: string, path: readonly Key[], cause?: unknown) {
    this.problem = problem;
    this.path = path;
    this.cause = cause;
  }

  under(key: Key): Refusal {
    return new Refusal(this.problem, [key, ...this.path], this.cause);
  }
}

function mayBe(value: unknown, { when }: Member): boolean {
  for (const name in when) {
    const [values, field] = [when[name] as Scalar[] | null, isRecord(value) ? own(value, name) : undefined];
    if (values === null ? field === undefined : !values.includes((field ?? null) as Scalar)) return false;
  }
  return true;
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
  let tried: Map<Member, Map<unknown, Outcome>> | undefined;

  function runCodec(value: unknown, index: number): unknown {
    let outcome;
    try {
      outcome = runRefinement(stepPart(steps[index], direction === "encode" ? "reverse" : "whole"), value);
    } catch (cause) {
      return new Refusal(`made its codec throw ${String(cause)}`, [], cause);
    }
    const [issue] = outcome.issues;
    if (issue) return new Refusal(`does not fit its codec: ${issue.message ?? issue.detail ?? "invalid"}`, issue.path);
    count++;
    return outcome.value;
  }

  function attempt(value: unknown, member: Member): Outcome {
    let outcome = tried?.get(member)?.get(value);
    if (outcome) return outcome;
    const before = count;
    const result = visit(value, member.plan);
    outcome = { value: result, count: result instanceof Refusal ? -1 : count - before };
    count = before;
    if (typeof value !== "object") return outcome;
    tried ??= new Map();
    tried.set(member, (tried.get(member) ?? new Map<unknown, Outcome>()).set(value, outcome));
    return outcome;
  }

  /** As the member whose codecs take most of the value. */
  function visitUnion(value: unknown, members: readonly Member[]): unknown {
    const candidates = members.filter((member) => mayBe(value, member));
    if (candidates.length < 2) return visit(value, candidates[0]?.plan ?? null);
    const best = candidates
      .map((member) => attempt(value, member))
      .reduce((one, other) => (other.count > one.count ? other : one));
    count += Math.max(best.count, 0);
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
      const items = value.slice() as unknown[];
      for (let index = 0; index < items.length; index++) {
        const item = visit(items[index], index < plan.items.length ? (plan.items[index] ?? null) : plan.rest);
        if (item instanceof Refusal) return item.under(index);
        items[index] = item;
      }
      return items;
    }
    if (!isRecord(value) || value instanceof Map) return value;
    const names = listsItsFields(value)
      ? Object.getOwnPropertyNames(value)
      : [...new Set([...Object.keys(plan.fields), ...Object.keys(value)])];
    const result = roomFor(names);
    for (const name of names) {
      const isDeclared = Object.hasOwn(plan.fields, name);
      if (!isDeclared && !Object.prototype.propertyIsEnumerable.call(value, name)) continue;
      const part = isDeclared ? (plan.fields[name] as Plan) : plan.rest;
      const field = name === "__proto__" ? undefined : visit(own(value, name), part);
      if (field instanceof Refusal) return field.under(name);
      keepSparse(result, name);
      if (field !== undefined) result[name] = field;
    }
    return result;
  }

  const result = visit(root, rootPlan);
  if (!(result instanceof Refusal)) return result;
  const { problem, path, cause } = result;
  throw Object.assign(new ShapeError(problem, [...path]), cause === undefined ? {} : { cause });
}

export type Converter = (value: unknown, steps: readonly Refinement[], direction: "encode" | "decode") => unknown;

/** Generated code calls it, so that a server with no codec does not bundle this module. */
export function converter(plan: Plan): Converter {
  return (value, steps, direction) => runCodecs(value, plan, steps, direction);
}
