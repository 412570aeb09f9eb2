// Values that are likely to fit a schema, and damaged copies. Ajv alone says which of them are valid.
import { textMatching } from "../../codegen/emit/samples/pattern.js";
import { Random } from "../../codegen/emit/samples/random.js";
import type { Dice } from "../../test/support/random/dice.js";
import { patternOf, type Schemas } from "./ajv.js";
import type { Json } from "./references.js";

/** Stands for a file in a multipart body. */
export const fileContent = "the content of a file";

const formats: Record<string, string> = {
  binary: fileContent,
  byte: "AAEC",
  date: "2030-01-31",
  "date-time": "2030-01-31T09:30:00+02:00",
  duration: "P1DT2H",
  email: "r&d@example.com",
  hostname: "example.com",
  ipv4: "192.0.2.1",
  ipv6: "2001:db8::1",
  time: "09:30:00Z",
  uri: "https://example.com/a?b=c",
  url: "https://example.com/a?b=c",
  uuid: "00000000-0000-0000-0000-000000000001",
};

export const isRecord = (value: unknown): value is Record<string, Json> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** One schema of a schema's parts and of one member of each choice. */
function flattened(schema: Json, schemas: Schemas, dice: Dice, depth = 0): Json {
  if (!isRecord(schema) || depth > 8) return {};
  const choices = [schema.oneOf, schema.anyOf].flatMap((members) => (members?.length ? [dice.pick(members)] : []));
  const parts = [...(schema.$ref ? [schemas.named(schema.$ref)] : []), ...(schema.allOf ?? []), ...choices];
  return parts
    .map((part) => flattened(part, schemas, dice, depth + 1))
    .reduce(
      (all, part) => ({
        ...all,
        ...part,
        properties: (all.properties ?? part.properties) && { ...all.properties, ...part.properties },
        required: [...(all.required ?? []), ...(part.required ?? [])],
      }),
      schema,
    );
}

function text({ format, pattern, minLength = 0, maxLength = Infinity }: Json, dice: Dice): string {
  if (pattern) return textMatching(patternOf(pattern), new Random(String(dice.below(1000))));
  return formats[format] ?? `word${dice.below(1000)}`.padEnd(minLength, "x").slice(0, maxLength);
}

export function instanceOf(written: Json, schemas: Schemas, dice: Dice, depth = 0): Json {
  const schema = flattened(written, schemas, dice);
  const inner = (part: Json): Json => (depth > 12 ? null : instanceOf(part, schemas, dice, depth + 1));
  if ("const" in schema) return schema.const;
  if (schema.enum?.length) return dice.pick(schema.enum);
  switch (dice.pick([schema.type ?? (schema.properties ? "object" : schema.items ? "array" : "string")].flat())) {
    case "object": {
      const optional = Object.keys(schema.properties ?? {}).filter(() => depth < 3 && dice.oneIn(2 + depth));
      const names: string[] = [...(schema.required ?? []), ...optional];
      if (isRecord(schema.additionalProperties) && depth < 3) names.push("other");
      return Object.fromEntries(
        names.map((name) => [name, inner(schema.properties?.[name] ?? schema.additionalProperties)]),
      );
    }
    case "array":
      return Array.from({ length: Math.max(schema.minItems ?? 0, depth < 4 ? 1 : 0) }, () => inner(schema.items));
    case "integer":
    case "number":
      return Math.min(schema.maximum ?? Infinity, Math.ceil(Math.max(schema.minimum ?? 0, 0)) + 2 + dice.below(5));
    case "boolean":
      return dice.oneIn(2);
    case "null":
      return null;
    default:
      return text(schema, dice);
  }
}

export const wrongTexts = ["nope", "-7", "1.5", "99999999999", "x".repeat(6000)];
const wrongValues = [...wrongTexts, "", null, true, -7, 0, 1.5, 99_999_999_999, [], {}, [7]];

/** A copy in which one part is removed, replaced or repeated. In text, only what text can hold is replaced. */
export function damaged(value: Json, dice: Dice, asText: boolean): Json {
  const keys = typeof value === "object" && value !== null ? Object.keys(value) : [];
  if (keys.length === 0)
    return asText && typeof value === "object" ? value : dice.pick(asText ? wrongTexts : wrongValues);
  if (!asText && dice.oneIn(8)) return Array.isArray(value) ? [...value, value[0]] : { ...value, unheardOf: 1 };
  if (!asText && dice.oneIn(8)) return dice.pick(wrongValues);
  const key = dice.pick(keys);
  const copy = structuredClone(value);
  if (isRecord(copy) && dice.oneIn(4)) Reflect.deleteProperty(copy, key);
  else copy[key] = damaged(value[key], dice, asText);
  return copy;
}
