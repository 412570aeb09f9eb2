import { inspect } from "node:util";
import type { Dice } from "./dice.js";
import { partsOf, type FieldPlan, type ObjectPlan, type TypePlan } from "./plan.js";
import { awkwardTexts, randomScalar, scalar } from "./scalars.js";
import { schemaOf } from "./source.js";
import { valueOf } from "./values.js";

export const plainNames =
  "a b id name ctx request v class value input check key output url userID constructor toString".split(" ");
export const fieldNames = [
  ...plainNames,
  "content-type",
  "2fa",
  "0",
  "a b",
  "a.b",
  "红",
  "it's",
  "$ref",
  "then",
  "length",
  "item",
  "*/",
];

export interface TypeScope {
  readonly dice: Dice;
  readonly refinements: boolean;
  /** Named types below this index may be used anywhere. */
  readonly complete: number;
  /** The others only where a value can stop: they make recursion. */
  readonly named: number;
}

export function fieldOf(name: string, type: TypePlan, dice: Dice): FieldPlan {
  const field: FieldPlan = { name, type, presence: dice.pick(["required", "required", "optional"]) };
  if (dice.oneIn(8)) field.description = dice.pick(awkwardTexts);
  if (!dice.oneIn(5) || partsOf(type).some(({ kind }) => kind === "ref")) return field;
  const input = valueOf(type, dice);
  const { success, data } = schemaOf(type).safeParse(input);
  // Zod takes an inherited function for an absent field named `toString`.
  if (!success || inspect(data, { depth: null }).includes("[Function")) return field;
  return dice.oneIn(4)
    ? { ...field, presence: "prefault", fallback: input }
    : { ...field, presence: "default", fallback: data };
}

export function randomField(name: string, scope: TypeScope, depth: number): FieldPlan {
  const { dice, complete, named } = scope;
  if (complete === named || !dice.oneIn(4)) return fieldOf(name, randomType(scope, depth), dice);
  const ref: TypePlan = { kind: "ref", index: complete + dice.below(named - complete) };
  return dice.pick<FieldPlan>([
    { name, type: ref, presence: "optional" },
    { name, type: { kind: "nullable", inner: ref }, presence: "required" },
    { name, type: { kind: "array", item: ref, checks: [] }, presence: "required" },
  ]);
}

export function randomObject(scope: TypeScope, depth: number, names = scope.dice.some(fieldNames, 0, 4)): ObjectPlan {
  const { dice } = scope;
  const fields = names.map((name) => randomField(name, scope, depth - 1));
  const rest = dice.oneIn(10)
    ? randomType(scope, 0)
    : dice.pick(["object", "object", "object", "strictObject", "looseObject"] as const);
  return { kind: "object", fields, rest, refined: scope.refinements && dice.oneIn(10) };
}

export function arrayOf(item: TypePlan, dice: Dice): TypePlan {
  return {
    kind: "array",
    item,
    checks: dice.pick([[], [], [], [".min(1)"], [".max(2)"], [".length(2)"], [".readonly()"]]),
  };
}

export function recordOf(value: TypePlan, dice: Dice): TypePlan {
  const key = dice.pick([
    scalar("string", "z.string()"),
    scalar("string", "z.string()"),
    scalar("string", "z.string().max(2)"),
    scalar("string", "z.string().toLowerCase()"),
    scalar("number", "z.int().min(0)"),
    scalar("enum", 'z.enum(["a","b"])'),
  ]);
  return { kind: "record", key, value, partial: key.family === "enum" && dice.oneIn(2) };
}

function randomTagged(scope: TypeScope, depth: number): TypePlan {
  const { dice } = scope;
  const tag = dice.pick(["kind", "@type", "tag name"]);
  const members = dice.some(['"a"', '["b","A"]', '""', '"红"', "1", "true"], 1, 3).map((values) => {
    const member = randomObject(scope, depth, dice.some(plainNames.slice(0, 4), 0, 2));
    member.fields.unshift({ name: tag, type: scalar("enum", `z.literal(${values})`), presence: "required" });
    return member;
  });
  return { kind: "union", members, tag };
}

/** Objects that lead to each other through unions, the first of which will have the index `start`. */
export function randomRing(start: number, { dice, refinements }: TypeScope): TypePlan[] {
  const count = 2 + dice.below(3);
  return dice.list(count, count, (index) => {
    const fields = dice.some(fieldNames, 2, 3).map((name, step) => {
      const members: TypePlan[] = [
        randomScalar(dice, { refinements }),
        { kind: "ref", index: start + ((index + step + 1) % count) },
      ];
      const union: TypePlan = { kind: "union", members: dice.some(members, 2, 2) };
      return fieldOf(name, dice.oneIn(2) ? { kind: "nullable", inner: union } : union, dice);
    });
    return { kind: "object", fields, rest: "object" };
  });
}

/** Objects of which each holds the type before it twice, the first of which will have the index `start`. */
export function randomShared(start: number, { dice }: TypeScope): TypePlan[] {
  return dice.list(2, 2, (level) => {
    const index = level === 0 ? dice.below(start) : start + level - 1;
    const fields = dice.some(fieldNames, 2, 2).map((name) => fieldOf(name, { kind: "ref", index }, dice));
    return { kind: "object", fields, rest: "object" };
  });
}

export function randomType(scope: TypeScope, depth: number): TypePlan {
  const { dice, complete, refinements } = scope;
  const inner = () => randomType(scope, depth - 1);
  if (complete > 0 && dice.oneIn(8)) return { kind: "ref", index: dice.below(complete) };
  if (depth <= 0 || dice.oneIn(4)) return randomScalar(dice, { refinements });
  return dice.pick<() => TypePlan>([
    () => randomObject(scope, depth),
    () => randomObject(scope, depth),
    () => arrayOf(inner(), dice),
    () => recordOf(inner(), dice),
    () => ({ kind: "nullable", inner: inner() }),
    () => ({ kind: "union", members: dice.list(2, 3, inner) }),
    () => ({
      kind: "union",
      members: dice.list(2, 3, () => randomObject(scope, depth, dice.some(["a", "b", "id"], 1, 2))),
    }),
    () => randomTagged(scope, depth),
    () => {
      const items = dice.list(0, 3, inner);
      const required = dice.oneIn(3) ? dice.below(items.length + 1) : items.length;
      return { kind: "tuple", items, required, ...(dice.oneIn(3) && { rest: inner() }) };
    },
    () => {
      const names = dice.some(fieldNames, 1, 4);
      const sides = [names.slice(0, 2), names.slice(2)].map((half) => randomObject(scope, depth, half));
      return { kind: "intersection", members: sides.map(({ fields }) => ({ kind: "object", fields, rest: "object" })) };
    },
  ])();
}
