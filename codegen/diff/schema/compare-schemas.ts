import { levelOf, mapBoth, type Both, type Effect } from "../change.js";
import { boundsOf } from "./bounds.js";
import { compareConstraints } from "./compare-constraints.js";
import { compareObjects } from "./compare-objects.js";
import type { Comparison } from "./comparison.js";
import { matchVariants, tagsOf } from "./match-variants.js";
import { exclusiveOverlaps } from "./overlap.js";
import type { Schema, Schemas } from "./schemas.js";
import { familyOf, isContainer, type Variant } from "./variants.js";

export function compareSchemas(pair: Both<Schema>, comparison: Comparison): void {
  const { direction, asText, report, schemas } = comparison;
  const all = mapBoth(pair, ({ variants }, side) =>
    asText
      ? distinctAsText(variants, schemas[side])
      : withoutImplied(variants, pair[side === "old" ? "new" : "old"].variants, schemas[side]),
  );
  const retyped = (effect: Effect): void =>
    report(
      levelOf(effect, direction),
      "type-changed",
      `type changed from ${typesOf(all.old)} to ${typesOf(all.new)}`,
      pair,
    );

  if (direction === "request") compareOverlaps(pair, comparison);

  const open = mapBoth(all, (variants) => variants.some(({ type }) => type === "any"));
  if (open.old !== open.new) {
    retyped(open.new ? "looser" : "tighter");
    return;
  }

  const variants = mapBoth(all, (list) => list.filter(({ type }) => type !== "null"));
  const nullable = mapBoth(all, (list, side) => list.length > variants[side].length);
  if (nullable.new && !nullable.old) report(levelOf("looser", direction), "null-added", "can now be null", pair);
  if (nullable.old && !nullable.new)
    report(levelOf("tighter", direction), "null-removed", "can no longer be null", pair);

  if (asText && direction === "request" && compareWithItems(pair, variants, comparison)) return;

  const { pairs, removed, added } = matchVariants(variants, comparison);
  if (pairs.length === 0 && removed.length > 0 && added.length > 0 && typesOf(removed) !== typesOf(added)) {
    const readsAsText = (side: "old" | "new", other: readonly Variant[]): boolean =>
      asText && variants[side].some((variant) => isAnyText(variant, schemas[side])) && !other.some(isContainer);
    retyped(readsAsText("new", removed) ? "looser" : readsAsText("old", added) ? "tighter" : "different");
    return;
  }
  for (const variant of removed) {
    report(levelOf("tighter", direction), "union-member-removed", `can no longer be ${labelOf(variant, schemas.old)}`, {
      ...pair,
      old: variant,
    });
  }
  for (const variant of added) {
    // Clients expect a union to gain members, but not one to replace another, nor a single type to become a union.
    const isExpected = direction === "response" && variants.old.length > 1 && removed.length === 0;
    const level = isExpected ? "risky" : levelOf("looser", direction);
    report(level, "union-member-added", `can now be ${labelOf(variant, schemas.new)}`, { ...pair, new: variant });
  }
  for (const matched of pairs) {
    const step = variants.old.length > 1 ? `<${labelOf(matched.old, schemas.old)}>` : "";
    compareVariants(matched, {
      ...comparison,
      report: comparison.reportAt(step),
      reportAt: (next) => comparison.reportAt(step + next),
      descend: (next, inner) => comparison.descend(step + next, inner),
    });
  }
}

function compareOverlaps(pair: Both<Schema>, { schemas, report }: Comparison): void {
  const overlaps = exclusiveOverlaps(pair.new, schemas.new);
  if (overlaps > 0 && overlaps > exclusiveOverlaps(pair.old, schemas.old))
    report("breaking", "constraint-tightened", "a value that fits several members of oneOf is now refused", pair);
}

