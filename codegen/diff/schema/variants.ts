import { hintedTypes, impliesType } from "../../document/keywords.js";
import { fields, type Node } from "../../document/node.js";
import { canonical } from "../change.js";
import type { Alternative } from "./alternatives.js";

const jsonTypes = ["object", "array", "string", "number", "integer", "boolean", "null"] as const;
type JsonType = (typeof jsonTypes)[number];

/** An alternative that has one type. A schema's meaning is a list of these, however it was spelled. */
export interface Variant extends Alternative {
  readonly type: JsonType | "any";
  /** Where it is an enum or a constant: its values, in canonical JSON. */
  readonly values: ReadonlySet<string> | undefined;
  readonly place: string;
  /** Whether only its keywords say its type, so that a value of any other type fits too. */
  readonly isGuessed?: boolean;
}

export function variantsOf(alternative: Alternative, fallback: string): Variant[] {
  const { parts } = alternative;
  const listed = listedValues(parts);
  const telling = parts.findLast((part) => ["type", "enum", "const", "properties"].some((key) => key in fields(part)));
  const place = (telling ?? parts.at(-1))?.place ?? fallback;
  const declared = declaredTypes(parts);
  if (!listed) {
    const isGuessed = !declared && parts.map(fields).some(impliesType);
    return (declared ?? guessedTypes(parts)).map((type) => ({
      ...alternative,
      type,
      values: undefined,
      place,
      isGuessed,
    }));
  }
  // Listed numbers are the same values under `integer` and `number`.
  const types = new Set((declared ?? jsonTypes).map((type) => (type === "integer" ? "number" : type)));
  return [...types].flatMap((type) => {
    const values = listed.filter((value) => typeOf(value) === type);
    if (values.length === 0) return [];
    const isWhole = type === "number" && values.every(Number.isInteger);
    return [{ ...alternative, type: isWhole ? "integer" : type, values: new Set(values.map(canonical)), place }];
  });
}

/** Joins the enums of one type, and leaves out what a wider variant covers. */
export function simplify(variants: readonly Variant[], isUnconstrained: (variant: Variant) => boolean): Variant[] {
  const enums = new Map<string, Variant & { values: Set<string> }>();
  const open: Variant[] = [];
  for (const variant of variants) {
    const joined = enums.get(variant.type);
    if (!variant.values) open.push(variant);
    else if (joined) for (const value of variant.values) joined.values.add(value);
    else enums.set(variant.type, { ...variant, values: new Set(variant.values) });
  }
  const isFull = ({ type, values }: Variant): boolean => type === "null" || (type === "boolean" && values?.size === 2);
  const all = [
    ...open,
    ...[...enums.values()].map((variant) => (isFull(variant) ? { ...variant, values: undefined } : variant)),
  ];
  if (all.length < 2) return all;
  const widest = new Map<string, Variant>();
  for (const variant of all) {
    const isWidest = !variant.values && !isContainer(variant) && isUnconstrained(variant);
    if (isWidest && !widest.has(variant.type)) widest.set(variant.type, variant);
  }
  return all.filter(
    (variant) =>
      variant === (widest.get("any") ?? widest.get(familyOf(variant)) ?? widest.get(variant.type) ?? variant),
  );
}

export function familyOf({ type }: Variant): string {
  return type === "integer" ? "number" : type;
}

export function isContainer({ type }: Variant): boolean {
  return type === "object" || type === "array";
}

function guessedTypes(parts: readonly Node[]): readonly Variant["type"][] {
  const meant = parts.map(fields).find(impliesType);
  if (meant) return hintedTypes(meant) as JsonType[];
  const isConstrained = parts.some((part) => hintedTypes(fields(part)).length > 0);
  return isConstrained ? jsonTypes.filter((type) => type !== "integer") : ["any"];
}

function declaredTypes(parts: readonly Node[]): (JsonType | "any")[] | undefined {
  const lists = parts
    .map((part) => [fields(part).type].flat())
    .filter((list) => jsonTypes.some((type) => list.includes(type)));
  if (lists.length === 0) return undefined;
  const types = jsonTypes.filter((type) =>
    lists.every((list) => list.includes(type) || (type === "integer" && list.includes("number"))),
  );
  return types.includes("number") ? types.filter((type) => type !== "integer") : types;
}

function listedValues(parts: readonly Node[]): unknown[] | undefined {
  const lists = parts
    .map(fields)
    .flatMap((part) => ("const" in part ? [[part.const]] : Array.isArray(part.enum) ? [part.enum as unknown[]] : []));
  const others = lists.slice(1).map((list) => new Set(list.map(canonical)));
  return lists[0]?.filter((value) => others.every((other) => other.has(canonical(value))));
}

function typeOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}
