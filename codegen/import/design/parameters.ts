import { isPropertyName } from "../../print/identifiers.js";
import { child, entries, fields, text, type Node } from "../../document/node.js";
import { isFraming, valueOf } from "../../document/operations.js";
import { camelCase, type Namespace } from "../names.js";
import { keys } from "../notes.js";
import { spelling } from "../print/output.js";
import { schemaCode } from "../print/zod.js";
import { docsOf, withDefault, withExamples } from "../schema/annotate.js";
import { dateTimeText } from "../schema/formats.js";
import { readSchema } from "../schema/read-schema.js";
import { alternatives, field, plainString, resolved, withDocs, type Field, type Type } from "../schema/type.js";
import type { Reading } from "../source.js";
import { hasBrackets, holdsNull, holdsObjects, isList, isObjects, isPairs, isScalar, textType } from "./text-values.js";

export type Location = "path" | "query" | "header" | "cookie";

/** A field that travels outside the body. */
export interface Parameter {
  readonly in: Location;
  /** On the wire. */
  readonly name: string;
  readonly field: Field;
  readonly node?: Node;
  /** The separator of an array's items in the query. */
  readonly separator?: string | undefined;
}

const separators = new Map([
  ["form", ","],
  ["spaceDelimited", " "],
  ["pipeDelimited", "|"],
]);

function separatorOf(node: Node): string | undefined {
  const style = text(node, "style") ?? "form";
  return (fields(node).explode ?? style === "form") === true ? undefined : separators.get(style);
}

const read = keys(`name in required description deprecated schema content style explode example examples
  allowReserved allowEmptyValue`);

