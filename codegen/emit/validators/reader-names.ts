// Private readers are named for what they read, so that a new field renames none of them.
import type { Check, Type } from "../../model/types.js";
import { contains } from "../../model/walk.js";
import { capitalWords, upperFirst } from "../../print/identifiers.js";

/** `String1To100` or `UuidList` where that says all of the type, and else its place, `owner`. */
export function readerName(type: Type, owner: string): string {
  return describe(type) ?? (type.kind === "nullable" ? `${readerName(type.inner, owner)}OrNull` : owner);
}

/** `IdAsUuid` for an object of one plain field, which many methods take. The name says all of the type. */
export function sharedObjectName(type: Type): string | undefined {
  if (type.kind !== "object" || type.rest !== "drop" || type.checks?.length || type.message !== undefined)
    return undefined;
  const [field, ...others] = type.fields;
  if (!field || others.length > 0 || field.default !== undefined || field.whenAbsent || field.refinements?.length)
    return undefined;
  if (!/^[a-z][A-Za-z\d]*$/.test(field.name) || contains(field.type, ({ kind }) => kind === "ref")) return undefined;
  const value = describe(field.type);
  return value && `${field.optional ? "Optional" : ""}${upperFirst(field.name)}As${value}`;
}

function describe(type: Type): string | undefined {
  const checks = type.checks ?? [];
  if (type.coerce || type.message !== undefined || checks.some(({ message }) => message !== undefined))
    return undefined;
  const format = checks.map(formatName).find(Boolean);
  const others = checks.filter((check) => !formatName(check));
  const base = format ?? kindName(type);
  const bounds = boundsName(others);
  const isWhole = base !== undefined && bounds !== undefined && checks.length - others.length <= 1;
  return isWhole ? base + bounds : undefined;
}

function formatName(check: Check): string | undefined {
  if (check.kind === "url") return (check.hostname ?? check.protocol ?? check.normalize) ? undefined : "Url";
  // `Date` is taken by the type.
  if (check.kind === "format" && check.format === "date") return "IsoDate";
  return "format" in check ? capitalWords(check.format) : undefined;
}

function kindName(type: Type): string | undefined {
  const around = (inner: Type, suffix: string): string | undefined => describe(inner)?.concat(suffix);
  switch (type.kind) {
    case "object":
    case "union":
    case "tuple":
    case "enum":
      return undefined;
    case "ref":
      return type.name;
    case "nullable":
      return around(type.inner, "OrNull");
    case "array":
      return around(type.item, "List");
    case "record":
      return describe(type.key) === "String" ? around(type.value, "Map") : undefined;
    case "number":
      return type.integer ? "Integer" : "Number";
    default:
      return upperFirst(type.kind);
  }
}

/** `Min1`, `Above0Max5` or `1To100`, or undefined where the checks are more than small whole bounds. */
function boundsName(checks: readonly Check[]): string | undefined {
  const words = checks.map((check) => {
    if (!("value" in check) || !/^\d{1,7}$/.test(String(check.value))) return undefined;
    if (check.kind === "minimum") return `${check.inclusive ? "Min" : "Above"}${check.value}`;
    if (check.kind === "maximum") return `${check.inclusive ? "Max" : "Below"}${check.value}`;
    return `${{ minLength: "Min", maxLength: "Max", length: "Of", multipleOf: "Step" }[check.kind]}${check.value}`;
  });
  if (words.length > 2 || words.includes(undefined)) return undefined;
  return words.join("").replace(/^Min(\d+)Max/, "$1To");
}
