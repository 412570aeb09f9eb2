// Swagger 2 becomes OpenAPI 3.0 through Scalar's upgrader. Its last release for Node 20 loses parts of forms and
// prefers the document's `produces` to an operation's, so each operation is first made to stand alone.
import { createRequire } from "node:module";
import { DocumentError, limits } from "./errors.js";
import { child, entries, fields, isObject, items, pointerKeys, text, type JsonObject, type Node } from "./node.js";
import { httpMethods, withoutExtensions } from "./structure.js";

type Upgrader = typeof import("@scalar/openapi-upgrader/2.0-to-3.0");

const forms = ["application/x-www-form-urlencoded", "multipart/form-data"];
const delimited = new Map<unknown, string>([
  ["csv", "form"],
  ["ssv", "spaceDelimited"],
  ["pipes", "pipeDelimited"],
]);

/** The OpenAPI 3.0 form of a Swagger 2 document, which it takes apart. */
export function upgradeSwagger(swagger: JsonObject, name: string): JsonObject {
  const { upgradeFromTwoToThree } = createRequire(import.meta.url)("@scalar/openapi-upgrader/2.0-to-3.0") as Upgrader;
  const root = { value: swagger, place: "#" };
  const copy = copier(name);
  try {
    for (const [, parameter] of entries(child(root, "parameters"))) keepListFormat(parameter);
    for (const [, pathItem] of withoutExtensions(child(root, "paths"))) preparePath(pathItem, root, copy);
    delete swagger.produces;
    const upgraded = upgradeFromTwoToThree({ ...swagger, swagger: "2.0" }) as JsonObject;
    for (const [, pathItem] of entries(child({ value: upgraded, place: "#" }, "paths")))
      for (const method of httpMethods) placeEncoding(child(pathItem, method, "requestBody"));
    return upgraded;
  } catch (cause) {
    if (cause instanceof DocumentError) throw cause;
    const problem = (cause as Error).message;
    throw new DocumentError(`${name} is not valid Swagger 2, so it cannot be converted: ${problem}.`, { cause });
  }
}

type Copy = <T>(value: T) => T;

/** Each operation gets its own copy of a shared body or response, so a small document could grow without end. */
function copier(name: string): Copy {
  let characters = 0;
  return (value) => {
    characters += JSON.stringify([value]).length;
    if (characters <= limits.characters) return structuredClone(value);
    throw new DocumentError(
      `${name} grows past ${limits.characters / 1024 / 1024} MiB, which is the limit, as its shared parameters and responses are converted. Move their schemas to definitions.`,
    );
  };
}

/** What a reference within the document names, or else the node itself. */
function followed(node: Node, root: Node): Node {
  const reference = text(node, "$ref");
  const target = reference?.startsWith("#/") ? child(root, ...pointerKeys(decodeURIComponent(reference))) : node;
  return target.value === undefined ? node : target;
}

function preparePath(pathItem: Node, root: Node, copy: Copy): void {
  /** Takes the parameters that make up the body out of a list. */
  const takeBody = (holder: Node): JsonObject[] => {
    const all = items(child(holder, "parameters"));
    const inBody = all.filter((node) => /^(body|formData)$/.test(text(followed(node, root), "in") ?? ""));
    all.forEach(keepListFormat);
    if (isObject(holder.value) && inBody.length > 0)
      holder.value.parameters = all.filter((node) => !inBody.includes(node)).map(({ value }) => value);
    return inBody.map((node) => copy(fields(followed(node, root))));
  };
  const inherited = takeBody(pathItem);
  for (const node of httpMethods.map((method) => child(pathItem, method))) {
    const operation = node.value;
    if (!isObject(operation)) continue;
    const listed = (key: string): unknown[] =>
      [node, root].map((holder) => items(child(holder, key)).map(({ value }) => value)).find(({ length }) => length) ??
      [];
    const [consumes, produces] = [listed("consumes"), listed("produces")];
    const parts = [...new Map([...inherited, ...takeBody(node)].map((part) => [part.name, part])).values()];
    const body = parts.findLast((part) => part.in === "body");
    const declared = consumes.filter((type) => forms.some((form) => String(type).startsWith(form)));
    const form = forms[Number(parts.some(({ type }) => type === "file"))];
    operation.consumes = body ? orElse(consumes, "application/json") : orElse(declared, form);
    operation.produces = orElse(produces, "application/json");
    if (parts.length > 0)
      operation.parameters = [...((operation.parameters ?? []) as unknown[]), body ?? formOf(parts)];
    // A shared response is converted as JSON.
    if (produces.every((type) => type === "application/json")) continue;
    for (const [status, response] of withoutExtensions(child(node, "responses")))
      (operation.responses as JsonObject)[status] = copy(followed(response, root).value);
  }
}

function orElse(list: readonly unknown[], fallback: unknown): readonly unknown[] {
  return list.length > 0 ? list : [fallback];
}

/** A form's parameters as one body parameter. */
function formOf(parts: readonly JsonObject[]): JsonObject {
  const required = parts.filter((part) => part.required === true).map(({ name }) => name);
  const schemaOf = (part: JsonObject): JsonObject =>
    Object.fromEntries(
      Object.entries(part).filter(
        ([key]) => !/^(name|in|required|collectionFormat|allowEmptyValue|style|explode)$/.test(key),
      ),
    );
  const lists = parts
    .filter(({ type, collectionFormat }) => type === "array" && collectionFormat !== "multi")
    .map(({ name, collectionFormat: format = "csv" }) => [
      name,
      { style: delimited.get(format) ?? format, explode: false },
    ]);
  const properties: unknown = Object.fromEntries(parts.map((part) => [part.name, schemaOf(part)]));
  return {
    in: "body",
    required: required.length > 0,
    schema: { type: "object", properties, required },
    ...(lists.length > 0 && { encoding: Object.fromEntries(lists) as unknown }),
  };
}

function placeEncoding(body: Node): void {
  if (!isObject(body.value) || body.value.encoding === undefined) return;
  for (const [, media] of entries(child(body, "content"))) (media.value as JsonObject).encoding = body.value.encoding;
  delete body.value.encoding;
}

/** A separator that OpenAPI 3 has no style for stays as an unknown style, where the upgrader would drop it. */
function keepListFormat({ value }: Node): void {
  if (!isObject(value) || value.type !== "array") return;
  const { collectionFormat: format = "csv" } = value;
  const isKnown = value.in === "query" ? format === "multi" || delimited.has(format) : format === "csv";
  if (!isKnown) Object.assign(value, { style: format, explode: false });
}
