// How a query, a form and a multipart body spell their values. A design has one spelling for a whole method.
import { essence, mediaEntries, partTypes } from "../../document/media.js";
import { child, entries, fields, items, text, type Node } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import { alternatives, fieldOf, resolved, type Type } from "../schema/type.js";
import type { Reading, Source } from "../source.js";
import { hasBrackets, holdsObjects, isList } from "./text-values.js";

/** A value with the node that gives its `style`: a parameter, or an entry of a form's `encoding`. */
export interface Styled {
  readonly node: Node;
  readonly type: Type;
}

const isDeep = (node: Node): boolean => text(node, "style") === "deepObject";

/** With none of these, OpenAPI has an object in a form or a part as JSON. */
const isStyled = (node: Node): boolean => ["style", "explode", "allowReserved"].some((key) => key in fields(node));

/** JSON, unless the operation has an object that is spelled by its keys. */
export function objectFormatOf({ node, parameters }: Operation, { document, isOwn }: Source): "json" | undefined {
  if (isOwn) return text(node, "x-goats-object-format") === "json" ? "json" : undefined;
  const isKeyed = (schema: Node): boolean => [fields(schema).type].flat().includes("object");
  const hasKeys = (parameter: Node): boolean => {
    const schema = document.follow(child(parameter, "schema"));
    const members = ["allOf", "anyOf", "oneOf"].flatMap((key) => items(child(schema, key)));
    return isDeep(parameter) || [schema, ...members].some((each) => isKeyed(document.follow(each)));
  };
  const encodings = mediaEntries(document.follow(child(node, "requestBody")))
    .filter(([key]) => essence(key).endsWith("urlencoded"))
    .flatMap(([, media]) => entries(child(media, "encoding")));
  const query = parameters.filter((parameter) => text(parameter, "in") === "query");
  return query.some(hasKeys) || encodings.some(([, each]) => isDeep(each)) ? undefined : "json";
}

const itemOf = (type: Type): Type => {
  const own = resolved(type);
  return own.kind === "array" ? resolved(own.item) : own;
};

/** Whether an `encoding` asks only for what goats does: repeated keys, brackets, JSON for objects, and files' types. */
export function hasPlainEncoding(media: Node, type: Type, family: "form" | "multipart"): boolean {
  const object = resolved(type);
  return entries(child(media, "encoding")).every(([name, node]) => {
    const { style = "form", explode = true, headers } = fields(node);
    const member = object.kind === "object" ? fieldOf(object, name)?.type() : undefined;
    if (!member || (family === "form" && isDeep(node))) return true;
    if (style !== "form" || explode !== true || (family === "multipart" && headers !== undefined)) return false;
    const mediaTypes = partTypes(node);
    const item = itemOf(member);
    if (item.kind === "file") return mediaTypes.length === 0 || item.checks.length > 0;
    if (holdsObjects(member) && family === "multipart" && isStyled(node)) return false;
    return mediaTypes.every((each) => each === (holdsObjects(member) ? "application/json" : "text/plain"));
  });
}

export function formFields(media: Node, type: Type, { notes, source, objectFormat }: Reading): Styled[] {
  const object = resolved(type);
  if (object.kind !== "object") return [];
  const rest = typeof object.rest === "string" ? [] : [["*", object.rest] as const];
  return [...object.fields.map((member) => [member.name, member.type()] as const), ...rest].map(([name, own]) => {
    const node = child(media, "encoding", name);
    if (!source.isOwn && hasBrackets(own) && (objectFormat ? isStyled(node) : !isDeep(node)))
      notes.add("contract", node, `goats reads an object in a form as ${objectFormat ? "JSON" : "name[key]=value"}.`);
    return { node, type: own };
  });
}

/** The `arrayFormat` option. A server that wants brackets around an array takes no repeated key. */
export function arrayFormatOf(values: readonly Styled[], { notes }: Reading): "indices" | undefined {
  const lists = values.filter(({ type }) => alternatives(type).some(({ kind }) => kind === "array"));
  if (!lists.some(({ node }) => isDeep(node))) return undefined;
  for (const { node, type } of lists) {
    if (!isDeep(node) && alternatives(type).some(isList))
      notes.add(
        "contract",
        node,
        "Clients give this array's items an index, as they do for the method's other arrays.",
      );
  }
  return "indices";
}
