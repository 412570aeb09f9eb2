import { lowerFirst } from "../../print/identifiers.js";
import { child, fields, text, type Node } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import { credentialUses } from "../../document/queries.js";
import { Namespace } from "../names.js";
import { keys } from "../notes.js";
import { docsOf } from "../schema/annotate.js";
import { field, objectOf, plainString, resolved, withDocs, type Field, type Type } from "../schema/type.js";
import type { Reading } from "../source.js";
import { bodyOption, contentTypeOption, mediaOf, readContents, wantedNames, type Content } from "./content.js";
import { arrayFormatOf, formFields, objectFormatOf, type Styled } from "./encoding.js";
import {
  fieldName,
  isFreeHeader,
  isHeaderName,
  placement,
  readParameter,
  type Location,
  type Parameter,
} from "./parameters.js";
import { holdsObjects } from "./text-values.js";

export interface Route {
  readonly verb: string;
  /** With each parameter under its field's name. */
  readonly path: string;
}

export interface Request {
  readonly routes: readonly Route[];
  readonly payload: Type | undefined;
  readonly http: Readonly<Record<string, unknown>>;
}

/** What one route takes. */
interface Layout extends Route {
  readonly payload: Type | undefined;
  /** The parameters that the design must place. */
  readonly placed: readonly Parameter[];
  /** The values of its query and its form, but for those with a separator. */
  readonly styled: readonly Styled[];
  readonly body?: unknown;
  readonly optionalBody?: true | undefined;
  readonly contentType?: unknown;
}

/** The request of a method, from the operations that are its routes. */
export function readRequest(operations: readonly [Operation, ...Operation[]], outer: Reading): Request {
  const reading = { ...outer, objectFormat: objectFormatOf(operations[0], outer.source) };
  const layouts = operations.map((operation) => readLayout(operation, reading));
  const styled = layouts.flatMap((layout) => layout.styled);
  const placed = [
    ...new Map(layouts.flatMap((layout) => layout.placed).map((each) => [each.field.name, each])).values(),
  ];
  const within = (location: Location): unknown => placement(placed.filter((parameter) => parameter.in === location));
  const http = {
    query: within("query"),
    arrayFormat: reading.source.isOwn
      ? text(operations[0].node, "x-goats-array-format")
      : arrayFormatOf(styled, reading),
    objectFormat:
      reading.source.isOwn || styled.some(({ type }) => holdsObjects(type)) ? reading.objectFormat : undefined,
    headers: within("header"),
    cookies: within("cookie"),
    body: layouts.find(({ body }) => body !== undefined)?.body,
    optionalBody: layouts.find(({ optionalBody }) => optionalBody)?.optionalBody,
    contentType: layouts.find(({ contentType }) => contentType)?.contentType,
  };
  return { routes: layouts, payload: sharedPayload(layouts), http };
}

/** A field in a path is always required, so only a route that has it elsewhere shows whether it is. */
function sharedPayload(layouts: readonly Layout[]): Type | undefined {
  const payloads = layouts.flatMap(({ payload }) => payload ?? []);
  const [first] = payloads;
  if (first?.kind !== "object") return first;
  const others = payloads.map(resolved).flatMap((payload) => (payload.kind === "object" ? payload.fields : []));
  const fields = first.fields.map((own) => others.find(({ name, required }) => name === own.name && !required) ?? own);
  return { ...first, fields };
}

function readLayout(operation: Operation, reading: Reading): Layout {
  const names = new Namespace();
  const verb = operation.method;
  const { path, parameters } = readParameters(operation, reading, names);
  const own = parameters.map((parameter) => parameter.field);
  const styled = parameters.flatMap(({ in: location, node, field, separator }) =>
    location === "query" && node && !separator ? [{ node, type: field.type() }] : [],
  );
  if (operation.parameters.some((node) => fields(node)["x-goats-bare"] === true))
    return { verb, path, payload: own[0]?.type(), placed: parameters, styled };
  const isQueryImplied = /^(GET|HEAD|DELETE)$/.test(verb);
  const isPlainQuery = (each: Parameter): boolean =>
    each.in === "query" && each.name === each.field.name && !each.separator;
  const placed = parameters.filter((each) => !isQueryImplied || !isPlainQuery(each));

  const body = readBody(operation, reading);
  if (!body) return { verb, path, placed, styled, payload: own.length > 0 ? objectOf(own) : undefined };
  const { node, type, required, contentType, contents } = body;
  const form = mediaOf(node).find(({ family }) => family === "form");
  const formType = form && contents.find(({ mediaTypes }) => mediaTypes.includes(form.mediaType))?.type;
  if (formType) styled.push(...formFields(form.node, formType, reading));
  if (contents.length > 1) {
    const named = contents.map((content) => [names.take(wantedNames(content, reading)), content] as const);
    const payload = objectOf([...own, ...named.map(([name, content]) => field(name, content.type, false))]);
    return { verb, path, placed, styled, payload, body: bodyOption(named), optionalBody: required ? undefined : true };
  }
  const designed = text(node, "x-goats-field");
  const isBare = reading.source.isOwn && resolved(type).kind !== "object";
  const whole =
    designed === undefined && (isBare || !isQueryImplied) ? wholePayload(type, required, own, reading) : undefined;
  if (whole) return { verb, path, placed, styled, payload: whole, contentType };

  const name =
    designed ?? names.take(type.kind === "ref" ? [lowerFirst(type.named.name), "body"] : ["body", "requestBody"]);
  const fallback = reading.source.isOwn ? body.fallback : undefined;
  const payload = objectOf([...own, field(name, { ...type, default: fallback }, required)]);
  return { verb, path, placed, styled, payload, body: name, contentType };
}

