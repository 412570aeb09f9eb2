import type { Check, Pattern, Predicate, Rewrite, Type } from "../../model/types.js";
import type { At } from "../diagnostics/at.js";
import { isClosure } from "../outline.js";
import { compact } from "../plain-data.js";
import { messageOf } from "./docs.js";
import type { Reader } from "./reading.js";
import { isAsync, type Definition } from "./zod.js";

const predicates = ["ipv6", "cidrv6", "base64", "base64url", "jwt", "credit_card", "iban"];

const ranges: Readonly<Record<string, readonly [number, number] | readonly [string, string]>> = {
  int32: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [0, 2 ** 32 - 1],
  // The largest float32 as Go and Java print it, which is a little above its exact value.
  float32: [-3.4028235e38, 3.4028235e38],
  int64: [String(-(2n ** 63n)), String(2n ** 63n - 1n)],
  uint64: ["0", String(2n ** 64n - 1n)],
};

const longestRegexp = 10_000;

/** Older Zods' pattern for emoji backtracks exponentially, since its two properties overlap. */
const slowEmoji = String.raw`^(\p{Extended_Pictographic}|\p{Emoji_Component})+$`;
const linearEmoji = /^[\p{Extended_Pictographic}\p{Emoji_Component}]+$/u;

const lengthChecks = ["min_length", "max_length", "length_equals"];
const countChecks = ["minProperties", "maxProperties"];
const boundChecks = ["greater_than", "less_than"];
const checksOfKind: Partial<Record<Type["kind"], readonly string[]>> = {
  string: [...lengthChecks, "string_format", "overwrite"],
  array: [...lengthChecks, "uniqueItems"],
  object: countChecks,
  record: countChecks,
  bytes: lengthChecks,
  file: ["min_size", "max_size", "size_equals", "mime_type"],
  number: [...boundChecks, "multiple_of", "number_format"],
  bigint: [...boundChecks, "multiple_of", "bigint_format"],
  date: boundChecks,
};

/** Zod tests from the start each time, so `g` means nothing and `y` is an anchor. */
export function patternOf({ source, flags, sticky, multiline }: RegExp): Pattern {
  const start = multiline ? "(?<![^])" : "^";
  return { source: sticky ? `${start}(?:${source})` : source, flags: flags.replace(/[dgy]/g, "") };
}

function formatCheck(def: Definition): Check | undefined {
  const { format = "", pattern } = def;
  if (format === "goats:regexp") return { kind: "predicate", format: "regexp" };
  if (def.fn) return pattern && { kind: "format", format, pattern: patternOf(pattern) };
  if (predicates.includes(format))
    return compact({ kind: "predicate", format: format as Predicate, algorithm: def.alg });
  if (format === "starts_with") return { kind: "startsWith", text: def.prefix ?? "" };
  if (format === "ends_with") return { kind: "endsWith", text: def.suffix ?? "" };
  if (format === "includes") return compact({ kind: "includes", text: def.includes ?? "", position: def.position });
  if (format === "url") {
    const [hostname, protocol] = [def.hostname, def.protocol].map((part) => part && patternOf(part));
    return compact({ kind: "url", hostname, protocol, normalize: def.normalize ? true : undefined });
  }
  if (format === "regex") return pattern && { kind: "pattern", pattern: patternOf(pattern) };
  return (
    pattern && { kind: "format", format, pattern: patternOf(pattern.source === slowEmoji ? linearEmoji : pattern) }
  );
}

function boundChecksOf(def: Definition, kind: Type["kind"]): Check[] | undefined {
  const number = Number(def.value);
  const side = def.check === "greater_than" ? "minimum" : "maximum";
  if (def.check !== "multiple_of" && number === (side === "minimum" ? -Infinity : Infinity)) return [];
  const date = new Date(number);
  if (!Number.isFinite(kind === "date" ? date.getTime() : number)) return undefined;
  const value = kind === "date" ? date.toISOString() : kind === "bigint" ? String(def.value) : number;
  if (def.check === "multiple_of") return number === 0 ? undefined : [{ kind: "multipleOf", value }];
  return [{ kind: side, value, inclusive: def.inclusive === true }];
}

function lengthCheck(kind: "minLength" | "maxLength" | "length", value = NaN): Check[] | undefined {
  if (kind === "maxLength" && value === Infinity) return [];
  return Number.isSafeInteger(value) && value >= 0 ? [{ kind, value }] : undefined;
}

/** The checks of goats are Zod's custom ones, with a mark. */
function nameOf(def: Definition): string {
  return def.params?.goats ?? def.check ?? "";
}

export function countsKeys({ checks = [] }: Type): boolean {
  return checks.some(({ kind }) => countChecks.includes(kind));
}

