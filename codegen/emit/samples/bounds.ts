import type { Check } from "../../model/types.js";

export interface Range {
  readonly min: number;
  readonly max: number;
}

/** The lengths, or the counts of keys, that the checks allow. */
export function lengthRange(checks: readonly Check[] = []): Range {
  let min = 0;
  let max = Infinity;
  for (const check of checks) {
    if (check.kind === "minLength" || check.kind === "length") min = Math.max(min, check.value);
    if (check.kind === "maxLength" || check.kind === "length") max = Math.min(max, check.value);
    if (check.kind === "minProperties") min = Math.max(min, check.count);
    if (check.kind === "maxProperties") max = Math.min(max, check.count);
  }
  return { min, max };
}

export function clamp(value: number, { min, max }: Range): number {
  return Math.min(Math.max(value, min), max);
}

/** Whether a value lies within the `minimum` and `maximum` checks, whose bounds `read` turns into its own type. */
export function isWithin<Value extends number | bigint>(
  value: Value,
  checks: readonly Check[],
  read: (bound: number | string) => Value,
): boolean {
  return checks.every((check) => {
    if (check.kind !== "minimum" && check.kind !== "maximum") return true;
    const bound = read(check.value);
    return value === bound ? check.inclusive : value > bound === (check.kind === "minimum");
  });
}

/** The part of a preferred range that the checks allow, or else a range as wide at the nearest bound. */
export function narrowed(preferred: Range, checks: readonly Check[], read: (bound: number | string) => number): Range {
  const min = Math.max(...checks.map((check) => (check.kind === "minimum" ? read(check.value) : -Infinity)));
  const max = Math.min(...checks.map((check) => (check.kind === "maximum" ? read(check.value) : Infinity)));
  // Past 2^53 a small step would not leave the bound.
  const width = (bound: number): number => Math.max(preferred.max - preferred.min, Math.abs(bound) * 1e-12);
  if (min >= preferred.max) return { min, max: Math.min(max, min + width(min)) };
  if (max <= preferred.min) return { min: Math.max(min, max - width(max)), max };
  return { min: Math.max(min, preferred.min), max: Math.min(max, preferred.max) };
}

export const isUnique = ({ kind }: Check): boolean => kind === "uniqueItems";
