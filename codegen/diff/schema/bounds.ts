import { child, fields, items, text, type Node } from "../../document/node.js";
import type { Variant } from "./variants.js";

export interface Bound {
  readonly value: number | bigint;
  readonly exclusive: boolean;
  readonly shown: string;
  readonly place: string;
}

const numeric = ["minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum"];
const keywords: Partial<Record<Variant["type"], readonly string[]>> = {
  integer: numeric,
  number: numeric,
  string: ["minLength", "maxLength"],
  array: ["minItems", "maxItems"],
  object: ["minProperties", "maxProperties"],
};
export const boundChecks = [...numeric, "minLength", "maxLength"];

const formatRanges = new Map<unknown, readonly [number, number]>([
  ["int8", [-(2 ** 7), 2 ** 7 - 1]],
  ["int16", [-(2 ** 15), 2 ** 15 - 1]],
  ["int32", [-(2 ** 31), 2 ** 31 - 1]],
  ["uint8", [0, 2 ** 8 - 1]],
  ["uint16", [0, 2 ** 16 - 1]],
  ["uint32", [0, 2 ** 32 - 1]],
  ["uint64", [0, Infinity]],
]);
const largestFloat = 3.4e38;

/** A variant's tightest bounds, under `minimum`, `maxLength` and so on. One that excludes nothing is left out. */
export function boundsOf({ type, parts }: Variant): Map<string, Bound> {
  const bounds = new Map<string, Bound>();
  const add = (keyword: string, written: unknown, { place }: Node): void => {
    const name = keyword.replace("exclusiveM", "m");
    let value = typeof written === "string" && type === "string" ? fromText(written) : written;
    let exclusive = name !== keyword;
    if (typeof value !== "number" && typeof value !== "bigint") return;
    if (typeof value === "number") {
      if (!(Math.abs(value) < (type === "number" ? largestFloat : Number.MAX_SAFE_INTEGER))) return;
      if (value <= 0 && name.startsWith("min") && name !== "minimum") return;
    }
    if (type === "integer" && typeof value === "number") {
      if (name === "minimum") value = exclusive ? Math.floor(value) + 1 : Math.ceil(value);
      else value = exclusive ? Math.ceil(value) - 1 : Math.floor(value);
      exclusive = false;
    }
    const shown = `${typeof written === "string" ? written : String(value)}${exclusive ? " (exclusive)" : ""}`;
    const bound = { value: value as number | bigint, exclusive, shown, place };
    if (isTighter(name, bound, bounds.get(name))) bounds.set(name, bound);
  };
  for (const part of parts) {
    for (const keyword of keywords[type] ?? []) add(keyword, fields(part)[keyword], part);
    const range = type === "integer" ? formatRanges.get(text(part, "format")) : undefined;
    add("minimum", range?.[0], part);
    add("maximum", range?.[1], part);
    if (type === "array" && fields(part).items === false)
      add("maxItems", items(child(part, "prefixItems")).length, part);
    if (type === "null") continue;
    for (const check of items(child(part, "x-goats-checks")))
      for (const keyword of boundChecks) add(keyword, fields(check)[keyword], part);
  }
  return bounds;
}

export function isTighter(name: string, bound: Bound | undefined, other: Bound | undefined): boolean {
  if (!bound || !other) return bound !== undefined;
  if (bound.value < other.value) return name.startsWith("max");
  if (bound.value > other.value) return name.startsWith("min");
  return bound.exclusive && !other.exclusive;
}

/** Whether a value, in JSON, lies within a bound. */
export function isWithinBound(json: string, name: string, bound: Bound): boolean {
  const value: unknown = JSON.parse(json);
  const measure =
    typeof value === "number"
      ? value
      : typeof value === "string"
        ? Array.from(value).length
        : Object.keys(value ?? {}).length;
  return !isTighter(name, bound, { ...bound, value: measure, exclusive: false });
}

/** The bounds of a bigint or a date are written as text. */
function fromText(written: string): number | bigint {
  return /^-?\d+$/.test(written) ? BigInt(written) : Date.parse(written);
}
