import { mapBoth, type Both } from "../change.js";
import type { Comparison } from "./comparison.js";
import type { Schemas } from "./schemas.js";
import { familyOf, type Variant } from "./variants.js";

export interface Matching {
  readonly pairs: readonly Both<Variant>[];
  readonly removed: readonly Variant[];
  readonly added: readonly Variant[];
}

/** Finds which member of the old union became which of the new one. Their order means nothing. */
export function matchVariants(variants: Both<readonly Variant[]>, { schemas, signatures }: Comparison): Matching {
  const pairs: Both<Variant>[] = [];
  const left = mapBoth(variants, (list) => new Set(list));
  const pair = (before: Variant, after: Variant): void => {
    pairs.push({ old: before, new: after });
    left.old.delete(before);
    left.new.delete(after);
  };
  const groups = (
    lists: Both<Iterable<Variant>>,
    keyOf: (variant: Variant, side: "old" | "new") => unknown,
  ): Both<Variant[]>[] => {
    const found = new Map<unknown, Both<Variant[]>>();
    for (const side of ["old", "new"] as const) {
      for (const variant of lists[side]) {
        const key = keyOf(variant, side);
        if (!found.has(key)) found.set(key, { old: [], new: [] });
        found.get(key)?.[side].push(variant);
      }
    }
    return [...found.values()].filter((group) => group.old.length > 0 && group.new.length > 0);
  };
  const pairUp = (group: Both<Variant[]>): void => {
    for (let index = 0; index < Math.max(group.old.length, group.new.length); index++) {
      pair((group.old[index] ?? group.old[0]) as Variant, (group.new[index] ?? group.new[0]) as Variant);
    }
  };

  groups(left, familyOf)
    .filter((group) => group.old.length === 1 && group.new.length === 1)
    .forEach(pairUp);
  groups(left, (variant, side) => signatures[side].variant(variant)).forEach(pairUp);
  for (const group of groups(left, familyOf)) {
    const traits = mapBoth(group, (list, side) => list.map((variant) => traitsOf(variant, schemas[side])));
    const candidates = traits.old.flatMap((before) =>
      traits.new.map((after) => ({ before, after, score: likeness(before, after) })).filter(({ score }) => score > 0),
    );
    for (const { before, after } of candidates.sort((a, b) => b.score - a.score)) {
      if (left.old.has(before.variant) && left.new.has(after.variant)) pair(before.variant, after.variant);
    }
  }
  return { pairs, removed: [...left.old], added: [...left.new] };
}

interface Traits {
  readonly variant: Variant;
  readonly fields: ReadonlySet<string>;
  readonly tags: ReadonlyMap<string, string>;
}

function traitsOf(variant: Variant, schemas: Schemas): Traits {
  return {
    variant,
    fields: new Set(variant.type === "object" ? schemas.fields(variant).keys() : []),
    tags: tagsOf(variant, schemas),
  };
}

/** The required fields that have one value, with that value. */
export function tagsOf(variant: Variant, schemas: Schemas): Map<string, string> {
  const tags = new Map<string, string>();
  for (const [name, { required, schema }] of variant.type === "object" ? schemas.fields(variant) : []) {
    const [only, other] = schema.variants;
    if (required && !other && only?.values?.size === 1) tags.set(name, [...only.values].join());
  }
  return tags;
}

/** Zero if the members do not correspond. */
function likeness(before: Traits, after: Traits): number {
  const sharedTags = [...before.tags].filter(([name]) => after.tags.has(name));
  if (sharedTags.some(([name, value]) => after.tags.get(name) !== value)) return 0;
  const isNamedAlike = before.variant.name !== undefined && before.variant.name === after.variant.name;
  const sharedFields = [...before.fields].filter((name) => after.fields.has(name)).length;
  const allFields = before.fields.size + after.fields.size - sharedFields;
  const overlap =
    allFields === 0 ? 0.5 + Number(before.variant.type === after.variant.type) / 2 : sharedFields / allFields;
  return sharedTags.length * 4 + Number(isNamedAlike) * 2 + overlap;
}
