import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

const escaped = (key: string) => encodeURIComponent(key.replaceAll("~", "~0").replaceAll("/", "~1"));

/** Judges values by the schemas of an OpenAPI document. It gives Ajv's complaint, or "" for a valid value. */
export function schemaJudge(document: object) {
  const ajv = new Ajv2020({
    strict: false,
    logger: false,
    ownProperties: true,
    multipleOfPrecision: 9,
    validateSchema: false,
  });
  addFormats.default(ajv);
  ajv.addSchema(document, "document");
  return (path: readonly string[], value: unknown) => {
    const validate = ajv.getSchema(`document#/${path.map(escaped).join("/")}`)!;
    return validate(value) ? "" : ajv.errorsText(validate.errors);
  };
}

/** Every example of a parameter, a header or a body, with the path of its schema. */
export function examplesIn(node: unknown, path: string[] = []): { path: string[]; value: unknown }[] {
  if (typeof node !== "object" || node === null || path.at(-1) === "schema" || path[1] === "schemas") return [];
  const holder = node as { schema?: object; example?: unknown; examples?: Record<string, { value: unknown }> };
  if (!holder.schema || path.at(-1) === "headers") {
    return Object.entries(node).flatMap(([key, child]) =>
      key.startsWith("x-goats") ? [] : examplesIn(child, [...path, key]),
    );
  }
  const values =
    "example" in holder ? [holder.example] : Object.values(holder.examples ?? {}).map(({ value }) => value);
  return values.map((value) => ({ path: [...path, "schema"], value }));
}