/** As text, one value is a list of one. Gives whether a single value has become a list. */
function compareWithItems(pair: Both<Schema>, variants: Both<readonly Variant[]>, comparison: Comparison): boolean {
  const [list, other] = variants.new;
  if (list?.type !== "array" || other || variants.old.length === 0 || variants.old.some(isContainer)) return false;
  if (Number(boundsOf(list).get("minItems")?.value ?? 0) > 1) return false;
  comparison.report("safe", "type-changed", `type changed from ${typesOf(variants.old)} to array`, pair);
  compareSchemas({ old: pair.old, new: comparison.schemas.new.item(list, 0) }, comparison);
  return true;
}

function compareVariants(variants: Both<Variant>, comparison: Comparison): void {
  const { old: before, new: after } = variants;
  const wider = before.type === "number" ? before : after;
  const narrower = wider === before ? after : before;
  if (before.type !== after.type && !narrower.values) {
    comparison.report(
      levelOf(wider === after ? "looser" : "tighter", comparison.direction),
      "type-changed",
      `type changed from ${before.type} to ${after.type}`,
      variants,
    );
  }
  compareConstraints(variants, comparison);
  if (before.type === "object") compareObjects(variants, comparison);
  if (before.type === "array") compareItems(variants, comparison);
}

function compareItems(variants: Both<Variant>, { schemas, descend }: Comparison): void {
  const tupleLength = Math.max(schemas.old.tupleLength(variants.old), schemas.new.tupleLength(variants.new));
  // Extra items on either side are a length change, which the bounds check reports.
  const most = Math.min(
    ...[variants.old, variants.new].map((variant) => Number(boundsOf(variant).get("maxItems")?.value ?? Infinity)),
  );
  for (let index = 0; index <= tupleLength && index < most; index++) {
    descend(
      index < tupleLength ? `[${index}]` : "[]",
      mapBoth(variants, (variant, side) => schemas[side].item(variant, index)),
    );
  }
}

/** A union that spells out the other types that a schema with no `type` takes is compared without them. */
function withoutImplied(
  variants: readonly Variant[],
  others: readonly Variant[],
  schemas: Schemas,
): readonly Variant[] {
  if (!others.some(({ isGuessed }) => isGuessed) || new Set(variants.map(familyOf)).size < 6) return variants;
  const isAny = (schema: Schema): boolean => schema.variants.some(({ type }) => type === "any");
  const isUnconstrained = (variant: Variant): boolean =>
    !variant.values &&
    boundsOf(variant).size + schemas.rules(variant).length + schemas.fields(variant).size === 0 &&
    [schemas.item(variant, 0), schemas.otherFields(variant)].every(isAny);
  const families = new Set(others.map(familyOf));
  return variants.filter((variant) => families.has(familyOf(variant)) || !isUnconstrained(variant));
}

/** Text has no `null`, any string covers the other scalars, and a list of any strings covers one value. */
function distinctAsText(variants: readonly Variant[], schemas: Schemas): readonly Variant[] {
  const takesAnyValue = (variant: Variant): boolean =>
    variant.type === "array" &&
    Number(boundsOf(variant).get("minItems")?.value ?? 0) <= 1 &&
    schemas.item(variant, 0).variants.some((item) => isAnyText(item, schemas));
  const widest = variants.find(takesAnyValue) ?? variants.find((variant) => isAnyText(variant, schemas));
  return variants.filter(
    (variant) => variant.type !== "null" && (!widest || variant === widest || isContainer(variant)),
  );
}

function isAnyText(variant: Variant, schemas: Schemas): boolean {
  return (
    variant.type === "string" && !variant.values && boundsOf(variant).size === 0 && schemas.rules(variant).length === 0
  );
}

function typesOf(variants: readonly Variant[]): string {
  return [...new Set(variants.map(({ type }) => type))].join(" or ") || "nothing";
}

function labelOf(variant: Variant, schemas: Schemas): string {
  const [tag] = tagsOf(variant, schemas);
  return tag ? `${tag[0]}=${tag[1]}` : (variant.name ?? variant.type);
}
