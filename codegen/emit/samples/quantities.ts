import type { Check } from "../../model/types.js";
import { isWithin, narrowed, type Range } from "./bounds.js";
import type { Random } from "./random.js";
import { recentTimes } from "./vocabulary.js";

const steps = (checks: readonly Check[]): (number | string)[] =>
  checks.flatMap((check) => (check.kind === "multipleOf" ? [check.value] : []));

export function sampleNumber(
  checks: readonly Check[],
  integer: boolean,
  preferred: Range,
  random: Random,
): number | undefined {
  const divisors = steps(checks).map((step) => Math.abs(Number(step)));
  const step = divisors.length > 0 ? Math.max(...divisors) : integer ? 1 : 0.25;
  const { min, max } = narrowed(preferred, checks, Number);
  const first = random.integer(Math.ceil(min / step), Math.floor(max / step));
  const fits = (value: number, slack: number): boolean =>
    (integer ? Number.isSafeInteger(value) : Number.isFinite(value)) &&
    isWithin(value, checks, Number) &&
    divisors.every(
      (divisor) => Math.abs(value / divisor - Math.round(value / divisor)) <= slack * Math.abs(value / divisor),
    );

  // Many validators divide with no allowance for rounding, so a multiple that divides exactly comes first.
  for (const slack of [0, 2 * Number.EPSILON]) {
    for (let tried = 0; tried < 2000; tried++) {
      const multiple = (first + (tried % 2 === 0 ? tried / 2 : -(tried + 1) / 2)) * step;
      const value = (Number.isInteger(multiple) ? multiple : Number(multiple.toPrecision(15))) + 0;
      if (fits(value, slack)) return value;
    }
  }
  return [min / 2 + max / 2, min, max].find((value) => fits(value, 0));
}

export function sampleBigint(checks: readonly Check[], preferred: Range, random: Random): string | undefined {
  const divisor = (left: bigint, right: bigint): bigint => (right === 0n ? left : divisor(right, left % right));
  const step = steps(checks)
    .map(BigInt)
    .reduce((common, next) => (next === 0n ? common : (common * next) / divisor(common, next)), 1n);
  const bounds = checks.flatMap((check) =>
    check.kind === "minimum" || check.kind === "maximum" ? [BigInt(check.value)] : [],
  );
  const nearestFirst = bounds.sort((left, right) => (left * left < right * right ? -1 : 1));
  return [BigInt(random.integer(preferred.min, preferred.max)), ...nearestFirst]
    .flatMap((near) => [0n, 1n, -1n].map((offset) => (near / step + offset) * step))
    .find((value) => isWithin(value, checks, BigInt))
    ?.toString();
}

export function sampleDate(checks: readonly Check[], random: Random): string | undefined {
  const read = (bound: number | string): number => new Date(bound).getTime();
  const { min, max } = narrowed(recentTimes, checks, read);
  const time = [random.integer(Math.ceil(min / 1000), Math.floor(max / 1000)) * 1000, min, min + 1, max].find(
    (candidate) => isWithin(candidate, checks, read) && /^\d{4}-/.test(new Date(candidate).toISOString()),
  );
  return time === undefined ? undefined : new Date(time).toISOString();
}
