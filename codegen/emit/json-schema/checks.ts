import type { SchemaObject } from "openapi3-ts/oas31";
import { stepOf, stepsOf } from "../../model/steps.js";
import type { Check, Type } from "../../model/types.js";
import { sayContent, type Said } from "./string-checks.js";

const lowerBounds = new Set(["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"]);
const upperBounds = new Set(["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"]);

function sayLength({ kind, value }: Check & { kind: "minLength" | "maxLength" | "length" }, type: Type): Said {
  const bounds = (unit: string): SchemaObject => ({
    ...(kind !== "maxLength" && { [`min${unit}`]: value }),
    ...(kind !== "minLength" && { [`max${unit}`]: value }),
  });
  const unit = type.kind === "string" ? "Length" : type.kind === "array" || type.kind === "tuple" ? "Items" : undefined;
  return { keywords: unit && bounds(unit), entry: bounds("Length") };
}

function say(check: Check, type: Type): Said {
  const numeric = (entry: object): Said => ({ keywords: type.kind === "number" ? { ...entry } : undefined, entry });
  switch (check.kind) {
    case "minLength":
    case "maxLength":
    case "length":
      return sayLength({ kind: check.kind, value: check.value }, type);
    case "minimum":
      return numeric({ [check.inclusive ? "minimum" : "exclusiveMinimum"]: check.value });
    case "maximum":
      return numeric({ [check.inclusive ? "maximum" : "exclusiveMaximum"]: check.value });
    case "multipleOf":
      return numeric({ multipleOf: typeof check.value === "number" ? Math.abs(check.value) : check.value });
    case "uniqueItems":
      return { keywords: { uniqueItems: true }, entry: { uniqueItems: true } };
    case "minProperties":
    case "maxProperties":
      return { keywords: { [check.kind]: check.count }, entry: { [check.kind]: check.count } };
    case "rewrite":
      return { entry: { rewrite: check.rewrite } };
    case "mime":
      return { entry: { mediaTypes: check.types } };
    case "refine":
      return { entry: check.step?.kind === "overwrite" ? { rewrite: "overwrite" } : { refine: true } };
    default:
      return sayContent(check) ?? { entry: { refine: true } };
  }
}

/** Of two bounds the tighter stays. Any other keyword that is taken goes into `allOf`. */
function addKeywords(schema: SchemaObject, keywords: SchemaObject): void {
  const target = schema as Record<string, unknown>;
  const isBound = (name: string): boolean => lowerBounds.has(name) || upperBounds.has(name);
  const names = Object.keys(keywords);
  // A pattern beside `x-goats-format` must be that format's own.
  const isMixed =
    ("pattern" in keywords && "x-goats-format" in schema) || ("x-goats-format" in keywords && "pattern" in schema);
  if (isMixed || names.some((name) => name in target && !isBound(name))) {
    (schema.allOf ??= []).push(keywords);
    return;
  }
  for (const [name, value] of Object.entries<unknown>({ ...keywords })) {
    const tighter = lowerBounds.has(name) ? Math.max : Math.min;
    target[name] = name in target ? tighter(target[name] as number, value as number) : value;
  }
}

/** Adds a type's checks to its schema: as keywords where they hold for the value as it is sent. */
export function addChecks(schema: SchemaObject, type: Type, checks: readonly Check[] = []): SchemaObject {
  const unsaid: object[] = [];
  let isRewritten = false;
  let isOnlyTrimmed = true;
  for (const check of checks) {
    if ("value" in check && typeof check.value === "number" && !Number.isFinite(check.value)) continue;
    const step = stepOf(check);
    if (step && step.kind !== "overwrite" && !(step.kind === "convert" && step.mayRefuse)) continue;
    const { keywords, entry, isPartial } = say(check, type);
    // Trimming only shortens, so what is long enough afterwards was so before.
    if (keywords && (!isRewritten || (isOnlyTrimmed && check.kind === "minLength"))) addKeywords(schema, keywords);
    if (!keywords || isPartial || isRewritten) unsaid.push(entry);
    if (step) [isRewritten, isOnlyTrimmed] = [true, false];
    // Zod's URL check trims too.
    if (check.kind === "rewrite" || check.kind === "url") {
      isRewritten = true;
      isOnlyTrimmed &&= check.kind === "url" ? !check.normalize : check.rewrite === "trim";
    }
  }
  if (unsaid.length > 0) schema["x-goats-checks"] = [...((schema["x-goats-checks"] ?? []) as object[]), ...unsaid];
  return schema;
}

/** What a server takes beyond the schema. Callers may rely on it, so `goats diff` must know. */
export function leniencies(type: Type): string[] {
  const { coerce } = type;
  const spellings = typeof coerce === "object" ? [...coerce.truthy, ...coerce.falsy].map((word) => `"${word}"`) : [];
  const steps = stepsOf(type).flatMap(({ kind }) => (kind === "preprocess" || kind === "catch" ? [kind] : []));
  return [...new Set([...(coerce === "text" ? ["coerce"] : spellings), ...steps])];
}
