import type { ContentObject, OpenAPIObject, OperationObject, ReferenceObject, SchemaObject } from "openapi3-ts/oas31";
import { blocks, table, text } from "./markdown.js";

type Schema = SchemaObject | ReferenceObject;

const verbs = ["get", "head", "post", "put", "patch", "delete", "options", "trace"] as const;

function follow<T extends object>(openapi: OpenAPIObject, value: T | ReferenceObject): T {
  if (!("$ref" in value)) return value;
  const keys = value.$ref.split("/").slice(1);
  return keys.reduce<unknown>((parent, key) => (parent as Record<string, unknown>)[key], openapi) as T;
}

function typeOf(schema: Schema = {}): string {
  if (schema.$ref !== undefined) {
    const name = schema.$ref.split("/").at(-1) ?? "";
    return `[${text(name)}](#${name.toLowerCase().replaceAll(".", "")})`;
  }
  const { anyOf, oneOf, items, properties, format, type = "any", ...rest } = schema as SchemaObject;
  const members = anyOf ?? oneOf;
  const values: unknown[] | undefined = "const" in rest ? [rest.const] : rest.enum;
  if (members) return members.map((member) => typeOf(member)).join(" or ");
  if (values) return values.map((value) => text(JSON.stringify(value))).join(" or ");
  if (items) return `list of ${typeOf(items)}`;
  if (properties) {
    const fields = Object.entries(properties).map(([name, field]) => `${text(name)}: ${typeOf(field)}`);
    return `{ ${fields.join(", ")} }`;
  }
  return [type].flat().join(" or ") + (format ? ` (${text(format)})` : "");
}

function bodyOf(content: ContentObject = {}): string {
  const bodies = Object.entries(content).map(([mediaType, { schema }]) => `${typeOf(schema)} as ${text(mediaType)}`);
  return bodies.join("; ");
}

function operationSection(openapi: OpenAPIObject, route: string, operation: OperationObject): string {
  const parameters = (operation.parameters ?? []).map((each) => follow(openapi, each));
  const body = operation.requestBody && follow(openapi, operation.requestBody);
  const responses = Object.entries(operation.responses ?? {}).map(([status, each]) => {
    const { description, content } = follow<{ description: string; content?: ContentObject }>(openapi, each);
    return [status, bodyOf(content), text(description)];
  });
  return blocks(
    `### ${text(route)}`,
    text(operation.summary),
    text(operation.description),
    table(
      ["Parameter", "In", "Type", "Required", "Description"],
      parameters.map((p) => [text(p.name), p.in, typeOf(p.schema), p.required ? "yes" : "no", text(p.description)]),
    ),
    body ? `Body: ${bodyOf(body.content)}` : "",
    table(["Status", "Body", "Description"], responses),
  );
}

function typeSection(name: string, schema: Schema): string {
  const { properties, required = [] } = schema as SchemaObject;
  const fields = Object.entries(properties ?? {}).map(([field, type]) => [
    text(field),
    typeOf(type),
    required.includes(field) ? "yes" : "no",
    text(type.description),
  ]);
  const shape = table(["Field", "Type", "Required", "Description"], fields) || typeOf(schema);
  return blocks(`### ${text(name)}`, text(schema.description), shape);
}

export function reference(openapi: OpenAPIObject): string {
  const { info, paths = {}, components } = openapi;
  const operations = Object.entries(paths).flatMap(([path, item]) =>
    verbs.flatMap((verb) => (item[verb] ? operationSection(openapi, `${verb.toUpperCase()} ${path}`, item[verb]) : [])),
  );
  const types = Object.entries(components?.schemas ?? {}).map(([name, schema]) => typeSection(name, schema));
  const title = `# ${text(info.title)} ${text(info.version)}`;
  return `${blocks(title, text(info.description), "## Operations", ...operations, "## Types", ...types)}\n`;
}
