// A check that follows `.trim()` or a change of case sees other text than was sent, so a rewrite that comes, goes or
// moves can refuse a request though every check is as it was.
import { child, fields, items, type Node } from "../../document/node.js";
import { mapBoth, type Both } from "../change.js";
import { boundsOf } from "./bounds.js";
import type { Comparison } from "./comparison.js";
import { implies, isAssertedFormat, type Rule } from "./rules.js";
import type { Variant } from "./variants.js";

const caselessFormats = new Set<unknown>(["email", "uuid", "hostname"]);

/** For a request's string. `rules` holds each side's constraints that are no bounds. */
export function compareRewrites(variants: Both<Variant>, rules: Both<readonly Rule[]>, { report }: Comparison): void {
  if (![...rules.old, ...rules.new].some(({ keyword }) => keyword === "rewrite")) return;
  const refuse = (message: string): void => report("breaking", "constraint-tightened", message, variants);
  const { old: before, new: after } = mapBoth(variants, lengthsOf);
  const isTrimmedAlready =
    variants.old.values && [...variants.old.values].every((value) => !/^"\s|\s"$|\\/.test(value));
  // A tightened bound has been reported already.
  if (after.leastTrimmed > before.leastTrimmed && after.least <= before.least && !isTrimmedAlready) {
    refuse(`minLength ${after.leastTrimmed} no longer counts spaces at the ends`);
  }
  if (after.mostAsSent < before.mostAsSent && after.most >= before.most) {
    refuse(`maxLength ${after.mostAsSent} now counts spaces at the ends`);
  }
  for (const rule of rules.new.filter(({ keyword }) => ["format", "pattern", "refine"].includes(keyword))) {
    const earlier = rules.old.filter((other) => other.keyword === rule.keyword && implies(other, rule));
    if (earlier.length === 0 || earlier.some((other) => staysMet(other, rule))) continue;
    const name = rule.keyword === "refine" ? "refinement" : rule.keyword;
    const text = rule.after?.length ? `after ${rule.after.join(" and ")}` : "as it is sent";
    report("breaking", "constraint-changed", `${name} now checks the text ${text}`, variants);
  }
}

/** Whether text that passed `rule` after its rewrites passes it after those of `next`. */
function staysMet({ keyword, value, after = [] }: Rule, next: Rule): boolean {
  const now = next.after ?? [];
  const isHarmless = (rewrite: string): boolean =>
    keyword === "format" &&
    (rewrite === "trim" ? isAssertedFormat(value) : rewrite === "toLowerCase" && caselessFormats.has(value));
  return (
    after.every((rewrite) => now.includes(rewrite)) &&
    now.every((rewrite) => after.includes(rewrite) || isHarmless(rewrite))
  );
}

function lengthsOf(variant: Variant): Record<"least" | "most" | "leastTrimmed" | "mostAsSent", number> {
  const bounds = boundsOf(variant);
  const numbers = (nodes: readonly Node[], keyword: string): number[] =>
    nodes.map((node) => fields(node)[keyword]).filter((value) => typeof value === "number");
  const asSent: Node[] = [...variant.parts];
  const trimmed: Node[] = [];
  for (const part of variant.parts) {
    const checks = items(child(part, "x-goats-checks"));
    const trim = checks.findIndex((check) => fields(check).rewrite === "trim");
    for (const [index, check] of checks.entries()) (trim >= 0 && index > trim ? trimmed : asSent).push(check);
  }
  return {
    least: Number(bounds.get("minLength")?.value ?? 0),
    most: Number(bounds.get("maxLength")?.value ?? Infinity),
    leastTrimmed: Math.max(0, ...numbers(trimmed, "minLength")),
    mostAsSent: Math.min(...numbers(asSent, "maxLength")),
  };
}
