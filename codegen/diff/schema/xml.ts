// Where a value goes in an XML document.
import { canonical, mapBoth, type Both, type Report } from "../change.js";
import type { Schema, Schemas } from "./schemas.js";

function tagOf({ name, prefix, namespace }: Schema["xml"], fallback: unknown): string {
  const label = [prefix, name ?? fallback].filter(Boolean).join(":");
  return namespace === undefined ? label : `${label} xmlns=${canonical(namespace)}`;
}

/** Such as `<tags><tag>` or `@id`. A root is always an element. */
function placeOf(schema: Schema, name: string, isRoot: boolean, schemas: Schemas): string {
  const { xml, variants } = schema;
  const list = variants.find(({ type }) => type === "array");
  if (!list) return xml.attribute === true && !isRoot ? `@${tagOf(xml, name)}` : `<${tagOf(xml, name)}>`;
  const item = schemas.item(list, 0).xml;
  if (!isRoot && xml.wrapped !== true) return `<${tagOf(item, name)}>`;
  return `<${tagOf(xml, name)}><${tagOf(item, xml.name ?? (isRoot ? "item" : name))}>`;
}

/** `names` are those that apply where a schema gives none. */
export function compareXml(
  pair: Both<Schema>,
  names: Both<string>,
  isRoot: boolean,
  schemas: Both<Schemas>,
  report: Report,
): void {
  const places = mapBoth(pair, (schema, side) => placeOf(schema, names[side], isRoot, schemas[side]));
  if (places.old !== places.new)
    report("breaking", "xml-changed", `in XML, changed from ${places.old} to ${places.new}`, pair);
}
