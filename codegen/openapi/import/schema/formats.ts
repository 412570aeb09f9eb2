import { isCalendarDate, isDateTime } from "./fits.js";
import type { Check } from "./type.js";

const matching = (code: string, pattern: RegExp): Check => ({ code, holds: (value) => pattern.test(String(value)) });
const between = (code: string, minimum: number, maximum: number): Check => ({
  code,
  holds: (value) => Number.isInteger(value) && Number(value) >= minimum && Number(value) <= maximum,
});

const url: Check = { code: "z.url()", holds: (value) => /^\S+$/.test(String(value)) && URL.canParse(String(value)) };

/** A `date-time` that stays a string. */
export const dateTimeText: Check = { code: "z.iso.datetime({ offset: true })", holds: isDateTime };

/** By their names in JSON Schema. */
export const stringFormats: ReadonlyMap<string, Check> = new Map([
  ["uri", url],
  ["url", url],
  ["date", { code: "z.iso.date()", holds: isCalendarDate }],
  ["duration", matching("z.iso.duration()", /^P(?=.)(\d+Y)?(\d+M)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?(\d+S)?)?$/)],
  ["email", matching("z.email()", /^[\w+-]+(\.[\w+-]+)*@([A-Za-z\d][A-Za-z\d-]*\.)+[A-Za-z]{2,}$/)],
  ["hostname", matching("z.hostname()", /^(?=.{1,63}$)[a-z\d]+([.-][a-z\d]+)*$/i)],
  ["ipv4", matching("z.ipv4()", /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/)],
  ["ipv6", { code: "z.ipv6()", holds: (value) => URL.canParse(`http://[${String(value)}]`) }],
  ["uuid", matching("z.uuid()", /^[\da-f]{8}-[\da-f]{4}-[1-8][\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/i)],
]);

/** Formats of JSON Schema that a validator may check and Zod has no match for. Any other format is only a label. */
export const uncheckedFormats =
  /^(time|regex|idn-(email|hostname)|iri|[iu]ri-reference|uri-template|(relative-)?json-pointer)$/;

export const safeInteger = between("z.int()", Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);

export const integerFormats: ReadonlyMap<string, Check> = new Map([
  ["int32", between("z.int32()", -(2 ** 31), 2 ** 31 - 1)],
  ["uint32", between("z.uint32()", 0, 2 ** 32 - 1)],
  ["int64", safeInteger],
]);

export const numberFormats: ReadonlyMap<string, Check> = new Map<string, Check>([
  ["float", { code: "z.float32()", holds: (value) => Math.abs(Number(value)) <= 3.4e38 }],
  ["double", { code: "z.float64()", holds: () => true }],
]);

/** The bounds that a format brings, which need no check of their own. */
export const formatRanges: ReadonlyMap<string, readonly [number, number]> = new Map([
  ["z.int()", [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER]],
  ["z.int32()", [-(2 ** 31), 2 ** 31 - 1]],
  ["z.uint32()", [0, 2 ** 32 - 1]],
  ["z.float32()", [-3.4028234663852886e38, 3.4028234663852886e38]],
  ["z.float64()", [-Number.MAX_VALUE, Number.MAX_VALUE]],
]);
