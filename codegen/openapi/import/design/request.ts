import { lowerFirst } from "../../../print/identifiers.js";
import { child, fields, text, type Node } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import { Namespace } from "../names.js";
import { keys } from "../notes.js";
import { field, objectOf, plainString, resolved, withDocs, type Field, type Type } from "../schema/type.js";
import type { Reading } from "../source.js";
import { contentTypeOption, readContent } from "./content.js";
import { fieldName, isFreeHeader, isHeaderName, placement, readParameter, type Parameter } from "./parameters.js";

export interface Request {
  /** With each parameter under its field's name. */
  readonly path: string;
  readonly payload?: Type;
  readonly http: Readonly<Record<string, unknown>>;
}

export function readRequest(operation: Operation, reading: Reading): Request {
  const names = new Namespace();
  const { path, parameters, isBare } = readParameters(operation, reading, names);
  const own = parameters.map((parameter) => parameter.field);
  const within = (location: string): Parameter[] => parameters.filter((parameter) => parameter.in === location);
  const isQueryImplied = /^(GET|HEAD|DELETE)$/.test(operation.method);
  const query = within("query").filter(({ name, field }) => !isQueryImplied || name !== field.name);
  const http = { query: placement(query), headers: placement(within("header")), cookies: placement(within("cookie")) };
  if (isBare && own[0]) return { path, payload: own[0].type(), http: {} };

  const body = readBody(operation, reading);
  if (!body) return { path, http, ...(own.length > 0 && { payload: objectOf(own) }) };
  const { node, type, required, contentType } = body;
  const designed = text(node, "x-goats-field");
  const whole = designed === undefined && !isQueryImplied ? wholePayload(type, required, own, reading) : undefined;
  if (whole) return { path, payload: whole, http: { ...http, contentType } };

  const name = designed ?? names.take(type.kind === "ref" ? [lowerFirst(type.named.name), "body"] : ["body", "requestBody"]);
  const fallback = reading.source.isOwn ? body.fallback : undefined;
  const payload = objectOf([...own, field(name, { ...type, default: fallback }, required)]);
  return { path, payload, http: { ...http, body: name, contentType } };
}

/** The payload, where the body needs no field of its own: it is the payload, or its fields are the payload's. */
function wholePayload(type: Type, required: boolean, own: readonly Field[], { source }: Reading): Type | undefined {
  const object = resolved(type);
  if (object.kind !== "object") return own.length === 0 && required ? type : undefined;
  if (!source.isOwn) {
    // goats takes an empty body for `{}` where that fits.
    if (required !== object.fields.some((member) => member.required) || object.fields.length === 0) return undefined;
    const clashes = object.fields.some(({ name }) => own.some((member) => member.name === name));
    if (own.length > 0 && (type.kind === "ref" || clashes || typeof object.rest === "object")) return undefined;
  }
  return own.length === 0 ? type : { ...object, fields: [...own, ...object.fields] };
}

interface Body {
  readonly node: Node;
  readonly type: Type;
  readonly required: boolean;
  readonly fallback: unknown;
  readonly contentType: unknown;
}

function readBody({ method, node: operation }: Operation, reading: Reading): Body | undefined {
  const node = reading.source.document.follow(child(operation, "requestBody"));
  if (node.value === undefined) return undefined;
  if (method === "GET" || method === "HEAD") {
    reading.notes.add("contract", node, `A ${method} request cannot have a body, so it is left out.`);
    return undefined;
  }
  reading.notes.addUnread(node, keys("content required description"), keys("$ref"));
  const content = readContent(node, reading);
  if (!content) return undefined;
  const description = text(node, "description");
  const isRaw = content.type.kind === "byteStream";
  const required = fields(node).required === true;
  if (isRaw && !required) reading.notes.add("contract", node, "A raw body is always there, although it may be empty.");
  return {
    node,
    type: withDocs(content.type, description ? { description } : undefined),
    required: required || isRaw,
    fallback: child(node, "content", content.mediaTypes[0] ?? "", "schema", "default").value,
    contentType: contentTypeOption(content.mediaTypes),
  };
}

function readParameters(operation: Operation, reading: Reading, names: Namespace): { path: string; parameters: Parameter[]; isBare: boolean } {
  const { notes } = reading;
  const parameters: Parameter[] = [];
  const left = new Set(operation.parameters);
  const path = operation.path.replace(/\{([^{}]*)\}/g, (_, name: string) => {
    const node = operation.parameters.find((other) => text(other, "in") === "path" && text(other, "name") === name);
    const as = fieldName(node ?? operation.node, "path", name, reading, names);
    if (node) left.delete(node);
    else notes.add("contract", operation.node, `No parameter describes {${name}}, so it is a string.`);
    parameters.push(node ? readParameter(node, "path", name, as, reading) : { in: "path", name, field: field(as, plainString, true) });
    return `{${node && fields(node)["x-goats-wildcard"] === true ? "*" : ""}${as}}`;
  });
  for (const node of left) {
    const [location, name] = [text(node, "in"), text(node, "name")];
    if (name && (location === "query" || location === "header" || (location === "cookie" && isHeaderName(name)))) {
      if (location === "header" && !isFreeHeader(name, node, reading)) continue;
      parameters.push(readParameter(node, location, name, fieldName(node, location, name, reading, names), reading));
    } else notes.add("contract", node, "This parameter has no place in the request, so it is left out.");
  }
  return { path, parameters, isBare: operation.parameters.some((node) => fields(node)["x-goats-bare"] === true) };
}
