import type { Check, NamedTypes, Type } from "../../model/types.js";
import { deref } from "../../model/walk.js";
import { countWording } from "../../emit/validators/wording.js";

function unitOf({ kind }: Type, count: number): string {
  const unit = kind === "string" ? "character" : kind === "array" || kind === "tuple" ? "item" : "byte";
  return countWording(count, unit);
}

function ruleText(check: Check, type: Type): string | undefined {
  switch (check.kind) {
    case "minLength":
      return `at least ${unitOf(type, check.value)}`;
    case "maxLength":
      return `at most ${unitOf(type, check.value)}`;
    case "length":
      return `exactly ${unitOf(type, check.value)}`;
    case "minimum":
      if (type.kind === "date") return `${check.inclusive ? "not before" : "after"} ${check.value}`;
      return `${check.inclusive ? "at least" : "more than"} ${check.value}`;
    case "maximum":
      if (type.kind === "date") return `${check.inclusive ? "not after" : "before"} ${check.value}`;
      return `${check.inclusive ? "at most" : "less than"} ${check.value}`;
    case "uniqueItems":
      return "unique items";
    case "minProperties":
      return `at least ${countWording(check.count, "key")}`;
    case "maxProperties":
      return `at most ${countWording(check.count, "key")}`;
    case "multipleOf":
      return `a multiple of ${check.value}`;
    case "pattern":
      return `matches /${check.pattern.source}/${check.pattern.flags}`;
    case "format":
    case "predicate":
      return `format: ${check.format}`;
    case "url":
      return "format: url";
    case "startsWith":
      return `starts with ${JSON.stringify(check.text)}`;
    case "endsWith":
      return `ends with ${JSON.stringify(check.text)}`;
    case "includes":
      return `includes ${JSON.stringify(check.text)}`;
    case "mime":
      return `type: ${check.types.join(" or ")}`;
    case "rewrite":
    case "refine":
      return undefined;
  }
}

/** The type of a value that is not null, behind any references. */
function presentType(type: Type, types: NamedTypes): Type {
  const target = deref(type, types);
  return target.kind === "nullable" ? presentType(target.inner, types) : target;
}

/** Whether a stricter bound makes this one idle, as `.min(1)` does to the lower bound of `z.int32()`. */
function isSuperseded(check: Check, { kind, checks = [] }: Type): boolean {
  if (check.kind !== "minimum" && check.kind !== "maximum") return false;
  const read = (value: number | string): number | bigint =>
    kind === "date" ? new Date(value).getTime() : kind === "bigint" ? BigInt(value) : Number(value);
  return checks.some((other) => {
    if (other.kind !== check.kind) return false;
    const [bound, rival] = [read(check.value), read(other.value)];
    if (bound !== rival) return rival > bound === (check.kind === "minimum");
    return other.inclusive === check.inclusive ? checks.indexOf(other) < checks.indexOf(check) : check.inclusive;
  });
}

function ownRules(type: Type): string[] {
  return (type.checks ?? [])
    .filter((check) => !isSuperseded(check, type))
    .flatMap((check) => ruleText(check, type) ?? []);
}

/** A type's constraints, and those of its items, in words. */
export function rulesOf(type: Type, types: NamedTypes): string | undefined {
  const target = presentType(type, types);
  const item = target.kind === "array" ? target.item : target.kind === "record" ? target.value : undefined;
  const each = item ? ownRules(presentType(item, types)).join(", ") : "";
  return [ownRules(target).join(", "), each && `each ${each}`].filter(Boolean).join("; ") || undefined;
}
