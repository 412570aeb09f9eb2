import { child, fields, items, text, type Node } from "../../document/node.js";
import { canonical } from "../change.js";
import { boundChecks } from "./bounds.js";
import type { Variant } from "./variants.js";

/** A constraint other than a minimum or a maximum. */
export interface Rule {
  readonly keyword: string;
  readonly value: unknown;
  /** For a keyword that holds schemas: those, in place of a value. */
  readonly schemas?: Node;
  /** The rewrites, such as `trim`, that the text has been through when it is checked. */
  readonly after?: readonly string[];
  readonly place: string;
}

// Any other format, such as `password`, is only an annotation.
const assertedFormats = new Set([
  ...[
    "date-time",
    "date",
    "time",
    "duration",
    "email",
    "idn-email",
    "hostname",
    "idn-hostname",
    "ipv4",
    "ipv6",
    "uuid",
  ],
  ...["uri", "uri-reference", "iri", "iri-reference", "uri-template", "json-pointer", "relative-json-pointer", "regex"],
  ...["binary", "int64", "uint64"],
]);

const valueKeywords: Partial<Record<Variant["type"], readonly string[]>> = {
  string: ["contentEncoding"],
  number: ["multipleOf"],
  integer: ["multipleOf"],
  array: ["uniqueItems", "minContains", "maxContains"],
  object: ["dependentRequired"],
};
const schemaKeywords: Partial<Record<Variant["type"], readonly string[]>> = {
  array: ["contains"],
  object: ["patternProperties", "dependentSchemas"],
};

/** With `formatPatterns`, the pattern that goats writes beside a format counts, since it holds the format's options. */
export function rulesOf(
  { type, parts, unions }: Variant,
  formatPatterns: boolean,
  isBroken: (part: Node) => boolean,
): Rule[] {
  const rules: Rule[] = unions.map((union) => ({
    keyword: "union",
    value: undefined,
    schemas: union,
    place: union.place,
  }));
  for (const part of type === "null" ? [] : parts) {
    const { place } = part;
    const add = (keyword: string, value: unknown): void => {
      const isIdle =
        value === undefined || value === false || (type === "integer" && keyword === "multipleOf" && value === 1);
      if (!isIdle) rules.push({ keyword, value, place });
    };
    for (const keyword of valueKeywords[type] ?? []) add(keyword, fields(part)[keyword]);
    for (const keyword of ["not", "if", "then", "else", ...(schemaKeywords[type] ?? [])]) {
      if (keyword in fields(part)) rules.push({ keyword, value: undefined, schemas: child(part, keyword), place });
    }
    if (isBroken(part)) add("$ref", fields(part).$ref);
    if (type === "string") {
      const own = text(part, "x-goats-format");
      if (own === "base64") add("contentEncoding", own);
      else add("format", formatOf(text(part, "format")) ?? (own === "url" ? "uri" : own));
      const isImplied = own !== undefined || fields(part)["x-goats-type"] === "bytes";
      if (formatPatterns || !isImplied) add("pattern", patternOf(part));
    }
    let after: readonly string[] = [];
    for (const check of items(child(part, "x-goats-checks"))) {
      const [format, rewrite] = [text(check, "format"), text(check, "rewrite")];
      // A format after a rewrite is the same rule as one that a schema's own keywords say.
      const isPlainFormat =
        format !== undefined && Object.keys(fields(check)).every((key) => key === "format" || key === "pattern");
      if (isPlainFormat && formatPatterns) add("pattern", patternOf(check));
      const [keyword, value] = isPlainFormat ? ["format", formatOf(format) ?? format] : ruleOfCheck(check);
      if (value !== undefined) rules.push({ keyword, value, after, place });
      if (rewrite !== undefined) after = [...after, rewrite];
    }
  }
  return rules;
}

function ruleOfCheck(check: Node): [keyword: string, value: unknown] {
  const keys = Object.keys(fields(check));
  const [key = ""] = keys;
  if (boundChecks.includes(key)) return [key, undefined];
  if (keys.length > 1) return ["format" in fields(check) ? "format" : "pattern", check.value];
  return [key, key === "pattern" ? patternOf(check) : fields(check)[key]];
}

export function isAssertedFormat(format: unknown): boolean {
  return typeof format === "string" && assertedFormats.has(format);
}

function formatOf(format: string | undefined): string | undefined {
  return format === "url" ? "uri" : assertedFormats.has(format ?? "") ? format : undefined;
}

/** JavaScript escapes the slashes of a pattern, and other languages do not. */
function patternOf(node: Node): string | undefined {
  const pattern = text(node, "pattern");
  // An empty pattern matches every string.
  if (pattern === "" || pattern === "(?:)") return undefined;
  return pattern?.replace(/\\(.)/gs, (escape, character) => (character === "/" ? "/" : escape));
}

/** Whether every value that passes `rule` passes `other`, as far as that can be told. */
export function implies(rule: Rule, other: Rule): boolean {
  if (canonical(rule.value) === canonical(other.value)) return true;
  switch (rule.keyword) {
    case "multipleOf": {
      const ratio = Number(rule.value) / Number(other.value);
      return ratio >= 1 && Math.abs(ratio - Math.round(ratio)) < 1e-9;
    }
    case "mediaTypes":
      return [rule.value].flat().every((mediaType) => [other.value].flat().includes(mediaType));
    case "format":
      return other.value === `${String(rule.value)}-reference` || other.value === `idn-${String(rule.value)}`;
    default:
      return false;
  }
}