/** The payload, where the body needs no field of its own: it is the payload, or its fields are the payload's. */
function wholePayload(type: Type, required: boolean, own: readonly Field[], { source }: Reading): Type | undefined {
  const object = resolved(type);
  if (object.kind !== "object") return own.length === 0 && required ? type : undefined;
  if (!source.isOwn) {
    // goats reads an empty body as `{}` if the type allows it.
    if (required !== object.fields.some((member) => member.required) || object.fields.length === 0) return undefined;
    const clashes = object.fields.some(({ name }) => own.some((member) => member.name === name));
    if (own.length > 0 && (type.kind === "ref" || clashes || object.counts || typeof object.rest === "object"))
      return undefined;
  }
  return own.length === 0 ? type : { ...object, fields: [...own, ...object.fields] };
}

interface Body {
  readonly node: Node;
  readonly type: Type;
  readonly required: boolean;
  readonly fallback: unknown;
  readonly contents: readonly Content[];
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
  const contents = readContents(node, reading);
  const [content] = contents;
  if (!content) return undefined;
  const description = text(node, "description");
  const required = fields(node).required === true;
  return {
    node,
    type: withDocs(content.type, description ? { description } : undefined),
    required,
    contents,
    fallback: child(node, "content", content.mediaTypes[0] ?? "", "schema", "default").value,
    contentType: contentTypeOption(content.mediaTypes),
  };
}

/** OpenAPI lets media types and security decide these headers, so the field takes whatever is sent. */
function describedElsewhere(node: Node, name: string, as: string): Parameter {
  return { in: "header", name, field: field(as, withDocs(plainString, docsOf(node)), false) };
}

function readParameters(
  operation: Operation,
  reading: Reading,
  names: Namespace,
): { path: string; parameters: Parameter[] } {
  const { notes } = reading;
  const parameters: Parameter[] = [];
  const left = new Set(operation.parameters);
  const path = operation.path.replace(/\{([^{}]*)\}/g, (_, name: string) => {
    const node = operation.parameters.find((other) => text(other, "in") === "path" && text(other, "name") === name);
    const as = fieldName(node ?? operation.node, "path", name, reading, names);
    if (node) left.delete(node);
    else notes.add("contract", operation.node, `No parameter describes {${name}}, so it is a string.`);
    parameters.push(
      node ? readParameter(node, "path", name, as, reading) : { in: "path", name, field: field(as, plainString, true) },
    );
    return `{${node && fields(node)["x-goats-wildcard"] === true ? "*" : ""}${as}}`;
  });
  for (const node of left) {
    const [location, name] = [text(node, "in"), text(node, "name")];
    if (name && (location === "query" || location === "header" || (location === "cookie" && isHeaderName(name)))) {
      if (location === "header" && !isFreeHeader(name, node, reading)) continue;
      if (credentialUses(node, operation.node, reading.source.document).includes(true)) {
        notes.add("contract", node, "A credential has this name, so only its authenticator gets the value.");
        continue;
      }
      if (!reading.source.isOwn && location === "header" && /^(accept|content-type|authorization)$/i.test(name)) {
        parameters.push(describedElsewhere(node, name, fieldName(node, location, name, reading, names)));
        continue;
      }
      if (!reading.source.isOwn && location === "header" && /^idempotency-key$/i.test(name)) {
        const advice = "To have goats keep the keys and replay the answers, replace it with the option idempotencyKey.";
        notes.add("documentation", node, `This header is an ordinary field. ${advice}`);
      }
      parameters.push(readParameter(node, location, name, fieldName(node, location, name, reading, names), reading));
    } else notes.add("contract", node, "This parameter has no place in the request, so it is left out.");
  }
  return { path, parameters };
}
