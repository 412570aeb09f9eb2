// How a query and a form spell their arrays and objects. A design has one `arrayFormat` for a whole method.
import { child, entries, fields, text, type Node } from "../../document/node.js";
import { alternatives, resolved, type Type } from "../schema/type.js";
import type { Reading } from "../source.js";
import { hasBrackets, isList } from "./text-values.js";

/** A value with the node that gives its `style`: a parameter, or an entry of a form's `encoding`. */
export interface Styled {
  readonly node: Node;
  readonly type: Type;
}

const isDeep = (node: Node): boolean => text(node, "style") === "deepObject";

/** Whether a form's `encoding` asks only for brackets or repeated keys. */
export function hasPlainEncoding(media: Node): boolean {
  return entries(child(media, "encoding")).every(([, node]) => {
    const { style = "form", explode = true, contentType = "text/plain" } = fields(node);
    return isDeep(node) || (style === "form" && explode === true && contentType === "text/plain");
  });
}

export function formFields(media: Node, type: Type, { notes, source }: Reading): Styled[] {
  const object = resolved(type);
  return (object.kind === "object" ? object.fields : []).map((field) => {
    const node = child(media, "encoding", field.name);
    if (!source.isOwn && !isDeep(node) && hasBrackets(field.type()))
      notes.add("contract", node, "goats reads an object in a form as name[key]=value.");
    return { node, type: field.type() };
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
