import { regexCode } from "./checks.js";
import { isCalendarDate, isDateTime } from "./fits.js";
import type { ZodCall } from "./type.js";

const matching = (code: ZodCall["code"], pattern: RegExp): ZodCall => ({
  code,
  accepts: (value) => pattern.test(String(value)),
});
const between = (code: string, minimum: number, maximum: number): ZodCall => ({
  code,
  accepts: (value) => Number.isInteger(value) && Number(value) >= minimum && Number(value) <= maximum,
});

const url: ZodCall = {
  code: "z.url()",
  // An example that only a browser takes would make the mock's answer invalid.
  accepts: (value) => /^([\w.~:/?#@!$&'()*+,;=-]|%[\dA-Fa-f]{2})+$/.test(String(value)) && URL.canParse(String(value)),
};

/** RFC 5321's usual form. Zod's own pattern refuses `r&d@example.com`. */
const email =
  /^[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@[A-Za-z\d]+(-+[A-Za-z\d]+)*(\.[A-Za-z\d]+(-+[A-Za-z\d]+)*)+$/;

/** A `date-time` that stays a string. */
export const dateTimeText: ZodCall = { code: "z.iso.datetime({ offset: true })", accepts: isDateTime };

/** A format that Zod lacks, under its name in JSON Schema. */
const custom = (name: string, pattern: RegExp): readonly [string, ZodCall] => [
  name,
  {
    code: (global) => `z.stringFormat("${name}", ${regexCode(pattern, global)})`,
    accepts: (value) => pattern.test(String(value)),
  },
];

/** A URI's characters, and those past Latin-1's controls. */
const iriText = String.raw`([\w.~:/?#[\]@!$&'()*+,;=\xa0-\uffff-]|%[\dA-Fa-f]{2})*`;

/** By their names in JSON Schema. */
export const stringFormats: ReadonlyMap<string, ZodCall> = new Map([
  ["uri", url],
  ["regex", { code: "regexp()", accepts: (value) => /^[\w ]*$/.test(String(value)) }],
  custom("time", /^([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d+)?([Zz]|[+-]([01]\d|2[0-3]):[0-5]\d)$/),
  custom("uri-reference", /^([\w.~:/?#[\]@!$&'()*+,;=-]|%[\dA-Fa-f]{2})*$/),
  custom("iri", new RegExp(`^[A-Za-z][A-Za-z\\d+.-]*:${iriText}$`)),
  custom("iri-reference", new RegExp(`^${iriText}$`)),
  custom("uri-template", /^([^\s"<>\\^`{|}]|\{[+#./;?&]?[\w.%,:*-]+\})*$/),
  custom("json-pointer", /^(\/([^~/]|~[01])*)*$/),
  ["url", url],
  ["date", { code: "z.iso.date()", accepts: isCalendarDate }],
  custom("duration", /^P(\d+W|(?=.)(\d+Y)?(\d+M)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?(\d+S)?)?)$/),
  ["email", matching((global) => `z.email({ pattern: ${regexCode(email, global)} })`, email)],
  ["hostname", matching("z.hostname()", /^(?=.{1,253}\.?$)(?!.*[^.]{64})[a-z\d]+((\.|-+)[a-z\d]+)*\.?$/i)],
  ["ipv4", matching("z.ipv4()", /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/)],
  ["ipv6", { code: "z.ipv6()", accepts: (value) => URL.canParse(`http://[${String(value)}]`) }],
  // z.uuid() would check the version and the variant too.
  ["uuid", matching("z.guid()", /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i)],
]);

/** Formats of JSON Schema that a validator may check and Zod has no match for. Any other format is only a label. */
export const uncheckedFormats = /^(idn-(email|hostname)|relative-json-pointer)$/;

export const safeInteger = between("z.int()", Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);

export const integerFormats: ReadonlyMap<string, ZodCall> = new Map([
  ["int32", between("z.int32()", -(2 ** 31), 2 ** 31 - 1)],
  ["uint32", between("z.uint32()", 0, 2 ** 32 - 1)],
  ["int64", safeInteger],
  ["uint64", between("z.int().min(0)", 0, Number.MAX_SAFE_INTEGER)],
  ...[8, 16].flatMap((bits): [string, ZodCall][] => {
    const within = (min: number, max: number): ZodCall => between(`z.int().min(${min}).max(${max})`, min, max);
    return [
      [`int${bits}`, within(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)],
      [`uint${bits}`, within(0, 2 ** bits - 1)],
    ];
  }),
]);

export const numberFormats: ReadonlyMap<string, ZodCall> = new Map<string, ZodCall>([
  ["float", { code: "z.float32()", accepts: (value) => Math.abs(Number(value)) <= 3.4028235e38 }],
  ["double", { code: "z.float64()", accepts: () => true }],
]);

/** The bounds that a format brings, which need no check of their own. */
export const formatRanges: ReadonlyMap<string, readonly [number, number]> = new Map([
  ["z.int()", [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER]],
  ["z.int32()", [-(2 ** 31), 2 ** 31 - 1]],
  ["z.uint32()", [0, 2 ** 32 - 1]],
  ["z.float32()", [-3.4028235e38, 3.4028235e38]],
  ["z.float64()", [-Number.MAX_VALUE, Number.MAX_VALUE]],
]);