/** Zod counts the keys that it gives, and a document those that are sent, so the two must be the same. */
export function checkCounted(type: Type, at: At): void {
  if (type.kind !== "object" || !countsKeys(type)) return;
  const refuseOn = (what: string, instead: string): void =>
    at.report("unsupported-check", { what: `a count of keys on an object that ${what}`, instead });
  if (type.rest === "drop") refuseOn("drops unknown ones", "Use z.strictObject() or z.looseObject().");
  else if (type.fields.some((field) => field.default !== undefined || field.whenAbsent))
    refuseOn("fills absent ones", "Use .optional() in place of each default.");
}

/** Undefined for a check that cannot be compiled. */
function compile(def: Definition, kind: Type["kind"]): Check[] | undefined {
  const name = nameOf(def);
  switch (name) {
    case "uniqueItems":
      return [{ kind: name }];
    case "minProperties":
    case "maxProperties": {
      const { count = NaN } = def.params ?? {};
      return Number.isSafeInteger(count) && count >= 0 ? [{ kind: name, count }] : undefined;
    }
    case "min_length":
    case "min_size":
      return lengthCheck("minLength", def.minimum);
    case "max_length":
    case "max_size":
      return lengthCheck("maxLength", def.maximum);
    case "length_equals":
    case "size_equals":
      return lengthCheck("length", def.length ?? def.size);
    case "mime_type":
      return [{ kind: "mime", types: def.mime ?? [] }];
    case "number_format":
    case "bigint_format":
      return (ranges[def.format ?? ""] ?? []).map((value, index) => ({
        kind: index === 0 ? "minimum" : "maximum",
        value,
        inclusive: true,
      }));
    case "string_format": {
      const check = formatCheck(def);
      return check && [check];
    }
    case "overwrite": {
      const call = /^\(?([\w$]+)\)?\s*=>\s*\1\.(trim|toLowerCase|toUpperCase)\(\)$/.exec(String(def.tx));
      return call ? [{ kind: "rewrite", rewrite: call[2] as Rewrite }] : undefined;
    }
    default:
      return boundChecksOf(def, kind);
  }
}

/** What Zod would tell a message function of this check's failure. */
function issueOf(check: Check, def: Definition, origin: string): object {
  const bound = "value" in check ? check.value : undefined;
  if (check.kind.startsWith("min")) return { code: "too_small", origin, minimum: bound, inclusive: def.inclusive };
  if (check.kind === "multipleOf") return { code: "not_multiple_of", origin, divisor: bound };
  if (bound !== undefined) return { code: "too_big", origin, minimum: bound, maximum: bound, inclusive: def.inclusive };
  if (check.kind === "mime") return { code: "invalid_value", values: check.types };
  return { ...def, code: "invalid_format", origin, pattern: def.pattern?.toString() };
}

function refuse(def: Definition, kind: Type["kind"], at: At): void {
  at.report("unsupported-check", {
    what: `the check ${nameOf(def)} on this ${kind}`,
    instead: "Put the check on the type that it measures, with a finite limit, or say it with .refine().",
  });
}

/** The definitions of a schema's checks, in the order in which Zod runs them. */
export function checkDefinitions(schema: Definition): Definition[] {
  const own = schema.check !== undefined && schema.type !== "custom" ? [schema] : [];
  return [...own, ...(schema.checks ?? []).map((check) => check._zod.def)];
}

/** Compiling a pattern costs far more than reading it, so a `regexp()` with no maximum of its own gets one. */
function withRegexpBound(checks: Check[]): Check[] {
  const index = checks.findIndex((check) => check.kind === "predicate" && check.format === "regexp");
  if (index < 0 || checks.some(({ kind }) => kind === "maxLength" || kind === "length")) return checks;
  return checks.toSpliced(index + 1, 0, { kind: "maxLength", value: longestRegexp });
}

export function readChecks(schema: Definition, kind: Type["kind"], reader: Reader, at: At): Check[] {
  const all = checkDefinitions(schema).flatMap((def): Check[] => {
    if (def.check === "describe" || def.check === "meta") return [];
    if (isClosure(def)) {
      if (isAsync(def.fn)) {
        const instead = "Make it synchronous, or do the check in the service.";
        at.report("unsupported-check", { what: "an asynchronous refinement", instead });
      }
      const rewrites = def.check === "custom" && !def.fn ? true : undefined;
      return [compact({ kind: "refine", index: reader.refinementIndex(def), rewrites })];
    }
    const checks = checksOfKind[kind]?.includes(nameOf(def)) ? compile(def, kind) : undefined;
    if (!checks && def.check === "overwrite") {
      return [{ kind: "refine", index: reader.stepIndex(def), rewrites: true, step: { kind: "overwrite" } }];
    }
    if (!checks) refuse(def, kind, at);
    return (checks ?? []).map((check) => {
      if (check.kind === "rewrite" || !(def.error ?? schema.error)) return check;
      const issue = issueOf(check, def, kind);
      const message = messageOf(def, issue, at) ?? messageOf(schema, issue, at);
      return message === undefined ? check : { ...check, message };
    });
  });
  return withRegexpBound(all);
}