export const isHeaderName = (name: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(name);

export function fieldName(node: Node, location: Location, name: string, { source }: Reading, names: Namespace): string {
  if (source.isOwn) return text(node, "x-goats-field") ?? name;
  const isUsable = location !== "header" && isPropertyName(name) && /^[a-z]\w*$/i.test(name);
  const wanted = isUsable ? name : camelCase(name.replace(/^x-/i, ""), location);
  return names.take([wanted, camelCase(`${location} ${wanted}`, location)]);
}

/** A parameter, or a response's header. */
export function readParameter(node: Node, location: Location, name: string, as: string, reading: Reading): Parameter {
  const { notes, source } = reading;
  notes.addUnread(node, read, keys("$ref type items enum"));
  const required = location === "path" || fields(node).required === true;
  const { schema } = valueOf(node, source.document);
  let type = source.isOwn ? readSchema(schema, reading, "field") : asText(node, location, name, reading);
  type = withDocs(type, docsOf(node));
  if (!source.isOwn) type = withExamples(type, examplesOf(node, reading), reading);
  type = withDefault(type, schema, required, reading);
  const own = field(as, type, required && (location === "path" || type.default === undefined));
  const separator = location === "query" && (source.isOwn || isList(type)) ? separatorOf(node) : undefined;
  return { in: location, name, node, field: source.sharedFields.share(own, node), separator };
}

function examplesOf(node: Node, { source }: Reading): Node[] {
  const named = entries(child(node, "examples")).map(([, example]) => child(source.document.follow(example), "value"));
  return [child(node, "example"), ...named].filter(({ value }) => value !== undefined);
}

/** Where goats would read the text differently from the document, the service gets the text as it was sent. */
function asText(node: Node, location: Location, name: string, reading: Reading): Type {
  const { notes } = reading;
  const asSent = (reason: string): Type => {
    notes.add("contract", node, `${reason}, so the value is a string, as it is sent.`);
    return plainString;
  };
  const { schema, mediaType } = valueOf(node, reading.source.document);
  const takesJson = location === "query" && reading.objectFormat !== undefined;
  const unfitMedia = "A parameter has a media type only where it is an object in the query, as JSON";
  if (mediaType !== undefined && (!takesJson || mediaType !== "application/json")) return asSent(unfitMedia);
  const written = readSchema(schema, reading, "field");
  const type = textType(written);
  if (holdsNull(written)) notes.add("documentation", node, "Text has no null, so the value is not nullable.");
  if (mediaType !== undefined) return isObjects(type) ? type : asSent(unfitMedia);

  // A design's date would travel in HTTP's own form here, which is not the document's.
  const isDateHeader = location === "header" && /^(date|expires|last-modified|retry-after|sunset|if-.*)$/i.test(name);
  if (isDateHeader && resolved(type).kind === "date")
    return withDocs<Type>({ kind: "string", format: dateTimeText, checks: [] }, type.docs);

  const isInQuery = location === "query" || location === "cookie";
  const style = text(node, "style") ?? (isInQuery ? "form" : "simple");
  const explodes = (fields(node).explode ?? style === "form") === true;
  if (
    !/^(form|simple|cookie|deepObject|(space|pipe)Delimited)$/.test(style) ||
    (!isInQuery && style !== "simple" && isList(type))
  )
    return asSent(`goats has no style ${JSON.stringify(style)}`);
  const choices = alternatives(type);
  if (location === "query" && style === "deepObject" && isPairs(type)) return type;
  const list = choices.find(isList);
  if (
    list &&
    choices.length > 1 &&
    location === "query" &&
    (explodes || separators.has(style)) &&
    choices.every((choice) => choice === list || isScalar(choice))
  ) {
    return withDocs(asList(list, choices, node, reading), docsOf(schema));
  }
  if (isScalar(type)) return type;
  if (isList(type)) {
    if (location === "cookie") return asSent("A cookie cannot hold an array");
    return location !== "query" || explodes || separators.has(style)
      ? type
      : asSent(`goats has no style ${JSON.stringify(style)} for an array`);
  }
  if (takesJson && holdsObjects(type)) {
    if (isObjects(type) || !explodes) notes.add("contract", node, "goats reads an object in a query as JSON.");
    else
      notes.add(
        "addition",
        node,
        "OpenAPI does not say how an item that is an object is written. Clients send its JSON, and the server reads name[0][key]=value too.",
      );
    return type;
  }
  if (location !== "query" || takesJson || !hasBrackets(type) || !isPairs(type))
    return asSent("This schema cannot travel as text");
  notes.add("contract", node, "goats reads an object in a query as name[key]=value.");
  return type;
}

/** A query cannot tell a single value from a list of one, so the list's items must accept the single values too. */
function asList(list: Type, choices: readonly Type[], node: Node, { notes }: Reading): Type {
  if (list.kind !== "array") return list;
  const values = [list.item, ...choices.filter((choice) => choice !== list)];
  const spelled = new Set(values.map((value) => spelling(schemaCode({ ...resolved(value), docs: {} }))));
  if (spelled.size === 1) return list;
  notes.add("contract", node, "One value is read as a list of one, whose items are any strings.");
  return { ...list, item: plainString };
}

/** The option that places these parameters: a list where each has its field's name. */
export function placement(parameters: readonly Parameter[]): readonly string[] | Record<string, unknown> | undefined {
  if (parameters.length === 0) return undefined;
  if (parameters.every(({ name, field, separator }) => name === field.name && !separator))
    return parameters.map(({ name }) => name);
  const optionOf = ({ name, field, separator }: Parameter): unknown =>
    separator ? { ...(name !== field.name && { name }), separator } : name;
  return Object.fromEntries(parameters.map((parameter) => [parameter.field.name, optionOf(parameter)]));
}

// HTTP's framing, what the option `contentType` or `cookies` sets, and goats' own.
const managedHeaders = {
  request: /^(content-length|transfer-encoding|connection|upgrade|host|cookie|goa-.*)$/i,
  response: /^(transfer-encoding|connection|upgrade|goa-.*)$/i,
};

/** Whether a header can be a field. If not, that is noted. */
export function isFreeHeader(name: string, node: Node, { notes, source, direction }: Reading): boolean {
  if (source.isOwn) {
    return !fields(node)["x-goats-own"] && !/^(goa-(view|error)|goats-stream)$/i.test(name);
  }
  // OpenAPI says to ignore a response's Content-Type, which its media types give.
  if (isFraming(name, source.document.follow(node)) || (direction === "response" && /^content-type$/i.test(name)))
    return false;
  if (isHeaderName(name) && !managedHeaders[direction ?? "request"].test(name)) return true;
  notes.add("contract", node, `The header ${JSON.stringify(name)} cannot be a field, so it is left out.`);
  return false;
}
