import type fc from "fast-check";
import { rolled, type Dice } from "./dice.js";
import { reachedParts, type DesignPlan, type MessagePlan, type Place, type TypePlan } from "./plan.js";
import { families, goodScalars } from "./scalars.js";
import { schemaOf } from "./source.js";

export function isPlain(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === "object" &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof Date || value instanceof Uint8Array)
  );
}

/** A copy with every leaf changed. Keys stay own keys, also `__proto__`. */
export function mapLeaves(value: unknown, change: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change));
  if (!isPlain(value)) return change(value);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapLeaves(item, change)]));
}

/** What JSON holds for a value that a service sees. */
export function toWire(value: unknown): unknown {
  return mapLeaves(value, (leaf) => {
    if (leaf instanceof Uint8Array) return Buffer.from(leaf).toString("base64");
    return leaf instanceof Date ? leaf.toISOString() : typeof leaf === "bigint" ? String(leaf) : leaf;
  });
}

/** A copy with no prototypes, in which Zod cannot take the inherited `toString` for a field. */
export function bare(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(bare);
  if (!isPlain(value)) return value;
  return Object.setPrototypeOf(Object.fromEntries(Object.entries(value).map(([key, item]) => [key, bare(item)])), null);
}

const junk = [...families.unknown.candidates, true, -1, 2 ** 53, "2030-02-30T09:30:00Z", "YQ", "12", [null], [{}]];
const otherKeys = ["other", "x y", "valueOf", "", "7"];

/** A value built for the type. One part in `spoil` is wrong, or nearly so; with none, only a whole's check can fail. */
export function valueOf(type: TypePlan, dice: Dice, design?: DesignPlan, spoil = 0, depth = 0): unknown {
  const part = (inner: TypePlan) => valueOf(inner, dice, design, spoil, depth + 1);
  const slips = () => spoil > 0 && dice.oneIn(spoil);
  const most = depth > 5 ? 0 : 3;
  if (slips() && dice.oneIn(2)) return dice.pick(junk);
  switch (type.kind) {
    case "scalar":
      return dice.pick(slips() || slips() ? families[type.family].candidates : goodScalars(type));
    case "object": {
      const given = type.fields.filter(({ presence }) =>
        presence === "required" ? !slips() : most > 0 && !dice.oneIn(3),
      );
      const entries = given.map(({ name, type }) => [name, part(type)]);
      const { rest } = type;
      if (slips()) entries.push([dice.pick([...otherKeys, "__proto__"]), dice.pick(junk)]);
      else if (rest !== "object" && rest !== "strictObject" && dice.oneIn(2)) {
        entries.push([dice.pick(otherKeys), rest === "looseObject" ? dice.pick(junk) : part(rest)]);
      }
      return Object.fromEntries(entries);
    }
    case "array": {
      const least = { ".min(1)": 1, ".length(2)": 2 }[type.checks.join()] ?? 0;
      return slips()
        ? dice.list(0, most, () => part(type.item))
        : dice.list(least, Math.max(least, most - 1), () => part(type.item));
    }
    case "tuple": {
      const { items, rest } = type;
      const [least, longest] = slips() ? [0, items.length + 1] : [type.required, items.length + (rest ? most : 0)];
      return dice.list(least, longest, (index) => ((items[index] ?? rest) ? part((items[index] ?? rest)!) : 0));
    }
    case "record": {
      const known = goodScalars(type.key).filter((key) => key !== "__proto__");
      const isTotal = type.key.family === "enum" && !type.partial;
      const keys = slips()
        ? dice.some(families.string.candidates, 0, most)
        : isTotal
          ? known
          : dice.some(known, 0, Math.min(most, 2));
      return Object.fromEntries(keys.map((key) => [key, part(type.value)]));
    }
    case "nullable":
      return most === 0 || dice.oneIn(3) ? null : part(type.inner);
    case "union":
      // A ring of unions ends at a member that is no reference.
      return part((most === 0 && type.members.find(({ kind }) => kind !== "ref")) || dice.pick(type.members));
    case "intersection":
      return part({ kind: "object", fields: type.members.flatMap(({ fields }) => fields), rest: "object" });
    case "ref":
      return part(design!.types[type.index]!.type);
  }
}

/** Whether a place can hold a value at all, by docs/http.md. */
export function travels(value: unknown, place: Place): boolean {
  const wire = toWire(value);
  if (place === "path") return !["", ".", ".."].includes(String(wire));
  if (place !== "headers" && place !== "cookies") return true;
  if (Array.isArray(wire)) return wire.length !== 1 || wire[0] !== "";
  return place === "cookies" || /^([!-~]([ -~]*[!-~])?)?$/.test(String(wire));
}

/** A value that Zod accepts and that fits its places, or undefined where none turns up. */
export function goodValue(
  { type, places }: MessagePlan,
  design: DesignPlan,
  dice: Dice,
  alsoIn: MessagePlan["places"] = [],
): unknown {
  const fits = (whole: unknown, where: MessagePlan["places"]) =>
    where.every(([field, place]) => !Object.hasOwn(whole as object, field) || travels((whole as never)[field], place));
  for (let tries = 0; tries < 40; tries++) {
    const value = valueOf(type, dice, design);
    const { success, data } = schemaOf(type, design).safeParse(bare(value));
    if (success && fits(value, places) && fits(data, alsoIn)) return value;
  }
  return undefined;
}

/** What a caller gives the generated client, or a service returns. */
export function goodValues(message: MessagePlan, design: DesignPlan): fc.Arbitrary<unknown> {
  return rolled((dice) => goodValue(message, design, dice));
}

/** JSON values for a type, about half of them bad, and most of those in one small way. */
export function mixedValues(type: TypePlan, design: DesignPlan): fc.Arbitrary<unknown> {
  return rolled((dice) => toWire(valueOf(type, dice, design, dice.pick([0, 2, 4, 8, 16]))));
}

/** The design without its payloads' checks, whose good values have the right types for the design itself. */
export function withoutChecks(design: DesignPlan): DesignPlan {
  const copy = structuredClone(design);
  for (const part of copy.methods.flatMap(({ payload }) => reachedParts(payload.type, copy))) {
    if ("checks" in part) part.checks = [];
    if (part.kind === "scalar" && part.family === "format") part.base = "z.string()";
  }
  return copy;
}
