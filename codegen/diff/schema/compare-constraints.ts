import { child, items } from "../../document/node.js";
import { byKey, canonical, levelOf, mapBoth, type Both, type Effect } from "../change.js";
import { boundsOf, isTighter, isWithinBound } from "./bounds.js";
import { compareRewrites } from "./compare-rewrites.js";
import type { Comparison } from "./comparison.js";
import { implies, type Rule } from "./rules.js";
import type { Variant } from "./variants.js";

const mostListed = 8;

/** Compares what two variants of one type ask of a value: its enum, bounds and rules. */
export function compareConstraints(variants: Both<Variant>, comparison: Comparison): void {
  compareValues(variants, comparison);
  if (comparison.direction === "request") compareLeniencies(variants, comparison);
  // For two enums, comparing the values is enough.
  if (variants.old.values && variants.new.values) return;
  compareBounds(variants, comparison);
  compareRules(variants, comparison);
}

function compareValues(variants: Both<Variant>, { direction, report }: Comparison): void {
  const { old: before, new: after } = mapBoth(variants, allowedValues);
  if (before && after) {
    const removed = before.filter(notIn(after));
    const added = after.filter(notIn(before));
    if (removed.length > 0)
      report(levelOf("tighter", direction), "enum-value-removed", `can no longer be ${listed(removed)}`, variants);
    // Clients expect an enum to gain values, but not to lose every one that they know.
    const isReplaced = removed.length === before.length;
    const level = direction === "response" && !isReplaced ? "risky" : levelOf("looser", direction);
    if (added.length > 0) report(level, "enum-value-added", `can now be ${listed(added)}`, variants);
  } else if (after) {
    report(levelOf("tighter", direction), "enum-added", `is now limited to ${listed(after)}`, variants);
  } else if (before) {
    report(levelOf("looser", direction), "enum-removed", `is no longer limited to ${listed(before)}`, variants);
  }
}

/** What a goats server takes beyond its schema: coerced text, or whatever a `preprocess` or a `catch` mends. */
function compareLeniencies(variants: Both<Variant>, { report }: Comparison): void {
  const { old: before, new: after } = mapBoth(variants, ({ parts }) =>
    parts.flatMap((part) => items(child(part, "x-goats-accepts")).map(({ value }) => String(value))),
  );
  const [lost, gained] = [after.includes("catch") ? [] : before.filter(notIn(after)), after.filter(notIn(before))];
  if (lost.length > 0)
    report("breaking", codes.tighter, `${listed(lost)} removed, so less input is accepted`, variants);
  if (gained.length > 0) report("safe", codes.looser, `${listed(gained)} added, so more input is accepted`, variants);
}

function allowedValues(variant: Variant): string[] | undefined {
  if (!variant.values) return undefined;
  const bounds = [...boundsOf(variant)];
  return [...variant.values].filter((value) => bounds.every(([name, bound]) => isWithinBound(value, name, bound)));
}

function notIn(values: readonly string[]): (value: string) => boolean {
  const set = new Set(values);
  return (value) => !set.has(value);
}

function listed(values: readonly string[]): string {
  const rest = values.length - mostListed;
  return `${values.slice(0, mostListed).join(", ") || "nothing"}${rest > 0 ? ` and ${rest} more` : ""}`;
}

function compareBounds(variants: Both<Variant>, { direction, report }: Comparison): void {
  const values = allowedValues(variants.old) ?? allowedValues(variants.new);
  for (const [name, before, after] of byKey(mapBoth(variants, boundsOf))) {
    const effect = isTighter(name, after, before) ? "tighter" : isTighter(name, before, after) ? "looser" : undefined;
    // Against an enum, a bound matters only where it cuts off one of the values.
    const open = variants.old.values ? after : before;
    if (!effect || values?.every((value) => !open || isWithinBound(value, name, open))) continue;
    const at = { old: before ?? variants.old, new: after ?? variants.new };
    report(levelOf(effect, direction), codes[effect], changed(name, before?.shown, after?.shown), at);
  }
}

const codes: Record<Effect, string> = {
  tighter: "constraint-tightened",
  looser: "constraint-loosened",
  different: "constraint-changed",
};

function compareRules(variants: Both<Variant>, comparison: Comparison): void {
  const { direction, report, schemas, signatures } = comparison;
  const rules = mapBoth(variants, (variant, side) =>
    schemas[side].rules(variant).map((rule) => (rule.schemas ? { ...rule, value: signatures[side].rule(rule) } : rule)),
  );
  for (const keyword of new Set([...rules.old, ...rules.new].map((rule) => rule.keyword))) {
    const own = mapBoth(rules, (list) => list.filter((rule) => rule.keyword === keyword));
    const gained = own.new.find((rule) => !own.old.some((other) => implies(other, rule)));
    const lost = own.old.find((rule) => !own.new.some((other) => implies(other, rule)));
    if (!gained && !lost) continue;
    const effect = gained && lost ? "different" : gained ? "tighter" : "looser";
    const at = { old: lost ?? own.old[0] ?? variants.old, new: gained ?? own.new[0] ?? variants.new };
    const message = changed(keyword === "refine" ? "refinement" : keyword, shown(own.old), shown(own.new));
    if (keyword !== "rewrite") report(levelOf(effect, direction), codes[effect], message, at);
    else if (direction === "request") report("risky", codes.different, message, at);
  }
  if (direction === "request") compareRewrites(variants, rules, comparison);
}

const longestShown = 60;

function shown(rules: readonly Rule[]): string | undefined {
  if (rules.length === 0) return undefined;
  const values = rules
    .filter(({ schemas, value }) => !schemas && value !== true)
    .map(({ value }) => (typeof value === "string" ? value : canonical(value)));
  return values
    .map((value) => (value.length > longestShown ? `${value.slice(0, longestShown)}…` : value))
    .join(" and ");
}

function changed(name: string, before: string | undefined, after: string | undefined): string {
  const words =
    before === undefined
      ? [name, after, "added"]
      : after === undefined
        ? [name, before, "removed"]
        : [name, "changed", before !== after && `from ${before} to ${after}`];
  return words.filter((word) => word).join(" ");
}
